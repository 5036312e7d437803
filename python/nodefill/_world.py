"""A communicator of mpi4py as the exchange of a distributed job, and one outcome on all its ranks."""

import contextlib
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from . import _conversions, _core, _values

# A rank sleeps between its tests of a request, for a small share of the wait so far.
SLEEP_SHARE, LONGEST_SLEEP = 1 / 32, 0.01

# The types that an exception keeps on its way to the other ranks.
KEPT = [KeyboardInterrupt, MemoryError, OSError, TypeError, ValueError]


class RankFailed(ValueError):
    """All that the compiled part knows of a failure on another rank."""


class World:
    """What `src/world.rs` reads and calls."""

    def __init__(self, comm: Any = None) -> None:
        mpi = _conversions.optional("mpi4py.MPI", "a distributed fill")
        self.comm = mpi.COMM_WORLD if comm is None else comm
        if not isinstance(self.comm, mpi.Intracomm) or self.comm == mpi.COMM_NULL:
            raise _values.wrong_type("comm", "an intracommunicator of mpi4py", comm)
        if mpi.Query_thread() < mpi.THREAD_SERIALIZED:
            raise RuntimeError(
                "a job calls MPI from a thread of its own, so MPI must be started with "
                "MPI_THREAD_SERIALIZED or more, as mpi4py does by default"
            )
        self.rank, self.size, self._byte = self.comm.rank, self.comm.size, mpi.BYTE
        self._calls, self._is_broken = 0, False

    def all_to_all(self, messages: list[bytes]) -> list[bytes]:
        self._calls, self._is_broken = self._calls + 1, True
        lengths = np.array([len(message) for message in messages], dtype=np.intc)
        due = np.empty_like(lengths)
        _wait(self.comm.Ialltoall(lengths, due))
        sent, received, starts = b"".join(messages), bytearray(int(due.sum())), due.cumsum() - due
        outgoing = [sent, (lengths, lengths.cumsum() - lengths), self._byte]
        _wait(self.comm.Ialltoallv(outgoing, [received, (due, starts), self._byte]))
        self._is_broken = False
        return [bytes(memoryview(received)[at : at + length]) for at, length in zip(starts, due)]

    @contextlib.contextmanager
    def job(self) -> Iterator[None]:
        """As `agreeing`, for a block that starts a job of the compiled part."""
        calls = self._calls
        with self.agreeing():
            try:
                yield
            except BaseException:
                if self._calls == calls:
                    _core.give_up(self)
                raise

    @contextlib.contextmanager
    def agreeing(self) -> Iterator[None]:
        """If the block raises on any rank, this raises on all: its own cause, or else the first."""
        try:
            yield
        except RankFailed:
            self._raise_first(None)
            raise
        except BaseException as error:
            self._raise_first(error)
            raise
        self._raise_first(None)

    def _raise_first(self, own: BaseException | None) -> None:
        if self._is_broken:
            return
        causes = self.comm.allgather(None if own is None else _portable(own, self.rank))
        causes = [cause for cause in causes if cause is not None]
        # All ranks try again without the trace, which also shows whether the others' causes remain.
        if "trace" in causes:
            raise _core.Failed("trace", "")
        if causes and own is None:
            raise causes[0] from None


def _portable(error: BaseException, rank: int) -> BaseException | str:
    if isinstance(error, _core.Failed):
        return "trace"
    kind = next((kind for kind in KEPT if isinstance(error, kind)), RuntimeError)
    if isinstance(error, OSError) and error.errno is not None:
        return OSError(error.errno, f"rank {rank}: {error.strerror}")
    named = "" if type(error) is kind else f"{type(error).__name__}: "
    return kind(f"rank {rank}: {named}{error}".rstrip(": "))


def _wait(request: Any) -> None:
    """MPI's own wait would spin, and so take a core from the ranks that share it."""
    start = time.perf_counter()
    while not request.Test():
        time.sleep(min(SLEEP_SHARE * (time.perf_counter() - start), LONGEST_SLEEP))


def agreeing(world: World | None) -> contextlib.AbstractContextManager[None]:
    return contextlib.nullcontext() if world is None else world.agreeing()


def job(world: World | None) -> contextlib.AbstractContextManager[None]:
    return contextlib.nullcontext() if world is None else world.job()
