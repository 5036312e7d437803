"""Distributed fills on real ranks, all on this machine and its loopback.

NODEFILL_MPI names a command that was built with the feature `mpi`. Without it, the package's command stands in.
"""

import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial import cKDTree
from support import COMMAND, FIXTURES, ROOT, command, python, start, succeeds

import nodefill as nf

pytest.importorskip("mpi4py")
if not shutil.which("mpirun"):
    pytest.skip("there is no mpirun", allow_module_level=True)

NATIVE = os.environ.get("NODEFILL_MPI", str(COMMAND))
PLATE = "--domain box:0,0:4,2 --subtract hole=ball:1,1:0.5 --spacing 1+x"
SQUARE = "--domain box:0,0:1,1 --spacing 0.02"


def start_fill(ranks, words, program=NATIVE):
    """Each rank leaves its process number in a file."""
    note = 'echo $$ > "pid$OMPI_COMM_WORLD_RANK"; exec "$@"'
    return start(ranks, ["sh", "-c", note, "-", program, "fill", *shlex.split(words)])


def fails(job, code=1):
    """The one error that it has printed."""
    printed = job.communicate()[0]
    errors = re.findall(r"^error: (.*)", printed, re.MULTILINE)
    assert (job.returncode, len(errors)) == (code, 1), printed
    return errors[0]


def fill(ranks, words, program=NATIVE):
    return succeeds(start_fill(ranks, f"--distributed {words}", program))


def script(ranks, text):
    head = "import numpy as np, pytest, nodefill as nf\nfrom mpi4py import MPI\ncomm = MPI.COMM_WORLD\n"
    Path("script.py").write_text(head + textwrap.dedent(text))
    return succeeds(start(ranks, [sys.executable, "-m", "mpi4py", "script.py"]))


def files():
    kept = (path for path in Path().iterdir() if path.is_file() and not path.name.startswith("pid"))
    return {path.name: path.read_bytes() for path in kept}


def wait_until(test):
    for _ in range(6000):
        if test():
            return
        time.sleep(0.02)
    pytest.fail("it has not come to that")


def assert_pieces_make_up(whole, pieces):
    joined = {key: np.concatenate([piece[key] for piece in pieces]) for key in pieces[0]}
    count, offsets = len(whole["positions"]), pieces[0]["rank_offsets"]
    np.testing.assert_array_equal(joined["ids"], np.arange(count, dtype=np.int64), strict=True)
    np.testing.assert_array_equal(np.diff(offsets), [len(piece["ids"]) for piece in pieces])
    assert abs(np.diff(offsets) * len(pieces) / count - 1).max() < 0.15

    numbers = cKDTree(whole["positions"]).query(joined["positions"])[1]
    assert len(set(numbers)) == count
    for key in {"positions", "h", "kind", "normals", "group", "region"} & set(whole):
        np.testing.assert_array_equal(joined[key], whole[key][numbers], key, strict=True)
    for key in {"stencils", "boundary_of"} & set(whole):
        assert joined[key].dtype == np.int64
        np.testing.assert_array_equal(np.append(numbers, -1)[joined[key]], whole[key][numbers], key)
    for piece in pieces:
        halo = piece["halo_ids"]
        np.testing.assert_array_equal(piece["halo_positions"], joined["positions"][halo])
        np.testing.assert_array_equal(piece["halo_owners"], joined["rank"][halo])
        if "stencils" in whole:
            np.testing.assert_array_equal(halo, np.setdiff1d(piece["stencils"], piece["ids"]))
    return joined


def load_pieces(ranks):
    return [dict(np.load(f"n.{rank}.npz")) for rank in range(ranks)]


def test_the_weights_of_pieces_add_up_and_are_saved():
    script(
        3,
        """
        plate = nf.Box([0, 0], [2, 1]) - nf.Ball([0.5, 0.5], 0.03)
        job = dict(per_circle=12, region={"dot": nf.Ball([1.5, 0.5], 0.3)}, quadrature=True, cells=12)
        whole, piece = nf.fill(plate, 0.03, reproducible=True, **job), nf.fill(plate, 0.03, comm=comm, **job)
        piece.save("n.npz", "n.pvtu", comm=comm)
        for own in [piece, nf.load(f"n.{comm.rank}.npz"), piece[:]]:
            for over in [{}, {"group": "ymin"}, {"region": "dot"}]:
                sums = [[each.integrate(each.h, **over), each.flux(each.positions + 1, **over)] for each in [own, whole]]
                np.testing.assert_allclose(comm.allreduce(np.array(sums[0])), sums[1])
        """,
    )


