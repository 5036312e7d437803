"""A mutant for each ordering, fence, read-modify-write, pin, lock and retry that the source has."""

import re
from collections import Counter
from collections.abc import Iterator

from .mutant import ROOT, Mutant

# What is done to the code, the start and end of the expression, and what takes its place.
Edit = tuple[str, int, int, str]

# Stand-ins, tests and the command.
EXEMPT = ("src/sync/", "src/proof/", "src/bin/")

# Code that the models can run. Elsewhere, only orderings and fences are mutated.
MODELLED = re.compile(
    r"crate::sync::[^;]*(Atomic|RwLock|fence)|crossbeam_epoch|link::[^;]*\bLink\b"
)

RECEIVER = r"([\w.\[\]]+)\s*\."
ORDERING = "Relaxed|Acquire|Release|AcqRel|SeqCst"


def code_of(text: str) -> str:
    """`text` with blanks in place of its comments and imports, and without its tests."""
    text = text.split("#[cfg(test)]\nmod tests")[0]
    return re.sub(r"//.*|\buse [^;]*;", lambda match: " " * len(match[0]), text)


def calls(code: str, pattern: str) -> Iterator[tuple[re.Match[str], list[slice], int]]:
    """Each call of what `pattern` matches, with its arguments and its end."""
    for call in re.finditer(pattern + r"\(", code):
        arguments, start, depth = [], call.end(), 0
        for place in range(start, len(code)):
            if depth == 0 and code[place] in ",)":
                if code[start:place].strip():
                    arguments.append(slice(start, place))
                start = place + 1
                if code[place] == ")":
                    break
            depth += (code[place] in "([{") - (code[place] in ")]}")
        yield call, arguments, start


def weaker(ordering: str, operation: str) -> list[str]:
    """The orderings that are one step weaker, and that `operation` takes."""
    if ordering == "SeqCst":
        return [
            {"load": "Acquire", "failure": "Acquire", "store": "Release"}.get(operation, "AcqRel")
        ]
    if ordering == "AcqRel":
        return ["Acquire", "Release"]
    return [] if operation == "fence" else ["Relaxed"]


def orderings(code: str) -> Iterator[Edit]:
    operations = {}
    for call, arguments, _ in calls(code, r"\b(\w+)"):
        for place, argument in enumerate(arguments):
            is_failure = call[1].startswith("compare_exchange") and place == 3
            operations[len(code[: argument.stop].rstrip())] = "failure" if is_failure else call[1]
    for match in re.finditer(r"\b(?:\w+::)*(SeqCst|AcqRel|Acquire|Release)\b", code):
        operation = operations.get(match.end(), "ordering")
        for other in weaker(match[1], operation):
            wrong = f"std::sync::atomic::Ordering::{other}"
            yield f"{operation} {match[1]} to {other}", *match.span(), wrong


def fences(code: str) -> Iterator[Edit]:
    for call, _, end in calls(code, r"\b(?:\w+::)*fence"):
        yield "no fence", call.start(), end, "()"


def updates(code: str) -> Iterator[Edit]:
    """Each read-modify-write falls apart into a load and a store."""
    ordering = "std::sync::atomic::Ordering"
    for call, arguments, end in calls(code, RECEIVER + r"(fetch_add|fetch_sub|swap)"):
        if not re.search(ORDERING, code[arguments[-1]]):
            continue
        new = {"fetch_add": "old + ", "fetch_sub": "old - ", "swap": ""}[call[2]] + code[
            arguments[0]
        ]
        load, store = f"load({ordering}::Acquire)", f"store({new}, {ordering}::Release)"
        wrong = f"let old = {call[1]}.{load}; {call[1]}.{store}; old"
        yield f"{call[2]} in two steps", call.start(), end, wrong
    for call, arguments, _ in calls(code, RECEIVER + "compare_exchange(?:_weak)?"):
        wrong = f"{call[1]}.load({','.join(code[argument] for argument in arguments[3:])})"
        yield "compare_exchange expects anything", arguments[0].start, arguments[0].stop, wrong


def pins(code: str) -> Iterator[Edit]:
    for match in re.finditer(r"[\w:.]*\bpin\(\)", code):
        yield "no pin", *match.span(), "crate::switch::unpinned()"
    for match in re.finditer(r"[\w.]*\.as_ref\(\)\.map\(LocalHandle::pin\)", code):
        wrong = match[0].replace("LocalHandle::pin", "|_| crate::switch::unpinned()")
        yield "no pin", *match.span(), wrong


def locks(code: str) -> Iterator[Edit]:
    """A lock that no other thread knows stands in for that of a cell."""
    for match in re.finditer(r"\b(read|write)\((&locks\[[^\]]*\])\)", code):
        yield f"no {match[1]} lock", *match.span(2), "&*Box::leak(Box::default())"


def retries(code: str) -> Iterator[Edit]:
    """Each loop gives up at the end of its body, and its function returns a default value."""
    for match in re.finditer(r"^( *)loop \{(.*?)^\1\}", code, re.MULTILINE | re.DOTALL):
        wrong = f"loop {{ {match[2]}; return Default::default() }}"
        yield "no retry", match.end(1), match.end(), wrong


def generate() -> list[Mutant]:
    """A mutant is named after its file, its function and its edit, so that lines may move."""
    mutants, seen = [], Counter[str]()
    for path in sorted((ROOT / "src").rglob("*.rs")):
        file, text = path.relative_to(ROOT).as_posix(), path.read_text()
        if file.startswith(EXEMPT) or not re.search(r"\bsync::|link::|crossbeam_epoch", text):
            continue
        code = code_of(text)
        kinds = [
            orderings,
            fences,
            *([updates, pins, locks, retries] if MODELLED.search(text) else []),
        ]
        edits = sorted((edit for kind in kinds for edit in kind(code)), key=lambda edit: edit[1])
        for what, start, end, wrong in edits:
            function = ["", *re.findall(r"\bfn (\w+)", code[:start])][-1]
            name = f"{file.removeprefix('src/').removesuffix('.rs')}::{function}: {what}"
            seen[name] += 1
            name += f" ({seen[name]})" if seen[name] > 1 else ""
            mutants.append(Mutant(name, file, start, end, wrong))
    return mutants
