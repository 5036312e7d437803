"""Running a job of the compiled part, and passing on its warnings and its progress."""

import atexit
import contextlib
import functools
import json
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from . import _core, _functions, _gmsh, _options, _progress, _values, _world

atexit.register(_core.end_jobs)
_core.set_gmsh_fallback(_gmsh.command())

# What `_core.run` gives.
Found = tuple[str, str, dict[str, Any]]
Listener = Callable[[int, int, str], object]
# Gives the names and descriptions of a job's objects, with or without tracing its callables.
Describe = Callable[[bool], list[tuple[str, object]]]
Describer = Callable[[Mapping[str, Any]], Describe]


class NodefillWarning(UserWarning):
    """What the command would print as a warning, such as that a mesh has holes."""


class Outcome(NamedTuple):
    report: dict[str, Any]
    printed: str
    arrays: dict[str, Any]


@contextlib.contextmanager
def _naming(spacing: object) -> Iterator[None]:
    """Puts the name of a callable `spacing` before the message about a bad value of it."""
    try:
        yield
    except _core.BadSpacing as error:
        culprit = f"{_functions.name_of(spacing, 'callable')}: " if callable(spacing) else ""
        raise ValueError(f"{culprit}{error}") from None


def run(
    task: str, keywords: Mapping[str, Any], describer: Describer, fill_scale: float | None = None
) -> Outcome:
    comm, notes = keywords.get("comm"), list[str]()
    is_distributed = _options.switch("distributed", keywords.get("distributed", False))
    world = _world.World(comm) if is_distributed or comm is not None else None
    with contextlib.ExitStack() as stack:

        @functools.cache
        def prepare() -> tuple[Describe, list[tuple[str, object]], Listener | None]:
            describe, plain = describer(keywords), _options.plain_values(task, keywords)
            return describe, plain, stack.enter_context(_listening(keywords.get("progress"), world))

        def attempt(may_trace: bool) -> Found:
            notes.clear()
            # Whatever fails on one rank must fail within this.
            with _world.job(world), _naming(keywords["spacing"]):
                describe, plain, listener = prepare()
                trace = _options.switch("trace", keywords.get("trace", False)) and may_trace
                return _core.run(task, plain + describe(trace), fill_scale, notes, listener, world)

        try:
            report, printed, arrays = _untraced_if_need_be(attempt)
        except ValueError:
            # A warning about a mesh can explain why its fill has failed.
            with contextlib.suppress(NodefillWarning):
                _warn(notes)
            raise
    _warn(notes)
    return Outcome(json.loads(report), printed, arrays)


def _untraced_if_need_be(attempt: Callable[[bool], Found]) -> Found:
    try:
        return attempt(True)
    except _core.WrongTrace:
        pass
    # Outside the handler, so that a callable's exception does not get ours as its context.
    return attempt(False)


def _warn(notes: list[str]) -> None:
    for note in notes:
        warnings.warn(note, NodefillWarning, stacklevel=4)


@contextlib.contextmanager
def _listening(progress: Any, world: _world.World | None) -> Iterator[Listener | None]:
    if callable(progress):
        # The callable counts nodes, and not the faces of a CAD file.
        yield lambda done, total, units: units == "faces" or progress(done, total)
    elif progress not in [None, False, True]:
        raise _values.wrong_type("progress", "True, False or a callable", progress)
    elif progress and (world is None or world.rank == 0):
        with contextlib.closing(_progress.Bar()) as bar:
            yield bar
    else:
        yield None
