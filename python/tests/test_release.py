"""What was written against a release keeps working, and what was stored with one opens whole.

Tests here are only ever added to. The stored files are in tests/release, and are never made anew.
"""

import dataclasses
import inspect
import json
import pickle
import pickletools
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
from support import ROOT, SQUARE, assert_same, command, needs_numpy_2

import nodefill as nf

STORED = ROOT / "tests/release/2412b7c"
RELEASED = json.loads((STORED / "python.json").read_text(encoding="utf-8"))
ONLY_IN_NPZ = ["stencils", "other_stencils", "halos", "halo_offsets"]
ONLY_IN_A_PIECES_NPZ = ["rank_offsets", "halo_ids", "halo_owners", "halo_positions"]
ORIGINS = ["cell", "thread"]
NAMED = ["group", "region", "other_region"]


def signature(function):
    """Without annotations, in the form of python.json."""
    bare = [
        each.replace(annotation=each.empty)
        for each in inspect.signature(function).parameters.values()
    ]
    return str(inspect.Signature(bare)).replace("<factory>", "...")


def parameters(text):
    return inspect.signature(eval(f"lambda {text[1:-1]}: None")).parameters


def assert_takes_the_same_calls(function, released):
    now, then = parameters(signature(function)), parameters(released)
    for place, (name, old) in enumerate(then.items()):
        if old.kind in [old.VAR_POSITIONAL, old.VAR_KEYWORD]:
            assert old.kind in [each.kind for each in now.values()], name
            continue
        assert now[name].kind in [old.kind, old.POSITIONAL_OR_KEYWORD], name
        assert old.kind == old.KEYWORD_ONLY or list(now)[place] == name
        assert old.default is old.empty or repr(now[name].default) == repr(old.default), name
    for name, new in now.items():
        is_optional = new.default is not new.empty or new.kind in [
            new.VAR_POSITIONAL,
            new.VAR_KEYWORD,
        ]
        assert name in then or is_optional, name


def assert_extends(now, then, path="report"):
    """That `now` has every field of `then`, with a value of the same type."""
    assert type(now) is type(then), path
    if isinstance(then, dict):
        for name, field in then.items():
            assert_extends(now[name], field, f"{path}.{name}")
    elif isinstance(then, list) and now and then:
        assert_extends(now[0], then[0], f"{path}[0]")


def stored_report(name):
    return json.loads((STORED / name).read_text(encoding="utf-8"))


def stored_nodes(name):
    """As NumPy alone reads the NPZ file."""
    with np.load(STORED / f"{name}.npz") as file:
        return nf.NodeSet(**file)


def layout(path):
    """The type and the number of axes of each array in an NPZ or HDF5 file."""

    def of(array):
        return array.ndim, array.dtype.kind if array.dtype.kind in "OSU" else array.dtype.str

    if Path(path).suffix == ".npz":
        with np.load(path) as file:
            return {name: of(file[name]) for name in file}
    with h5py.File(path) as file:
        assert file["domain"].attrs["N"] == file["domain/pos"].shape[1]
        names = [*file, *(f"domain/{name}" for name in file["domain"])]
        return {name: of(file[name]) for name in names if name != "domain"}


def fill_plane(**keywords):
    """The job that wrote the stored set `plane`."""
    return nf.fill(
        nf.Box([0, 0], [2, 1]) - nf.Ball([2, 1], 0.5, name="Fuß <&> wall"),
        "0.25+0.05*x",
        group={"inlet": "x<1e-9"},
        region={"core": nf.Ball([0.8, 0.5], 0.3)},
        preset="rbf-fd",
        stencil=5,
        parts=2,
        reproducible=True,
        **keywords,
    )


@pytest.mark.parametrize("path", RELEASED["signatures"])
def test_a_function_takes_the_same_calls_with_the_same_defaults(path):
    found = nf
    for name in path.split("."):
        found = getattr(found, name)
    assert_takes_the_same_calls(found, RELEASED["signatures"][path])


