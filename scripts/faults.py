#!/usr/bin/env python3
"""Seeds one fault at a time in a copy of the source, and shows the loom model that catches it.

Usage: scripts/faults.py [--bounded | NAME ...]
"""

import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
WORK = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve() / "proof"
COPY = WORK / "faulty"

# The dependencies are those of the loom run. Only the crate is rebuilt, without optimisation.
ENVIRONMENT = {
    "RUSTFLAGS": "--cfg loom --cfg crossbeam_loom --cfg crossbeam_sanitize",
    "CARGO_TARGET_DIR": str(WORK / "loom"),
    "RUST_BACKTRACE": "0",
}
CARGO_TEST = [
    *["cargo", "test", "--release", "--no-default-features", "--test", "loom"],
    *["--config", "profile.release.package.nodefill.opt-level=0"],
    *["--config", "profile.release.package.nodefill.incremental=true"],
]


@dataclass(frozen=True)
class Fault:
    """`right` becomes `wrong` in `file`, and `model` must then fail with `message`."""

    name: str
    file: str
    right: str
    wrong: str
    model: str
    message: str


UNFLAGGED = "a conflict is not flagged"
UNORDERED = "Causality violation"

# The bounded proof seeds these.
FIRST = [
    Fault(
        "drop-the-fence",
        "src/index/session.rs",
        "fence(Ordering::SeqCst);",
        "fence(Ordering::AcqRel);",
        "conflicts::across_a_cell_border",
        UNFLAGGED,
    ),
    Fault(
        "relax-the-publish",
        "src/index/link.rs",
        "after,\n                Ordering::Release,",
        "after,\n                Ordering::Relaxed,",
        "pages::a_reader_beside_a_helper",
        "a half-written node is read",
    ),
    Fault(
        "skip-the-neighbouring-cell",
        "src/index/session.rs",
        "in &self.cells {\n            let lock",
        "in &[self.location.cell] {\n            let lock",
        "conflicts::across_a_cell_border",
        UNFLAGGED,
    ),
    Fault(
        "skip-the-second-look",
        "src/index/session.rs",
        "self.passed_over || self.watch.is_stale(&self.access)",
        "self.passed_over",
        "conflicts::in_one_bucket",
        UNFLAGGED,
    ),
    Fault(
        "lose-the-tail-in-a-rebuild",
        "src/index/rtree.rs",
        ".chain(leaves)",
        ".chain(leaves.take(SLOTS - 1))",
        "pages::an_insert_against_a_rebuild",
        "an insert is lost",
    ),
    Fault(
        "resolve-a-chain-wrongly",
        "src/fill/post_pass.rs",
        "!removed.contains(&stronger) && removed.insert(weaker)",
        "removed.insert(weaker)",
        "conflicts::three_in_a_chain",
        "a node is removed for no finer or equal one that stays",
    ),
]

