"""The interpreter ends while a job's thread is still in the user's code."""

import pytest
from support import python

# The spacing interrupts the script, and goes on asking for the interpreter's lock for ever.
# An object that is slow to be destroyed keeps the shutdown open until it has asked.
SCRIPT = """
    import ctypes, os, signal, sys, time

    class Slow:
        def __del__(self, sleep=time.sleep):
            sleep(0.3)

    def endless(*_, sleep=time.sleep):
        os.kill(os.getpid(), signal.SIGINT)
        while True:
            sleep(0.001)

    class Result:
        __array__ = endless

    sys.slow = Slow()
    try:
        nf.fill(nf.Box([0, 0], [1, 1]), {spacing}, trace={trace}, threads=1)
    except KeyboardInterrupt:
        print("interrupted")
"""


@pytest.mark.parametrize(
    ("spacing", "trace"),
    [
        ("endless", False),
        ("endless", True),
        ("lambda p: Result()", False),
        ("ctypes.CFUNCTYPE(*[ctypes.c_double] * 3)(endless)", False),
    ],
)
def test_a_script_ends_cleanly_after_an_interrupt_in_a_slow_callable(spacing, trace):
    done = python(SCRIPT.format(spacing=spacing, trace=trace))
    assert (done.returncode, done.stdout, done.stderr) == (0, "interrupted\n", "")