def test_the_command_under_test_has_the_feature():
    if "NODEFILL_MPI" not in os.environ:
        pytest.skip("NODEFILL_MPI is not set, so the mpi crate's exchange goes untested")
    assert b"MPI_Ialltoallv" in Path(NATIVE).read_bytes()


@pytest.mark.parametrize("ranks", [1, 2, 3, 8, 16])
def test_any_ranks_give_the_nodes_of_one_process(ranks):
    job = f"{PLATE} --count 12000 --preset rbf-fd --cells 24 --seed 5"
    assert command(f"fill {job} --reproducible --out one.npz --report one.json").returncode == 0
    printed = fill(ranks, f"{job} --threads {1 + ranks % 2} --out n.npz --report r.json")
    whole = dict(np.load("one.npz"))
    assert_pieces_make_up(whole, load_pieces(ranks))
    assert printed.count(f"{len(whole['h'])} nodes on {ranks} rank") == 1

    report, alone = (json.loads(Path(name).read_text()) for name in ["r.json", "one.json"])
    for key in ["nodes", "boundary_nodes", "ghost_nodes", "scale", "cells", "groups"]:
        assert report[key] == alone[key]
    assert report["ranks"] == len(report["peak_bytes"]) == len(report["bytes_sent"]) == ranks
    assert min(report["peak_bytes"]) > 1e6 and (min(report["bytes_sent"]) > 0) == (ranks > 1)
    manual = (ROOT / "docs/distributed.md").read_text()
    assert all(f"`{key}`" in manual for key in set(report) - set(alone))


def test_a_maximal_fill_of_a_mesh_has_exact_stencils():
    job = f"--domain '{FIXTURES}/ell.obj' --count 5000 --maximal --boundary --stencil 20 --cells 9"
    assert command(f"fill {job} --reproducible --out one.npz").returncode == 0
    fill(3, f"{job} --out n.npz", COMMAND)
    joined = assert_pieces_make_up(dict(np.load("one.npz")), load_pieces(3))
    points = joined["positions"]
    distances = np.linalg.norm(points[joined["stencils"]] - points[:, None], axis=2)
    np.testing.assert_allclose(distances, cKDTree(points).query(points, 20)[0], rtol=1e-12)


def test_periodic_sides_and_a_crack():
    Path("cut.wkt").write_text("LINESTRING (0.3 0.5, 0.7 0.6)")
    job = f"{SQUARE} --periodic x --crack cut=cut.wkt --preset rbf-fd --cells 12"
    assert command(f"fill {job} --reproducible --out one.npz").returncode == 0
    fill(3, f"{job} --out n.npz")
    whole, pieces = dict(np.load("one.npz")), load_pieces(3)
    joined = assert_pieces_make_up(whole, pieces)
    numbers = cKDTree(whole["positions"]).query(joined["positions"])[1]
    np.testing.assert_array_equal(
        joined["stencil_shifts"], whole["stencil_shifts"][numbers], strict=True
    )
    assert command(f"check n.npz {job.split(' --preset')[0]}").returncode == 0
    script(
        2,
        """
        piece = nf.fill("box:0,0:1,1", 0.02, periodic="x", embed={"cut": "cut.wkt"}, stencil=9, comm=comm)
        piece.save("p.npz", comm=comm)
        again = nf.load(f"p.{comm.rank}.npz")
        np.testing.assert_array_equal(again.stencil_shifts, piece.stencil_shifts, strict=True)
        assert again.period.tolist() == [1, 0] and piece.stencil_shifts.shape == (len(piece), 9, 2)
        """,
    )


