"""The loom models, built once over a copy of the source that holds every mutant."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from .mutant import ROOT, Mutant, with_switches

WORK = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve() / "proof"
COPY = WORK / "mutated"

# The dependencies are those of the loom stage. Only the crate is rebuilt, without optimisation.
ENVIRONMENT = {
    "RUSTFLAGS": "--cfg loom --cfg crossbeam_loom --cfg crossbeam_sanitize",
    "CARGO_TARGET_DIR": str(WORK / "loom"),
}
BUILD = [
    *["cargo", "test", "--release", "--no-default-features", "--test", "loom", "--no-run"],
    *["--config", "profile.release.package.nodefill.opt-level=0"],
    "--message-format=json-render-diagnostics",
]


def copy_source(mutants: list[Mutant]) -> None:
    """Makes the copy anew, with new times, so that cargo takes no old build for it."""
    shutil.rmtree(COPY, ignore_errors=True)
    COPY.mkdir(parents=True)
    for name in ["Cargo.toml", "Cargo.lock", "README.md"]:
        shutil.copy(ROOT / name, COPY / name)
    for name in ["src", "tests", "benches", "examples", "docs", "python"]:
        shutil.copytree(ROOT / name, COPY / name, copy_function=shutil.copy)
    for file in {mutant.file for mutant in mutants}:
        (COPY / file).write_text(with_switches(file, mutants))
    shutil.copy(Path(__file__).with_name("switch.rs"), COPY / "src")
    library = COPY / "src/lib.rs"
    library.write_text(f"#![allow(warnings, unsafe_code)]\n{library.read_text()}mod switch;\n")


@dataclass(frozen=True)
class Run:
    """One model's run. `failure` is the first line of its first panic, or else how it ended."""

    failure: str | None
    output: str
    seconds: float


class Models:
    def __init__(self, mutants: list[Mutant]) -> None:
        self.mutants = mutants
        copy_source(mutants)
        environment = os.environ | ENVIRONMENT
        build = subprocess.run(
            BUILD, cwd=COPY, env=environment, stdout=subprocess.PIPE, check=False
        )
        if build.returncode != 0:
            sys.exit("the mutated source does not compile")
        artifacts = [json.loads(line).get("executable") for line in build.stdout.splitlines()]
        self.program: str = next(filter(None, artifacts))

    def names(self) -> list[str]:
        listing = subprocess.check_output([self.program, "--list"], text=True)
        return re.findall(r"^(\S+): test$", listing, re.MULTILINE)

    def run(self, model: str, mutant: Mutant | None) -> Run:
        """Runs `model` at its lower bounds."""
        environment = {key: value for key, value in os.environ.items() if "NODEFILL" not in key}
        environment["RUST_BACKTRACE"] = "0"
        if mutant:
            environment["NODEFILL_MUTANT"] = str(self.mutants.index(mutant))
        start = time.monotonic()
        run = subprocess.run(
            [self.program, "--exact", model, "--nocapture"],
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            check=False,
        )
        panic = re.search(r"panicked at .*\n(.*)", run.stdout)
        failure = panic[1] if panic else f"exit status {run.returncode}"
        return Run(failure if run.returncode else None, run.stdout, time.monotonic() - start)

    def reached(self, run: Run) -> set[Mutant]:
        """The mutants whose code a run without any came to."""
        numbers = re.findall(r"^reached mutant (\d+)$", run.output, re.MULTILINE)
        return {self.mutants[int(number)] for number in numbers}
