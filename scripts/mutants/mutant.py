"""A mutant, and the source that holds all mutants at once."""

from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Mutant:
    """The expression from `start` to `end` in `file` becomes `wrong`, which has the same type."""

    name: str
    file: str
    start: int
    end: int
    wrong: str


def with_switches(file: str, mutants: list[Mutant]) -> str:
    """The text of `file`, in which each of the `mutants` can be chosen by its place in the list."""
    insertions = []
    for number, mutant in enumerate(mutants):
        if mutant.file == file:
            # Where expressions nest, the longer opens first and closes last.
            opening = f"(if crate::switch::is({number}) {{ {mutant.wrong} }} else {{ "
            insertions.append((mutant.start, 1, -mutant.end, number, opening))
            insertions.append((mutant.end, 0, -mutant.start, -number, " })"))
    text = (ROOT / file).read_text()
    for place, *_, insertion in sorted(insertions, reverse=True):
        text = text[:place] + insertion + text[place:]
    return text