@pytest.mark.parametrize(("ranks", "h"), [(4, 0.03), (16, 0.45)])
def test_all_pieces_have_the_same_arrays(ranks, h):
    Path("old.csv").write_text("x,y\n0.5,0.5\n")
    job = f"--domain box:0,0:1,1 --spacing {h} --region r=box:-1,-1:0.1,0.1 --existing old.csv --cells 16"
    fill(ranks, f"{job} --stencil 2 --visible-stencils --quadrature --out n.npz")
    pieces = load_pieces(ranks)
    forms = [{name: (own.dtype, own.shape[1:]) for name, own in piece.items()} for piece in pieces]
    assert all(form == forms[0] for form in forms) and "source" in forms[0]
    if h < 0.1:
        counts = [len(piece["other_stencils"]) for piece in pieces]
        assert min(counts) == 0 < max(counts)
        script(
            ranks,
            """
            nf.load(f"n.{comm.rank}.npz").save("m.npz", comm=comm)
            assert np.load(f"m.{comm.rank}.npz")["other_stencils"].shape[1] == 2
            """,
        )


def test_ranks_share_the_faces_and_get_the_nodes_of_one_process():
    job = (
        "--domain box:0,0,0:2,2,0.06 --subtract hole=ball:1,1,0:0.3 --region r=box:-1,-1,-1:0.4,3,1"
    )
    job += " --spacing 0.02 --ghosts --cells 12"
    assert command(f"fill {job} --reproducible --out one.npz").returncode == 0
    fill(3, f"{job} --out n.npz")
    assert_pieces_make_up(dict(np.load("one.npz")), load_pieces(3))


def test_tasks_of_slurm_that_mpi_has_not_joined_are_refused(monkeypatch):
    monkeypatch.setenv("SLURM_PROCID", "0")
    monkeypatch.setenv("SLURM_STEP_NUM_TASKS", "4")
    monkeypatch.setenv("OMPI_MCA_btl", "self")
    monkeypatch.setenv("OMPI_MCA_ess_singleton_isolated", "1")
    words = [NATIVE, "fill", *SQUARE.split(), "--out", "n.npz"]
    run = subprocess.run([*words, "--distributed"], capture_output=True, text=True, check=False)
    assert run.returncode == 2 and not files()
    assert "4 ranks were started" in run.stderr and "--mpi=pmix" in run.stderr
    assert "--mpi=pmix" in python("nf.fill('clover2d', count=100, distributed=True)").stderr
    # Tasks with jobs of their own are no fault, nor is mpirun within a step.
    assert subprocess.run(words, check=False).returncode == 0
    monkeypatch.delenv("OMPI_MCA_ess_singleton_isolated")
    fill(2, f"{SQUARE} --out n.npz")


def test_in_python_a_job_after_the_end_of_mpi_is_an_error():
    script(
        2,
        """
        piece = nf.fill("clover2d", count=500, comm=comm)
        MPI.Finalize()
        for job in [lambda: nf.fill("clover2d", distributed=True), lambda: piece.save("n.npz", comm=comm)]:
            with pytest.raises(RuntimeError, match="has been finalised"):
                job()
        """,
    )


def test_traffic_follows_the_borders_and_rounds_do_not_follow_the_ranks():
    def report(ranks, h):
        fill(ranks, f"--domain box:0,0:1,1 --spacing {h} --out n.npz --report r.json", COMMAND)
        return json.loads(Path("r.json").read_text())

    small, large, fewer = report(4, 0.002), report(4, 0.0005), report(2, 0.002)
    assert large["nodes"] > 15 * small["nodes"]
    assert sum(large["bytes_sent"]) < 6 * sum(small["bytes_sent"])
    assert small["rounds"] == fewer["rounds"]


