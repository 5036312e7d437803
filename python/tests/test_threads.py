"""The interpreter's lock, interrupts, progress and shutting down. Nothing here is timed."""

import os
import re
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import COMMAND, SQUARE, assert_same, python

import nodefill as nf

# Minutes of work, so a script that ends at all has been stopped.
ENDLESS = "nf.Box([0] * 6, [1] * 6), {}, scale=0.05, max_nodes=1e8, stencil=None"
SPACINGS = ["1.4", "lambda p: 1.4 + 0 * np.interp(p[:, 0], [0, 1], [0, 1])"]


def test_another_thread_runs_while_a_job_does():
    """The job can end only when this thread has written its input."""
    os.mkfifo("domain.wkt")
    with ThreadPoolExecutor() as pool:
        nodes = pool.submit(nf.fill, "domain.wkt", 0.1)
        with open("domain.wkt", "w") as pipe:
            pipe.write("POLYGON ((0 0, 1 0, 0 1, 0 0))")
        assert len(nodes.result()) > 30


def test_fills_run_side_by_side():
    def filled(seed):
        return nf.fill(SQUARE, lambda p: np.full(len(p), 0.02), seed=seed, reproducible=True)

    with ThreadPoolExecutor(4) as pool:
        for seed, nodes in enumerate(pool.map(filled, range(6))):
            assert_same(nodes, filled(seed))


@pytest.mark.parametrize("spacing", SPACINGS)
def test_an_interrupt_ends_a_fill_and_its_threads(spacing):
    done = python(f"""
        import os, signal, time
        threads = len(os.listdir("/proc/self/task"))
        try:
            interrupt = lambda *_: signal.raise_signal(signal.SIGINT)
            nf.fill({ENDLESS.format(spacing)}, out="a.npz", progress=interrupt)
        except KeyboardInterrupt:
            while len(os.listdir("/proc/self/task")) > threads:
                time.sleep(0.01)
            print(len(nf.fill(nf.Box(0, 1), 0.25, boundary=True)))
    """)
    assert (done.stdout, done.stderr, os.listdir()) == ("5\n", "", [])


def test_an_interrupt_ends_a_step_that_cannot_stop():
    os.mkfifo("domain.wkt")
    script = "import nodefill; nodefill.fill('domain.wkt')"
    child = subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE, text=True)
    with open("domain.wkt", "w"):
        child.send_signal(signal.SIGINT)
        assert child.communicate(timeout=60)[1].endswith("KeyboardInterrupt\n")


def test_an_interrupt_ends_the_command():
    os.mkfifo("domain.wkt")
    child = subprocess.Popen([COMMAND, "fill", "--domain", "domain.wkt", "--out", "a.csv"])
    with open("domain.wkt", "w"):
        child.send_signal(signal.SIGINT)
        assert child.wait(60) == -signal.SIGINT


def test_the_interpreter_can_exit_during_a_fill():
    done = python(f"""
        import threading
        called = threading.Event()
        def spacing(p):
            called.set()
            return np.full(len(p), 1.4)
        def work():
            nf.fill({ENDLESS.format("spacing")}, trace=False)
        threading.Thread(target=work, daemon=True).start()
        called.wait()
    """)
    assert (done.returncode, done.stderr) == (0, "")


def test_a_forked_child_can_fill():
    done = python("""
        import multiprocessing
        def count(h):
            return len(nf.fill(nf.Box([0, 0], [1, 1]), lambda p: np.full(len(p), h), reproducible=True))
        own = count(0.01)
        print(multiprocessing.get_context("fork").Pool(1).apply(count, [0.01]) == own)
    """)
    assert done.stdout == "True\n", done.stderr


def test_a_compiled_function_has_the_stack_of_a_main_thread():
    """Beside a callable it is called from fibers too."""
    done = python("""
        import numba
        from numba.core import cgutils

        @numba.extending.intrinsic
        def take_stack(_):
            def build(context, builder, *_):
                block = cgutils.alloca_once(builder, cgutils.int8_t, size=8_000_000)
                for offset in range(0, 8_000_000, 100_000):
                    byte = builder.gep(block, [cgutils.int32_t(offset)])
                    builder.store_atomic(cgutils.int8_t(1), byte, "seq_cst", 1)
                builder.asm(cgutils.ir.FunctionType(cgutils.ir.VoidType(), [block.type]),
                            "", "r", [block], True)
                return context.get_dummy_value()
            return numba.void(), build

        @numba.cfunc("float64(float64, float64)")
        def spacing(x, y):
            take_stack()
            return 0.02

        for inside in [None, lambda p: np.asarray(p)[:, 0] < 0.9]:
            nodes = nf.fill(nf.Box([0, 0], [1, 1]), spacing, inside=inside, threads=4, boundary=True)
            print(len(nodes) > 1500)
    """)
    assert (done.returncode, done.stdout) == (0, "True\nTrue\n"), done.stderr


@pytest.mark.parametrize("spacing", ["0.002", "lambda p: np.full(len(p), 0.002)"])
def test_many_threads_fit_a_limit_on_the_address_space(spacing):
    """The stacks of the threads, or of their fibers, would take more than twice the room that is left."""
    done = python(f"""
        import resource
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + (1 << 30),) * 2)
        print(len(nf.fill(nf.Box([0, 0], [1, 1]), {spacing}, trace=False, threads=256)) > 200_000)
    """)
    assert (done.returncode, done.stdout) == (0, "True\n"), done.stderr


def test_progress_comes_on_the_calling_thread_and_ends_with_the_count(capsys):
    news = []
    nodes = nf.fill(
        SQUARE, 0.005, progress=lambda *pair: news.append((threading.get_ident(), *pair))
    )
    assert {each[0] for each in news} == {threading.get_ident()}
    assert news[-1][1:] == (len(nodes), len(nodes)) and capsys.readouterr().err == ""

    nodes = nf.fill(SQUARE, 0.005, progress=True)
    last = capsys.readouterr().err.split("\r")[-1]
    assert re.fullmatch(rf"\[#+\] {len(nodes):,} of {len(nodes):,} nodes, [\d.]+ s *\n", last)
