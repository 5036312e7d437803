"""A bar on standard error. Terminals and notebooks both let a carriage return redraw a line."""

import sys
import time

CELLS = 24


class Bar:
    def __init__(self) -> None:
        self.start, self.length = time.monotonic(), 0

    def __call__(self, done: int, total: int, units: str) -> None:
        full = CELLS * done // max(total, 1)
        seconds = time.monotonic() - self.start
        line = f"[{'#' * full:-<{CELLS}}] {done:,} of {total:,} {units}, {seconds:.1f} s"
        self.write(f"\r{line:{self.length}}")
        self.length = len(line)

    def close(self) -> None:
        if self.length:
            self.write("\n")

    def write(self, text: str) -> None:
        # A program without a console has none.
        if sys.stderr is not None:
            print(text, end="", file=sys.stderr, flush=True)