def test_the_names_and_the_classes_stay():
    assert set(RELEASED["names"]) <= set(nf.__all__) <= set(dir(nf))
    assert isinstance(nf.__version__, str) and issubclass(nf.NodefillWarning, UserWarning)
    for shape in [nf.Ball, nf.Box, nf.Implicit, nf.Polygon, nf.Region]:
        assert issubclass(shape, nf.Domain)
    assert dataclasses.is_dataclass(nf.NodeSet)
    assert Path(nf.__file__).with_name("py.typed").exists()


def test_results_keep_their_attributes_and_the_types_of_those():
    nodes = fill_plane()
    results = [nodes, nf.check(nodes, SQUARE, 0.3), nf.compare(SQUARE, 0.2, cells=2, repeats=1)]
    for result in results:
        for name, kind in RELEASED["attributes"][type(result).__name__].items():
            assert type(getattr(result, name)).__name__ == kind, name
    assert_extends(nodes.report, stored_report("fill.json"))
    assert_extends(results[2].results, stored_report("compare.json")["results"])


def test_shapes_combine_from_either_side_and_nodes_pass_for_an_array():
    corner = [[0, 0], [2, 0], [0, 2]]
    for domain, inside in [
        (SQUARE | corner, lambda x, y: x + y <= 2),
        (corner | SQUARE, lambda x, y: x + y <= 2),
        (SQUARE & corner, lambda x, y: np.maximum(x, y) <= 1),
        (corner & SQUARE, lambda x, y: np.maximum(x, y) <= 1),
        (corner - SQUARE, lambda x, y: np.maximum(x, y) >= 1),
        (nf.Domain(corner) - SQUARE, lambda x, y: np.maximum(x, y) >= 1),
    ]:
        nodes = nf.fill(domain, 0.1)
        assert len(nodes) > 50 and inside(*np.asarray(nodes).T).all()


class Mine(Exception):
    pass


def raises_mine(*_):
    raise Mine


@pytest.mark.parametrize(
    ("keywords", "error"),
    [
        ({"spacing": "x - 0.5"}, ValueError),
        ({"spacing": "1 +"}, ValueError),
        ({"spacing": lambda p: np.ones(len(p) + 1)}, ValueError),
        ({"subtract": SQUARE}, ValueError),
        ({"start": [2, 2]}, ValueError),
        ({"max_nodes": 10}, ValueError),
        ({"strategy": "fast"}, ValueError),
        ({"count": 10, "scale": 1}, ValueError),
        ({"domain": "clover"}, ValueError),
        ({"out": "a.gif"}, ValueError),
        ({"domain": 7}, TypeError),
        ({"threads": "2"}, TypeError),
        ({"no_such_keyword": 1}, TypeError),
        ({"domain": "missing.stl"}, FileNotFoundError),
        ({"out": "missing/a.npz"}, FileNotFoundError),
        pytest.param(
            {"spacing": 2e-5, "max_nodes": 1e10, "stencil": 999},
            MemoryError,
            marks=pytest.mark.skipif(sys.platform != "linux", reason="free memory is unknown here"),
        ),
        ({"spacing": raises_mine}, Mine),
    ],
)
def test_a_fault_raises_the_same_type(keywords, error):
    with pytest.raises(error):
        nf.fill(**{"domain": SQUARE, "spacing": 0.1} | keywords)


def test_loading_saving_and_warnings_keep_their_types():
    with pytest.raises(FileNotFoundError):
        nf.load("missing.npz")
    with pytest.warns(nf.NodefillWarning):
        nodes = nf.fill(SQUARE, 0.5, group={"nowhere": "x > 5"})
    with pytest.raises(FileNotFoundError):
        nodes.save("missing/a.npz")
    with pytest.raises(ValueError):
        nodes.save("a.gif")


def test_the_package_runs_as_the_command():
    words = [sys.executable, "-m", "nodefill", "--version"]
    printed = subprocess.run(words, capture_output=True, text=True, check=True).stdout
    assert printed == command("--version").stdout == f"nodefill {nf.__version__}\n"


def words(nodes, name):
    """Each node's group or region by name."""
    names = getattr(nodes, "group_names" if name == "group" else "region_names")
    return np.append(names, "")[getattr(nodes, name)]


def assert_same_but_for_numbering(loaded, expected, but):
    """CSV has names in place of numbers, and so does not keep their order."""
    assert_same(loaded, expected, but=[*but, *NAMED, "group_names", "region_names"])
    for name in set(NAMED) & set(expected.arrays()):
        np.testing.assert_array_equal(words(loaded, name), words(expected, name))


