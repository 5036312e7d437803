"""Running a job of the compiled part, and passing on its errors and warnings in Python's way."""

import atexit
import contextlib
import functools
import json
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from . import _core, _flags, _functions, _progress, _values, _world

atexit.register(_core.end_jobs)

# What `_core.run` gives.
Found = tuple[str, str, dict[str, Any]]
Listener = Callable[[int, int, str], object]
# Gives a function that describes the objects among some keywords, with or without tracing callables.
Describer = Callable[[Mapping[str, Any]], Callable[[bool], dict[str, Any]]]


class NodefillWarning(UserWarning):
    """What the command would print as a warning, such as that a mesh has holes."""


class Outcome(NamedTuple):
    report: dict[str, Any]
    printed: str
    arrays: dict[str, Any]


@contextlib.contextmanager
def usual_errors(spacing: object = None) -> Iterator[None]:
    """Turns a failure into the built-in exception of its kind. A callable `spacing` is named.

    Only that of a wrong trace stays as it is.
    """
    try:
        yield
    except _core.Failed as failure:
        blame, message = failure.args
        if blame == "trace":
            raise
        message = _flags.as_keywords(message)
        if callable(spacing) and "the spacing h is" in message:
            message = f"{_functions.name_of(spacing, 'callable')}: {message}"
        # The system's number chooses the subclass, such as FileNotFoundError.
        if blame == "system" and (found := re.search(r" \(os error (\d+)\)", message)):
            number, message = int(found[1]), message.replace(found[0], "")
            raise OSError(number, message, None, number) from None
        kinds = {"system": OSError, "memory": MemoryError, "rank": _world.RankFailed}
        raise kinds.get(blame, ValueError)(message) from None


def run(subcommand: str, keywords: Mapping[str, Any], describer: Describer) -> Outcome:
    comm, notes = keywords.get("comm"), list[str]()
    is_distributed = _flags.switch("distributed", keywords.get("distributed", False))
    world = _world.World(comm) if is_distributed or comm is not None else None
    with contextlib.ExitStack() as stack:

        @functools.cache
        def prepare() -> tuple[Callable[[bool], dict[str, Any]], list[str], Listener | None]:
            describe, flags = describer(keywords), _flags.of(subcommand, keywords)
            return describe, flags, stack.enter_context(_listening(keywords.get("progress"), world))

        def attempt(may_trace: bool) -> Found:
            notes.clear()
            # Whatever fails on one rank must fail within this.
            with _world.job(world), usual_errors(keywords["spacing"]):
                describe, flags, listener = prepare()
                trace = bool(_flags.switch("trace", keywords.get("trace", False))) and may_trace
                return _core.run(subcommand, flags, describe(trace), notes, listener, world)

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
    except _core.Failed:
        pass
    # Outside the handler, so that a callable's exception does not get ours as its context.
    return attempt(False)


def _warn(notes: list[str]) -> None:
    for note in notes:
        warnings.warn(_flags.as_keywords(note), NodefillWarning, stacklevel=4)


@contextlib.contextmanager
def _listening(progress: Any, world: _world.World | None) -> Iterator[Listener | None]:
    if callable(progress):
        yield lambda done, total, _: progress(done, total)
    elif progress not in [None, False, True]:
        raise _values.wrong_type("progress", "True, False or a callable", progress)
    elif progress and (world is None or world.rank == 0):
        with contextlib.closing(_progress.Bar()) as bar:
            yield bar
    else:
        yield None
