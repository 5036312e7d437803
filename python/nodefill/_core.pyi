"""The compiled part. It takes objects as descriptions: tuples of a word and its parts.

| description | stands for |
|---|---|
| `("text", text)` | a domain, a spacing, a condition or a transform, as the command takes it |
| `("file", path)` | a domain or a table |
| `("arrays", {name: array})` | a table, with the names of an NPZ file |
| `("mesh", {name: array})`, `("rings", [corners, ...])` | a mesh as in `_meshes.py`, and a polygon |
| `("bytes", data, extension)` | a domain in the format of a file, such as GeoJSON |
| `("box", lo, hi, condition or None)`, `("ball", centre, radius)` | a domain |
| `("cylinder", bottom, top, radius)` | a domain |
| `("transformed", domain, transform)`, `("patched", domain, name, mesh)` | a domain |
| `("scaled", factors)`, `("translated", offset)`, `("rotated", angle, axis or None)` | a transform |
| `("parametric", breaks, points)` | a domain, as in `_parametric.py` |
| `("named", name, domain)`, `("combined", domain, [(operation, domain), ...])` | a domain |
| `("vectorised", function)`, `("compiled", function)` | a spacing or a condition |
| `("grid", values, lo, hi)` | a spacing |
"""

from collections.abc import Callable
from typing import Any

from ._world import World

__all__ = [
    "BadSpacing",
    "RankFailed",
    "WrongTrace",
    "__version__",
    "end_jobs",
    "give_up",
    "load",
    "main",
    "names_of_groups",
    "options",
    "probe",
    "run",
    "save",
    "set_gmsh_fallback",
    "verify_launch",
]

__version__: str

class BadSpacing(ValueError): ...
class RankFailed(ValueError): ...
class WrongTrace(Exception): ...

def options(task: str) -> list[tuple[str, str, bool]]: ...
def run(
    task: str,
    values: list[tuple[str, object]],
    fill_scale: float | None,
    warnings: list[str],
    progress: Callable[[int, int, str], object] | None,
    world: World | None,
) -> tuple[str, str, dict[str, Any]]: ...
def probe(domain: object, points: Any, dimension: int) -> tuple[list[float], Any]: ...
def load(path: str) -> dict[str, Any]: ...
def save(
    paths: list[str],
    dimension: int,
    nodes: dict[str, Any],
    fields: dict[str, Any],
    picture: tuple[str | None, int | None, bool],
    world: World | None,
) -> None: ...
def give_up(world: World) -> None: ...
def verify_launch(world_size: int) -> None: ...
def names_of_groups(fields: list[tuple[str, int]], used: set[int]) -> dict[int, str]: ...
def main(words: list[str], connect: Callable[[], World]) -> int: ...
def set_gmsh_fallback(words: list[str]) -> None: ...
def end_jobs() -> None: ...
