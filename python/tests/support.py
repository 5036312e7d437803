"""A judge of the promises that shares no code with nodefill, and ways to run programs."""

import shlex
import subprocess
import sys
import sysconfig
import textwrap
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial import cKDTree

import nodefill as nf

ROOT = Path(__file__).resolve().parents[2]
FIXTURES = ROOT / "tests/readers/fixtures"
COMMAND = Path(sysconfig.get_path("scripts")) / "nodefill"

needs_numpy_2 = pytest.mark.skipif(np.__version__ < "2", reason="it needs NumPy 2")

SQUARE = nf.Box([0, 0], [1, 1])
CUBE = nf.Box([0, 0, 0], [1, 1, 1])


def assert_promises(nodes, inside, spacing, lo, hi, widest=1.3):
    h_at = spacing if callable(spacing) else lambda p: np.full(len(p), spacing)
    kind, points = nodes.kind[nodes.kind != 2], nodes.positions[nodes.kind != 2]
    assert inside(points[kind == 0]).all()

    h, tree = h_at(points), cKDTree(points)
    np.testing.assert_allclose(nodes.h[nodes.kind != 2], h, rtol=1e-10)
    near = tree.query_ball_point(points, h)
    a, b = np.repeat(np.arange(len(h)), [len(each) for each in near]), np.concatenate(near)
    least = np.minimum(h[a], h[b]) * np.where((kind[a] > 0) & (kind[b] > 0), 0.5, 1)
    assert (np.linalg.norm(points[a] - points[b], axis=1) >= least * (1 - 1e-9))[a != b].all()

    probes = np.random.default_rng(1).uniform(lo, hi, (30_000, len(lo)))
    probes = probes[inside(probes)]
    assert len(probes) > 100
    assert (tree.query(probes)[0] <= widest * h_at(probes)).all()


def in_unit_box(p):
    return ((p >= 0) & (p <= 1)).all(axis=1)


def assert_same(nodes, other, but=()):
    ours, theirs = nodes.arrays(), other.arrays()
    assert set(ours) - set(but) == set(theirs) - set(but)
    for name in set(ours) - set(but):
        np.testing.assert_array_equal(ours[name], theirs[name], err_msg=name, strict=True)


def command(words):
    return subprocess.run(
        [COMMAND, *shlex.split(words)], capture_output=True, text=True, check=False
    )


def python(script):
    words = [sys.executable, "-c", "import numpy as np, nodefill as nf\n" + textwrap.dedent(script)]
    return subprocess.run(words, capture_output=True, text=True, timeout=120, check=False)


def start(ranks, words):
    """Under mpirun, on this machine's loopback."""
    options = (
        f"--allow-run-as-root --oversubscribe --host localhost:{ranks} --mca btl self,vader "
        f"--mca pml ob1 --mca oob_tcp_if_include lo --timeout 200 -n {ranks}"
    )
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return subprocess.Popen(["mpirun", *options.split(), *words], text=True, **pipes)


def succeeds(job):
    printed = job.communicate()[0]
    assert job.returncode == 0, printed
    return printed
