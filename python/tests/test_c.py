"""The C interface, from C, C++ and Fortran programs that are built against the installed files.

NODEFILL_C names the prefix under which it is installed, as by `scripts/install c`.
"""

import json
import os
import re
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, assert_promises, command, start, succeeds

import nodefill as nf

if "NODEFILL_C" not in os.environ:
    pytest.skip("NODEFILL_C names no installed C interface", allow_module_level=True)

PREFIX = Path(os.environ["NODEFILL_C"]).resolve()
PROGRAMS, EXAMPLES = ROOT / "python/tests/c", ROOT / "c/examples"
STRICT = "-Wall -Wextra -pedantic -Werror -Wno-unused-parameter"
SANITISED = "-fsanitize=address,undefined -fno-sanitize-recover=all"
JOB = {
    "domain": "box:0,0:2,1",
    "spacing": "0.03+0.02*y",
    "periodic": "x",
    "region": "dot=ball:0.4,0.5:0.2",
    "preset": "rbf-fd",
    "quadrature": "true",
    "reproducible": "true",
    "cells": "12",
}


def run(*words, **variables):
    done = subprocess.run(
        words, capture_output=True, text=True, env=os.environ | variables, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def build(compiler, source, libraries=""):
    """By pkg-config."""
    flags = run(
        "pkg-config", "--cflags", "--libs", "nodefill", PKG_CONFIG_PATH=f"{PREFIX}/lib/pkgconfig"
    )
    run(
        *compiler.split(),
        source,
        *shlex.split(f"{libraries} {flags} -lm"),
        f"-Wl,-rpath,{PREFIX}/lib",
        "-o",
        "program",
    )
    return "./program"


def checked_for_leaks(program):
    return run(program, ASAN_OPTIONS="detect_leaks=1")


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    """By CMake."""
    folder = tmp_path_factory.mktemp("examples")
    run("cmake", "-S", EXAMPLES, "-B", folder, f"-DCMAKE_PREFIX_PATH={PREFIX}")
    run("cmake", "--build", folder)
    return folder


def test_the_c_example(examples):
    for printed in [
        run(examples / "plate"),
        checked_for_leaks(build(f"cc -std=c99 {STRICT} {SANITISED}", EXAMPLES / "plate.c")),
    ]:
        assert float(printed.split()[-1]) == pytest.approx(16 - np.pi / 4, rel=1e-3)
    nodes = nf.load("plate.npz")
    np.testing.assert_array_equal(nodes.fields["u"], nodes.positions.prod(axis=1))

    def away(p):
        return np.linalg.norm(p - 1, axis=1)

    assert_promises(
        nodes, lambda p: away(p) > 0.5, lambda p: 0.02 * (0.5 + away(p)), [0, 0], [4, 2]
    )


def test_the_cpp_example_on_the_static_library(examples):
    assert run(examples / "tetrahedron").split() == ["walls:", "1.5000", "lid:", f"{0.75**0.5:.4f}"]
    assert "nodefill" not in run("ldd", examples / "tetrahedron")


def test_the_fortran_example(examples):
    checked_for_leaks(
        build(f"gfortran {SANITISED}", EXAMPLES / "annulus.f90", "-lnodefill_fortran")
    )
    centroid = 4 / (3 * np.pi) * (1 - 0.5**3) / (1 - 0.5**2)
    assert float(run(examples / "annulus").split()[-1]) == pytest.approx(centroid, abs=1e-3)
    nodes = nf.load("annulus.npz")
    np.testing.assert_allclose(nodes.fields["radius"], np.linalg.norm(nodes.positions, axis=1))


def test_the_mpi_example(examples):
    assert succeeds(start(3, [examples / "pieces"])).count("and a halo of") == 3
    assert command("check ball.npz --domain ball:0,0,0:1 --spacing 0.1").returncode == 0


def test_misuse_gives_errors_and_no_leak():
    checked_for_leaks(build(f"cc -std=gnu11 -pthread {SANITISED}", PROGRAMS / "misuse.c"))
    assert os.listdir() == ["program"]


def assert_dump_is(path, prefix=""):
    """What C has seen and saved is what the command writes."""
    expected = dict(np.load(path))
    np.testing.assert_equal(dict(np.load(f"n.{prefix}npz")), expected)
    for name, array in expected.items():
        head, data = Path(f"{prefix}{name}.bin").read_bytes().split(b"\n", 1)
        element, *shape = map(int, head.split())
        dtype = [None, "f8", "i4", "i8", "u1", "i1", None][element]
        own = (
            np.frombuffer(data, dtype).reshape(shape) if dtype else np.array(data.decode().split())
        )
        np.testing.assert_array_equal(own, array, name, strict=True)


def words_of(job):
    flags = (f"--{name}" if value == "true" else f"--{name}={value}" for name, value in job.items())
    return [word for pair in job.items() for word in pair], " ".join(flags)


def test_cpp_sees_every_array_of_the_command():
    words, flags = words_of(JOB | {"parts": "3"})
    program = build(f"c++ -std=c++17 {STRICT} {SANITISED}", PROGRAMS / "dump.cpp")
    run(program, *words)
    assert command(f"fill {flags} --out own.npz").returncode == 0
    assert_dump_is("own.npz")
    assert json.loads(Path("report").read_text())["nodes"] == len(nf.load("own.npz"))


def test_pieces_on_the_callers_communicator():
    words, _ = words_of(JOB)
    program = build(
        "mpicxx -std=c++17 -DWITH_MPI -DOMPI_SKIP_MPICXX", PROGRAMS / "dump.cpp", "-lnodefill_mpi"
    )
    succeeds(start(3, [program, *words, "out", "own.npz"]))
    for rank in range(2):
        assert_dump_is(f"own.{rank}.npz", f"{rank}.")
    assert not Path("own.2.npz").exists()


def test_mpi_without_threads_is_refused():
    source = (EXAMPLES / "pieces.c").read_text().replace("_FUNNELED", "_SINGLE")
    Path("single.c").write_text(source)
    job = start(1, [build("mpicc", "single.c", "-lnodefill_mpi")])
    assert "MPI_THREAD_FUNNELED or more" in job.communicate()[0] and job.returncode == 1


def test_all_of_the_fortran_module():
    sources = " ".join(
        shlex.quote(f"{PREFIX}/include/{name}.f90") for name in ["nodefill", "nodefill_mpi"]
    )
    run(
        "gfortran",
        "-std=f2008",
        "-Wall",
        "-Werror",
        "-fcheck=all,no-array-temps",
        "-frecursive",
        "-c",
        *shlex.split(sources),
    )
    succeeds(
        start(
            2,
            [
                build(
                    "mpifort -ffpe-trap=invalid,zero,overflow",
                    PROGRAMS / "module.f90",
                    "nodefill.o nodefill_mpi.o -lnodefill_mpi",
                )
            ],
        )
    )
    assert Path("n.1.vtu").exists()
    # Threads would share such a length of a string.
    assert "slen" not in run("nm", "nodefill.o")


def test_the_library_exports_what_the_header_declares_and_needs_no_mpi():
    library = PREFIX / "lib/libnodefill.so"
    exported = set(re.findall(r" T (\w+)", run("nm", "-D", "--defined-only", library)))
    declared = set(re.findall(r"(nodefill_\w+)\(", (PREFIX / "include/nodefill.h").read_text()))
    assert exported == declared | {"nodefill_private_fill_on"} and "mpi" not in run("ldd", library)
    manual = (ROOT / "docs/c.md").read_text()
    assert all(name in manual for name in declared)
