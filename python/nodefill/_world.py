"""A communicator of mpi4py as the exchange of a distributed job, and one outcome on all its ranks."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from . import _conversions, _core, _values

# A rank sleeps between its tests of a request, for a small share of the wait so far.
SLEEP_SHARE, LONGEST_SLEEP = 1 / 32, 0.01

# The types that an exception keeps on its way to the other ranks.
KEPT = [KeyboardInterrupt, MemoryError, OSError, TypeError, ValueError]


class World:
    """What `src/world.rs` and `src/watch.rs` read and call.

    A job's ranks hear from each other only in `all_to_all`, and may work for minutes between two calls.
    So a rank that is interrupted raises an alarm, which the waiting thread of each other rank heeds at
    once. Alarms travel on a communicator of their own, where no message of the user's can be mistaken
    for one.
    """

    def __init__(self, comm: Any = None) -> None:
        mpi = _conversions.optional("mpi4py.MPI", "a distributed fill")
        # Any other call would then abort the process.
        if mpi.Is_finalized() or not mpi.Is_initialized():
            state = "has been finalised" if mpi.Is_finalized() else "has not been started"
            raise RuntimeError(f"a distributed job needs MPI, but that {state}")
        self.comm = mpi.COMM_WORLD if comm is None else comm
        if not isinstance(self.comm, mpi.Intracomm) or self.comm == mpi.COMM_NULL:
            raise _values.wrong_type("comm", "an intracommunicator of mpi4py", comm)
        if mpi.Query_thread() < mpi.THREAD_SERIALIZED:
            raise RuntimeError(
                "a job calls MPI from a thread of its own, so MPI must be started with "
                "MPI_THREAD_SERIALIZED or more, as mpi4py does by default"
            )
        if self.comm != mpi.COMM_SELF:
            _core.verify_launch(mpi.COMM_WORLD.size)
        self.rank, self.size, self._byte = self.comm.rank, self.comm.size, mpi.BYTE
        self._calls, self._is_broken = 0, False
        # The job's thread and the one that waits for it take turns at MPI.
        self._turn = threading.Lock()
        self._alarms: Any = None
        self._sent: list[Any] = []
        self._is_alarm_due = False

    def all_to_all(self, messages: list[bytes]) -> list[bytes]:
        self._calls, self._is_broken = self._calls + 1, True
        if self._alarms is None:
            with self._turn:
                alarms, request = self.comm.Idup()
            self._complete(lambda: request)
            self._alarms = alarms
            if self._is_alarm_due:
                self.raise_alarm()
        lengths = np.array([len(message) for message in messages], dtype=np.intc)
        due = np.empty_like(lengths)
        self._complete(lambda: self.comm.Ialltoall(lengths, due))
        sent, received, starts = b"".join(messages), bytearray(int(due.sum())), due.cumsum() - due
        outgoing = [sent, (lengths, lengths.cumsum() - lengths), self._byte]
        self._complete(
            lambda: self.comm.Ialltoallv(outgoing, [received, (due, starts), self._byte])
        )
        self._is_broken = False
        return [bytes(memoryview(received)[at : at + length]) for at, length in zip(starts, due)]

    def _complete(self, start: Callable[[], Any]) -> None:
        """Starts a request and sleeps until it is done. MPI's own wait would spin, and so take a core."""
        began = time.perf_counter()
        with self._turn:
            request = start()
        while True:
            with self._turn:
                if request.Test():
                    return
            time.sleep(min(SLEEP_SHARE * (time.perf_counter() - began), LONGEST_SLEEP))

    def raise_alarm(self) -> None:
        """Tells all ranks to stop. Before the first exchange there is no way to, so that one does it."""
        with self._turn:
            self._is_alarm_due = True
            if self._alarms is not None and not self._sent and not self._alarms.Iprobe():
                self._sent = [self._alarms.Isend(b"", rank) for rank in range(self.size)]

    def heed_alarm(self) -> None:
        with self._turn:
            if self._alarms is not None and self._alarms.Iprobe():
                raise _core.RankFailed("another rank has been interrupted")

    def _close_alarms(self) -> None:
        """Takes every alarm off its communicator, and frees that."""
        for _ in range(self._alarms.allreduce(int(bool(self._sent)))):
            self._alarms.Recv(bytearray())
        for request in self._sent:
            request.Wait()
        self._alarms.Free()
        self._alarms, self._sent, self._is_alarm_due = None, [], False

    @contextlib.contextmanager
    def job(self) -> Iterator[None]:
        """For a block that runs a job of the compiled part. If it raises on any rank, it does on all."""
        calls = self._calls
        try:
            yield
        except BaseException as error:
            if self._calls == calls:
                _core.give_up(self)
            self._agree(error)
            raise
        self._agree(None)

    def _agree(self, own: BaseException | None) -> None:
        """Raises the first rank's cause, unless this one has its `own`. A wrong trace is the least."""
        if self._is_broken:
            return
        self._close_alarms()
        cause = (
            None if own is None or isinstance(own, _core.RankFailed) else _portable(own, self.rank)
        )
        causes = self.comm.allgather(cause)
        errors = [error for error in causes if isinstance(error, BaseException)]
        if errors and not isinstance(cause, BaseException):
            raise errors[0] from None
        if not errors and "trace" in causes:
            raise _core.WrongTrace


def _portable(error: BaseException, rank: int) -> BaseException | str:
    if isinstance(error, _core.WrongTrace):
        return "trace"
    kind = next((kind for kind in KEPT if isinstance(error, kind)), RuntimeError)
    if isinstance(error, OSError) and error.errno is not None:
        return OSError(error.errno, f"rank {rank}: {error.strerror}")
    named = "" if type(error) is kind else f"{type(error).__name__}: "
    return kind(f"rank {rank}: {named}{error}".rstrip(": "))


def job(world: World | None) -> contextlib.AbstractContextManager[None]:
    return contextlib.nullcontext() if world is None else world.job()