@pytest.mark.parametrize("name", ["plane", "space"])
def test_a_stored_set_loads_whole_from_every_format(name):
    expected = stored_nodes(name)
    assert set(ONLY_IN_NPZ + NAMED) <= set(expected.arrays())
    for extension in ["npz", "h5"]:
        assert_same(nf.load(STORED / f"{name}.{extension}"), expected)
    grid = nf.load(STORED / f"{name}.vtu")
    assert_same(grid, expected, but=ORIGINS + ONLY_IN_NPZ)
    assert set(ORIGINS) <= set(grid.arrays())
    assert_same_but_for_numbering(nf.load(STORED / f"{name}.csv"), expected, ONLY_IN_NPZ)
    np.testing.assert_array_equal(nf.load(STORED / f"{name}.npy"), expected.positions)


@pytest.mark.parametrize("name", ["disc.0", "disc.1"])
def test_a_stored_piece_loads_whole_from_every_format(name):
    expected = stored_nodes(name)
    assert set(ONLY_IN_A_PIECES_NPZ) <= set(expected.arrays())
    assert_same(nf.load(STORED / f"{name}.npz"), expected)
    lost = [*ONLY_IN_NPZ, *ONLY_IN_A_PIECES_NPZ, *ORIGINS, "ids", "rank"]
    for extension, ids in [("vtu", "ids"), ("csv", "id")]:
        loaded = nf.load(STORED / f"{name}.{extension}")
        found = loaded.fields | loaded.arrays()
        np.testing.assert_array_equal([found[ids], found["rank"]], [expected.ids, expected.rank])
        np.testing.assert_array_equal(loaded.boundary_of, expected.boundary_of)
        assert_same_but_for_numbering(loaded, expected, [*lost, "boundary_of"])


@pytest.mark.parametrize("extension", ["npz", "h5"])
def test_the_same_job_writes_the_same_arrays_with_the_same_types(extension):
    fill_plane(out=f"a.{extension}")
    assert layout(STORED / f"plane.{extension}").items() <= layout(f"a.{extension}").items()


def test_a_distributed_fill_writes_the_same_files_and_report():
    from test_mpi import fill  # Without MPI, this import skips the test.

    job = "--domain ball:0,0:1 --spacing 0.4 --ghosts --stencil 4"
    fill(2, f"{job} --out disc.npz --out disc.csv --out disc.pvtu --report r.json")
    assert_extends(json.loads(Path("r.json").read_text()), stored_report("distributed.json"))
    assert layout(STORED / "disc.1.npz").items() <= layout("disc.1.npz").items()
    now, then = (
        [(folder / name).read_text().splitlines() for name in ["disc.1.csv", "disc.pvtu"]]
        for folder in [Path(), STORED]
    )
    assert now[0][0].startswith(then[0][0]) and set(then[1]) <= set(now[1])


@needs_numpy_2
def test_the_stored_pickles_load_whole():
    plate, plane = (pickle.loads((STORED / f"{n}.pickle").read_bytes()) for n in ["plate", "plane"])
    assert_same(plate, nf.load(ROOT / "tests/release/ef64946/plate.npz"))
    assert plate.report == {"scale": 1.0} and np.array_equal(plate.fields["u"], plate.h)
    assert_same(plane, stored_nodes("plane"), but=ORIGINS)
    assert_extends(plane.report, stored_report("fill.json"))
    assert len(plane.cell) == len(plane.thread) == len(plane) and "core" in repr(plane)
    plane.save("a.npz")
    assert_same(nf.load("a.npz"), plane, but=ORIGINS)


def test_a_pickle_names_no_private_module_of_ours():
    """A pickle finds a class by its module. Ours name only `nodefill.NodeSet`, so the rest may move."""
    stored = [(STORED / f"{name}.pickle").read_bytes() for name in ["plate", "plane"]]
    for data in [*stored, pickle.dumps(fill_plane(), protocol=4)]:
        texts = {text for _, text, _ in pickletools.genops(data) if isinstance(text, str)}
        assert {text for text in texts if text.startswith("nodefill")} == {"nodefill"}