FURTHER = [
    Fault(
        "relax-the-swap",
        "src/index/link.rs",
        "page,\n                Ordering::Release,",
        "page,\n                Ordering::Relaxed,",
        "pages::growth_against_growth",
        UNORDERED,
    ),
    Fault(
        "relax-the-view",
        "src/index/link.rs",
        "self.0.load(Ordering::Acquire, access.guard)",
        "self.0.load(Ordering::Relaxed, access.guard)",
        "conflicts::in_an_empty_bucket",
        UNORDERED,
    ),
    Fault(
        "relax-the-helper",
        "src/index/link.rs",
        "entry, Ordering::Release, Ordering::Acquire)",
        "entry, Ordering::Release, Ordering::Relaxed)",
        "pages::a_reader_beside_a_helper",
        "a half-written node is read",
    ),
    Fault(
        "free-without-an-epoch",
        "src/index/link.rs",
        "access.guard.defer_destroy(self.word)",
        "unprotected().defer_destroy(self.word)",
        "pages::a_reader_holding_a_retired_page",
        UNORDERED,
    ),
    Fault(
        "never-free",
        "src/index/link.rs",
        "if !self.word.is_null() {",
        "if !self.word.is_null() && !access.shared {",
        "pages::growth_against_growth",
        "a page is never freed",
    ),
    Fault(
        "follow-a-foreign-insert",
        "src/index/link.rs",
        " & (self.word == change.before.word)",
        "",
        "conflicts::between_two_siblings",
        UNFLAGGED,
    ),
    Fault(
        "forget-a-hidden-node",
        "src/index/session.rs",
        "self.passed_over || self.watch",
        "self.watch",
        "conflicts::in_a_reproducible_round",
        UNFLAGGED,
    ),
    Fault(
        "trust-the-look-under-locks",
        "src/index/session.rs",
        "if changed && ",
        "if false && changed && ",
        "locked::at_a_cell_border",
        UNFLAGGED,
    ),
    Fault(
        "lock-the-own-cell-first",
        "src/index/session.rs",
        "for &near in &self.cells {",
        "for &near in [cell].iter().chain(self.cells.iter().filter(|&&near| near != cell)) {",
        "locked::at_a_cell_border",
        "deadlock",
    ),
    Fault(
        "steal-before-counting-as-busy",
        "src/fill/fronts/pool.rs",
        "self.become_busy();\n                if let Some(batch) = stealer.steal().success() {",
        "let stolen = stealer.steal().success();\n"
        "                self.become_busy();\n"
        "                if let Some(batch) = stolen {",
        "termination::a_thief_makes_more_work",
        "a worker leaves while work can appear",
    ),
    Fault(
        "fail-without-stopping",
        "src/fill/fronts/pool.rs",
        "stopped.store(true,",
        "stopped.store(false,",
        "termination::a_worker_fails",
        "exceeded maximum number of branches",
    ),
]


def copy_source() -> None:
    """Makes the copy anew, with new times, so that cargo takes no old build for it."""
    shutil.rmtree(COPY, ignore_errors=True)
    COPY.mkdir(parents=True)
    for name in ["Cargo.toml", "Cargo.lock", "README.md"]:
        shutil.copy(ROOT / name, COPY / name)
    for name in ["src", "tests", "benches", "examples", "docs"]:
        if (ROOT / name).exists():
            shutil.copytree(ROOT / name, COPY / name, copy_function=shutil.copy)


def cargo_test(*arguments: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        [*CARGO_TEST, *arguments],
        cwd=COPY,
        env=os.environ | ENVIRONMENT,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=False,
    )


def is_caught(fault: Fault) -> bool:
    """Whether the model fails, and for the expected reason."""
    source = (ROOT / fault.file).read_text()
    (COPY / fault.file).write_text(source.replace(fault.right, fault.wrong))
    build = cargo_test("--no-run")
    if build.returncode != 0:
        sys.exit(f"{build.stdout}\n{fault.name}: the faulty source does not compile")
    run = cargo_test("--", "--exact", fault.model, "--nocapture")
    (COPY / fault.file).write_text(source)

    if run.returncode != 0 and fault.message in run.stdout:
        print(f"{fault.name}: caught by {fault.model}: {fault.message}", flush=True)
        return True
    print(run.stdout[run.stdout.find("running ") :])
    print(f"{fault.name}: NOT CAUGHT by {fault.model} with {fault.message!r}", flush=True)
    return False


def chosen(arguments: list[str]) -> list[Fault]:
    known = {fault.name: fault for fault in FIRST + FURTHER}
    if arguments == ["--bounded"]:
        return FIRST
    if not set(arguments) <= known.keys():
        sys.exit(f"{__doc__}Names: {' '.join(known)}")
    return [known[name] for name in arguments or known]


def main() -> None:
    faults = chosen(sys.argv[1:])
    for fault in FIRST + FURTHER:
        if (ROOT / fault.file).read_text().count(fault.right) != 1:
            sys.exit(f"{fault.name}: {fault.file} must have {fault.right!r} exactly once")
    copy_source()
    caught = sum(map(is_caught, faults))
    print(f"{caught} of {len(faults)} seeded faults caught")
    sys.exit(caught < len(faults))


if __name__ == "__main__":
    main()