@pytest.mark.parametrize(("ranks", "h"), [(3, 0.05), (8, 0.9)])
def test_vtk_pandas_and_check_read_the_pieces_as_one_set(ranks, h):
    vtk, pandas = pytest.importorskip("vtk"), pytest.importorskip("pandas")
    from vtk.util.numpy_support import vtk_to_numpy

    job = f"--domain ball:0,0:1 --spacing {h}" + " --ghosts --stencil 5" * (h < 0.5)
    fill(ranks, f"{job} --out n.npz --out n.csv --out 'a & b.pvtu'")
    pieces = load_pieces(ranks)
    joined = {key: np.concatenate([piece[key] for piece in pieces]) for key in pieces[0]}
    assert (h < 0.5) == all(len(piece["ids"]) for piece in pieces)

    reader = vtk.vtkXMLPUnstructuredGridReader()
    reader.SetFileName("a & b.pvtu")
    reader.Update()
    grid = reader.GetOutput()
    assert grid.GetNumberOfCells() == len(joined["ids"])
    np.testing.assert_array_equal(
        vtk_to_numpy(grid.GetPoints().GetData())[:, :2], joined["positions"]
    )
    for key in {"ids", "rank", "h", "kind", "group", "boundary_of"} & set(joined):
        np.testing.assert_array_equal(vtk_to_numpy(grid.GetPointData().GetArray(key)), joined[key])
    for rank, piece in enumerate(pieces):
        table = pandas.read_csv(f"n.{rank}.csv", dtype={"x": str})
        assert (table["id"].tolist(), [float(x) for x in table["x"]]) == (
            piece["ids"].tolist(),
            piece["positions"][:, 0].tolist(),
        )
        assert list(table.get("boundary_of", [])) == list(piece.get("boundary_of", []))

    names = " ".join(f"n.{rank}.npz" for rank in reversed(range(ranks)))
    for given in ["n.npz", "n.csv", "'a & b.pvtu'", names]:
        done = command(f"check {given} --domain ball:0,0:1 --spacing {h} --report r.json")
        assert done.returncode == 0, done.stderr
        assert json.loads(Path("r.json").read_text())["nodes"] == (joined["kind"] != 2).sum()


def test_check_refuses_pieces_that_are_no_whole():
    fill(3, f"{SQUARE} --out n.npz --out n.pvtu")
    fill(3, f"{SQUARE} --seed 1 --out m.npz")
    os.remove("n.1.vtu")
    for given, cause in [
        ("n.0.npz n.2.npz", "that of rank 1 is missing"),
        ("n.0.npz n.1.npz n.1.npz n.2.npz", "rank 1 is given twice"),
        ("n.0.npz m.1.npz n.2.npz", "m.1.npz: it is a piece of another fill"),
        ("n.pvtu", "n.1.vtu: No such file"),
    ]:
        done = command(f"check {given} {SQUARE}")
        assert done.returncode == 1 and cause in done.stderr, done.stderr
    assert command(f"fill {SQUARE} --out n.npz").returncode == 0
    assert "not the pieces from n.0.npz on" in command(f"check n.npz {SQUARE}").stderr


def test_a_set_replaces_one_of_more_ranks_and_no_other_file():
    outputs = "--out n.npz --out n.csv --out n.pvtu"
    fill(3, f"{SQUARE} {outputs}")
    Path("n.3.csv").write_text("x,y\n1,2\n")
    fill(2, f"{SQUARE} {outputs}")
    pieces = {f"n.{rank}.{kind}" for rank in range(2) for kind in ["npz", "csv", "vtu"]}
    assert set(files()) == pieces | {"n.pvtu", "n.3.csv"}


def test_a_failure_is_told_once_and_leaves_the_earlier_files():
    outputs = "--distributed --out n.npz --out n.pvtu --report r.json"
    succeeds(start_fill(3, f"{SQUARE} {outputs}"))
    before = files()
    bad = "--domain box:0,0:1,1 --spacing '0.01 + 0*sqrt((x-0.9)^2 + (y-0.9)^2 - 0.0002)'"
    assert "the spacing h is NaN" in fails(start_fill(3, f"{bad} {outputs}"))
    assert "max-nodes limit" in fails(start_fill(3, f"{SQUARE} --max-nodes 2000 {outputs}"))
    assert "missing.stl" in fails(start_fill(3, f"--domain missing.stl {outputs}"))
    for rank in [0, 2]:
        os.symlink("/dev/full", f"full.{rank}.csv")
        error = fails(start_fill(3, f"{SQUARE} --seed 1 {outputs} --out full.csv"))
        assert f"full.{rank}.csv" in error and "No space left" in error
        os.remove(f"full.{rank}.csv")
    assert files() == before


def process_of(rank):
    note = Path(f"pid{rank}")
    wait_until(lambda: note.exists() and note.read_text().endswith("\n"))
    return int(note.read_text())


def test_an_interrupt_of_one_rank_ends_all():
    job = start_fill(3, "--distributed --domain box:0,0:1,1 --count 2e7 --out n.npz")
    status = Path(f"/proc/{process_of(1)}/status")
    caught = lambda: int(re.search(r"SigCgt:\s*(\w+)", status.read_text())[1], 16)
    wait_until(lambda: caught() >> (signal.SIGTERM - 1) & 1)
    os.kill(process_of(1), signal.SIGINT)
    assert fails(job) == "rank 1: the fill was cancelled" and not files()


