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


def test_the_interpreter_can_exit_while_a_daemon_thread_reports_progress():
    done = python("""
        import sys, threading, time

        class Slow:
            def __del__(self, sleep=time.sleep):
                sleep(0.3)

        def endless(*_, sleep=time.sleep):
            called.set()
            while True:
                sleep(0.001)

        sys.slow, called = Slow(), threading.Event()
        work = lambda: nf.fill(nf.Box([0, 0], [1, 1]), 0.01, progress=endless)
        threading.Thread(target=work, daemon=True).start()
        called.wait()
    """)
    assert (done.returncode, done.stderr) == (0, "")


def test_an_exception_of_a_compiled_function_is_not_taken_for_a_shutdown():
    done = python("""
        import ctypes, resource
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        throw = ctypes.CDLL("libstdc++.so.6")["__cxa_bad_cast"]
        nf.fill(nf.Box([0, 0], [1, 1]), ctypes.cast(throw, ctypes.CFUNCTYPE(*[ctypes.c_double] * 3)))
    """)
    assert done.returncode != 0 and "has thrown an exception" in done.stderr
