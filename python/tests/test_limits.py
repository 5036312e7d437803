"""Signals, and jobs that outgrow a limit."""

import os
import re
import signal
import subprocess
import time
from pathlib import Path

import pytest
from support import COMMAND, command, python


@pytest.mark.parametrize(
    ("number", "handler"),
    [
        *((own, signal.SIG_DFL) for own in [signal.SIGHUP, signal.SIGXCPU, signal.SIGUSR1]),
        (signal.SIGHUP, signal.SIG_IGN),
    ],
)
def test_a_signal_leaves_no_draft_and_nohup_still_holds(number, handler):
    outputs = " ".join(f"--out {name}.csv" for name in range(100))
    job = subprocess.Popen(
        [COMMAND, *f"fill --domain box:0,0:1,1 --spacing 0.006 {outputs}".split()],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(number, handler),  # noqa: PLW1509
    )
    # The drafts that try the outputs before the fill come one at a time.
    while len(os.listdir()) < 3:
        assert job.poll() is None
        time.sleep(0.001)
    job.send_signal(number)
    printed = job.communicate()[1]
    if handler == signal.SIG_IGN:
        assert (job.returncode, len(list(Path().glob("[0-9]*.csv")))) == (0, 100)
    else:
        assert (job.returncode, os.listdir()) == (1, []) and "interrupted" in printed


def within(megabytes, words):
    """The command, with so much more address space than the interpreter takes."""
    return python(
        f"""
        import resource, sys
        from nodefill.__main__ import main
        pages = int(open("/proc/self/statm").read().split()[0])
        limit = pages * resource.getpagesize() + ({megabytes} << 20)
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
        sys.argv[1:] = "fill --threads 1 {words}".split()
        sys.exit(main())
        """
    )


@pytest.mark.parametrize(
    "words",
    [
        "ball.stl --smooth",
        "ball.stl --per-circle 9",
        "ball.stl --boundary",
        "box:0,0,0:1,1,0.01 --scale 0.015 --surface-only",
    ],
)
def test_under_any_limit_a_job_is_done_or_refused(words):
    pytest.importorskip("pyvista").Sphere(theta_resolution=250, phi_resolution=250).save("ball.stl")
    for megabytes in range(30, 1000, 30):
        run = within(megabytes, f"--spacing 0.2 --domain {words} --out n.npy")
        if run.returncode == 0:
            break
        assert run.returncode == 1 and re.search("error: .*memory", run.stderr), run.stderr
    assert run.returncode == 0 and megabytes > 30


@pytest.mark.parametrize("domain", ["clover2d", "clover3d"])
def test_a_picture_that_memory_cannot_hold_is_refused(domain):
    run = within(300, f"--domain {domain} --count 2000 --width 8000 --out n.png")
    assert (run.returncode, os.listdir()) == (1, []) and re.search("n.png: .*memory", run.stderr)


@pytest.mark.parametrize(
    ("words", "count"),
    [
        ("box:0,0:1,1 --spacing 1e-9+0.3*min(x,y,1-x,1-y)", 1.2e10),
        ("box:0,0:1,1 --spacing 1e-9+0.3*abs(hypot(x-0.5,y-0.5)-0.3)", 1.1e10),
        ("ball:0,0:1 --spacing 1e-9+0.2*abs(1-hypot(x,y))", 2.7e10),
        ("box:0,0:1,1 --spacing 1e-10+3*y", 1e10),
        ("box:0,0,0:1,1,1 --spacing 1e-5+0.3*z", 1.3e10),
    ],
)
def test_a_boundary_layer_of_too_many_nodes_is_refused(words, count):
    run = command(f"fill --domain {words} --out n.npy")
    assert run.returncode == 1 and "max-nodes" in run.stderr
    assert count / 20 < float(re.search(r"about (\S+)", run.stderr)[1]) < 2 * count


@pytest.mark.parametrize("spacing", ["1e-9+0.3*hypot(x-0.3,y-0.4)", "1e-4+0.3*y", "1e-4+3*y"])
def test_one_that_fits_is_filled(spacing):
    words = f"fill --domain box:0,0:1,1 --spacing {spacing} --max-nodes 50000 --out n.npy"
    assert command(words).returncode == 0