def test_a_rank_that_is_killed_among_the_renames_leaves_no_set():
    fill(3, f"{SQUARE} --out n.npz --out n.pvtu")
    # It waits for a reader of this.
    os.mkfifo("stuck.1.csv")
    os.remove("pid1")
    job = start_fill(3, f"--distributed {SQUARE} --seed 1 --out n.npz --out n.pvtu --out stuck.csv")
    wait_until(lambda: Path("stuck.2.csv").exists())
    os.kill(process_of(1), signal.SIGKILL)
    job.communicate()
    assert job.returncode != 0 and not {"n.0.npz", "n.0.vtu", "n.pvtu", "stuck.0.csv"} & set(
        files()
    )


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "all 3 ranks would write the same files; share the work with fill --distributed"),
        ("--distributed --sed 1", "unexpected argument '--sed'"),
        ("--distributed --relax 2", "--relax: a distributed fill"),
        ("--distributed --out n.png", "n.png: unknown file extension; use one of .npz .csv .pvtu"),
    ],
)
def test_a_wrong_call_is_refused_once_before_any_work(words, cause):
    assert cause in fails(start_fill(3, f"--domain missing.stl --out n.npz {words}"), 2)
    assert not files()


def test_python_gives_each_rank_its_piece_and_saves_them():
    script(
        3,
        """
        plate = nf.Box([0, 0], [4, 2]) - nf.Ball([1, 1], 0.5, name="hole")
        call = dict(spacing=lambda p: np.interp(p[:, 0], [0, 4], [0.02, 0.05]), preset="rbf-fd")
        nodes = nf.fill(plate, **call, comm=comm, out="n.npz")
        assert nodes.report["ranks"] == 3 and (nodes.rank == comm.rank).all() and "halo" in repr(nodes)
        for name, array in nf.load(f"n.{comm.rank}.npz").arrays().items():
            np.testing.assert_array_equal(array, getattr(nodes, name), name, strict=True)
        nodes.save("again.npz", comm=comm)
        nodes.save("u.pvtu", fields={"u": nodes.positions[:, 0]}, comm=comm)
        nodes.save(f"{comm.rank}.png")
        with pytest.raises(ValueError, match="give comm"):
            nodes.save("mine.npz")
        with pytest.raises(ValueError, match="the field 'u' has the shape"):
            nodes.save("v.npz", fields={"u": nodes.h[: len(nodes) - (comm.rank == 1)]}, comm=comm)

        pair = comm.Split(comm.rank // 2)
        line = nf.fill(nf.Box(0, 1), 0.6, comm=pair, out=f"line{comm.rank // 2}.npz")
        line.save(f"again{comm.rank // 2}.npz", comm=pair)
        assert len(line.rank_offsets) == pair.size + 1
        if comm.rank == 0:
            nf.fill(plate, **call, reproducible=True, out="one.npz")
            assert nf.check("u.pvtu", plate, call["spacing"])
        """,
    )
    assert_pieces_make_up(dict(np.load("one.npz")), load_pieces(3))
    written = files()
    assert all(written[f"again.{rank}.npz"] == written[f"n.{rank}.npz"] for rank in range(3))
    assert all(
        written[f"again{name}.npz"] == written[f"line{name}.npz"] for name in ["0.0", "0.1", "1.0"]
    )
    assert nf.load("line1.0.npz").halo_positions.shape == (0, 1)
    assert not any(name.startswith(("v.", "mine")) for name in written)


def test_in_python_what_fails_on_one_rank_raises_on_all():
    script(
        3,
        """
        import os, signal, time
        square = nf.Box([0, 0], [1, 1])
        def fill(spacing=0.01, **keywords):
            return nf.fill(square, spacing, distributed=True, **keywords)
        def on_rank_1(act):
            def spacing(p):
                comm.rank == 1 and act()
                return np.interp(p[:, 0], [0, 1], [0.01, 0.02])
            return spacing

        with pytest.raises(ZeroDivisionError if comm.rank == 1 else RuntimeError, match="by zero"):
            fill(on_rank_1(lambda: 1 / 0))
        with pytest.raises(KeyboardInterrupt):
            fill(on_rank_1(lambda: (os.kill(os.getpid(), signal.SIGINT), time.sleep(0.5))), trace=False)
        with pytest.raises(TypeError, match="seed must be a number"):
            fill(seed="one" if comm.rank == 2 else 0)
        with pytest.raises(ValueError, match="rank 2: its options differ"):
            fill(seed=comm.rank // 2)
        with pytest.raises(FileNotFoundError, match="nowhere"):
            fill(out="nowhere/n.npz" if comm.rank == 1 else "n.npz")
        with pytest.raises(ValueError, match="parts: a distributed fill"):
            fill(parts=3)
        with pytest.raises(TypeError, match="comm must be"):
            fill(comm="world")

        # A trace sees another h than the fill does, but only where one rank has nodes.
        def sly(p):
            return 0.01 + isinstance(p, np.ndarray) * 0.005 * (p[:, 0] + p[:, 1] > 1.8)
        nodes = fill(sly)
        np.testing.assert_array_equal(nodes.h, sly(nodes.positions))
        """,
    )
    assert set(files()) == {"script.py"}


@pytest.mark.parametrize("interrupted", [[1], [0, 1, 2]])
def test_in_python_an_interrupt_does_not_wait_for_the_next_exchange(interrupted):
    """Once the nodes are being placed, each call takes so long that no round could end in time."""
    script(
        3,
        f"""
        import pathlib, signal, time
        def spacing(p):
            if placing:
                time.sleep(0.2)
            return np.interp(p[:, 0], [0, 1], [0.0003, 0.0004])
        def progress(placed, _):
            if placed > 20_000 and not placing:
                placing.append(True)
                pathlib.Path(f"placing{{comm.rank}}").touch()
                if comm.rank in {interrupted}:
                    while len(list(pathlib.Path().glob("placing*"))) < comm.size:
                        time.sleep(0.01)
                    signal.raise_signal(signal.SIGINT)

        placing, square = [], nf.Box([0, 0], [1, 1])
        with pytest.raises(KeyboardInterrupt):
            nf.fill(square, spacing, comm=comm, trace=False, threads=1, progress=progress)
        assert comm.allreduce(len(nf.fill(nf.Box(0, 1), 0.25, boundary=True, comm=comm))) == 5
        """,
    )


def test_in_python_an_interrupt_before_the_first_exchange_is_not_lost():
    script(
        2,
        """
        from nodefill._world import World
        world = World(comm)
        with pytest.raises(nf._core.RankFailed), world.job():
            if comm.rank == 1:
                world.raise_alarm()
            world.all_to_all([b"", b""])
            while True:
                world.heed_alarm()
        """,
    )


def test_the_distributed_laplacian_is_that_of_one_rank():
    example = [sys.executable, ROOT / "python/examples/distributed_laplacian.py"]
    alone, shared = (succeeds(start(ranks, example)) for ranks in [1, 3])
    assert alone == shared and float(re.search(r"largest error (\S+)", alone)[1]) < 0.02
    shown = re.search(r"```python\n(.*?)```", (ROOT / "docs/distributed.md").read_text(), re.DOTALL)
    assert set(shown[1].splitlines()) <= set(example[1].read_text().splitlines())


def test_the_wheel_does_not_link_to_mpi():
    assert b"libmpi" not in Path(nf._core.__file__).read_bytes()


def test_a_cad_file_is_meshed_once_and_a_projection_is_shared(monkeypatch, tmp_path):
    pytest.importorskip("gmsh")
    models, gmsh = ROOT / "tests/command/models", shlex.quote(str(COMMAND.with_name("gmsh")))
    monkeypatch.setenv("NODEFILL_GMSH", str(models / "gmsh"))
    runs, python = shlex.quote(str(tmp_path / "runs")), shlex.quote(sys.executable)
    monkeypatch.setenv("STAND_IN", f'echo run >> {runs}; exec {python} {gmsh} "$@"')
    script(
        2,
        f"""
        def closest(p):
            r = np.linalg.norm(p, axis=1, keepdims=True)
            return 0.41 * p / r, p * (r < 0.5)

        piece = nf.fill({str(models / "holed.step")!r}, 0.05, project=closest, comm=comm)
        rim = np.concatenate(comm.allgather(piece.positions[piece.mask(group="edge5")]))
        assert len(rim) > 40 and np.allclose(np.linalg.norm(rim, axis=1), 0.41, rtol=1e-14)
        """,
    )
    assert Path("runs").read_text() == "run\n"
