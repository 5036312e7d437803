"""Node sets: their arrays, files and conversions."""

import copy
import dataclasses
import gc
import os
import pickle
import tracemalloc
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas
import pytest
import pyvista
from support import ROOT, SQUARE, assert_same, python

import nodefill as nf

ONLY_IN_NPZ = ["stencils", "other_stencils", "halos", "halo_offsets"]
ORIGINS = ["cell", "thread"]
NAMED = ["group", "region", "other_region"]


@pytest.fixture(scope="module")
def rich():
    regions = {"7": nf.Ball([0.5, 0.5], 0.25), 'ä, "b"': nf.Box([0.85, 0], [1, 1])}
    nodes = nf.fill(SQUARE, 0.05, region=regions, group={"h": "y < 1e-9"}, preset="rbf-fd", parts=3)
    nodes.fields["u in °C"] = np.where(nodes.kind == 2, np.nan, nodes.positions[:, 0])
    return nodes


def words(nodes, name):
    names = getattr(nodes, name.removeprefix("other_") + "_names")
    return np.append(names, "")[getattr(nodes, name)]


def test_arrays_are_not_copied_and_outlive_the_set():
    tracemalloc.start()
    nodes = nf.fill(SQUARE, 0.005, boundary=True, stencil=5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < nodes.h.nbytes
    arrays, copies = nodes.arrays(), copy.deepcopy(nodes.arrays())
    del nodes
    gc.collect()
    nf.fill(SQUARE, 0.005, seed=1, boundary=True, stencil=5)
    for name, array in arrays.items():
        np.testing.assert_array_equal(array, copies[name])
        assert array.flags.c_contiguous and array.flags.writeable


def test_a_set_is_pickled_whole_under_its_public_name(rich):
    data = pickle.dumps(rich)
    again = pickle.loads(data)
    assert_same(again, rich)
    assert again.report == rich.report and list(again.fields) == ["u in °C"]
    assert b"nodefill._" not in data


def test_the_summary():
    assert repr(nf.fill(nf.Box(0, 1), 0.25, ghosts=True, stencil=3, parts=2)).splitlines() == [
        "NodeSet of 7 nodes in 1-D",
        "  kinds: 3 interior, 2 boundary, 2 ghost",
        "  h: 0.25",
        "  groups: xmin, xmax",
        "  stencils: 3 nodes each",
        "  parts: 2",
    ]


@pytest.mark.parametrize(
    ("extension", "lost"),
    [("npz", ORIGINS), ("h5", ORIGINS), ("vtu", ONLY_IN_NPZ), ("csv", ORIGINS + ONLY_IN_NPZ)],
)
def test_a_file_loads_whole_and_saves_as_the_same_bytes(rich, extension, lost):
    rich.save(f"a.{extension}")
    loaded = nf.load(f"a.{extension}")
    # A table has the names, but not their order.
    renumbered = [*NAMED, "group_names", "region_names"] if extension == "csv" else []
    assert_same(loaded, rich, but=lost + renumbered)
    for name in NAMED:
        np.testing.assert_array_equal(words(loaded, name), words(rich, name))
    np.testing.assert_equal(loaded.fields, rich.fields)
    loaded.save(f"b.{extension}")
    assert Path(f"b.{extension}").read_bytes() == Path(f"a.{extension}").read_bytes()


@pytest.mark.parametrize("name", ["line", "plate", "ball", "ball4d"])
def test_the_files_of_the_first_release_load_whole(name):
    stored = ROOT / "tests/release/ef64946" / name
    with np.load(stored.with_suffix(".npz")) as file:
        expected = nf.NodeSet(**file)
    assert_same(nf.load(stored.with_suffix(".npz")), expected)
    assert_same(nf.load(stored.with_suffix(".vtu")), expected, but=ORIGINS + ONLY_IN_NPZ)
    for extension in [".csv", ".npy"]:
        np.testing.assert_array_equal(nf.load(stored.with_suffix(extension)), expected.positions)


def test_another_tools_table_keeps_its_columns():
    Path("a.csv").write_text("id,X,Y,kind,note,cell\n7,0,0,boundary,a,0.5\n8,1,0,interior,b,1\n")
    nodes = nf.load("a.csv")
    assert nodes.h is None and nodes.kind.tolist() == [1, 0]
    fields = {name: values.tolist() for name, values in nodes.fields.items()}
    assert fields == {"id": [7, 8], "note": ["a", "b"], "cell": [0.5, 1]}
    with pytest.raises(ValueError, match="no h"):
        nodes.save("b.npz")
    nodes.h, nodes.fields = np.ones(2), {}
    nodes.save("b.npz")
    assert words(nf.load("b.npz"), "group").tolist() == ["surface", ""]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda nodes: {"positions": nodes.positions[1:]}, "has the shape"),
        (lambda nodes: {"kind": nodes.kind + 1}, r"kind\[\d+\] is 4"),
        (lambda nodes: {"group_names": ["one"]}, "group.*from -1 to 0"),
        (lambda nodes: {"stencils": nodes.stencils + 1}, "stencils"),
        (lambda nodes: {"part": nodes.part[::-1]}, "part by part"),
        (lambda nodes: {"halo_offsets": nodes.halo_offsets[::-1]}, "in order"),
        (lambda nodes: {"fields": {"h": nodes.h}}, "uses already"),
        (lambda nodes: {"fields": {"u": nodes.positions}}, "the field 'u' has the shape"),
    ],
)
def test_arrays_that_do_not_fit_are_refused_and_nothing_is_written(rich, change, message):
    with pytest.raises(ValueError, match=message):
        dataclasses.replace(rich, **change(rich)).save("a.svg", "a.npz")
    assert os.listdir() == []


def test_a_field_may_have_the_name_of_one_of_medusas_datasets():
    nodes = nf.fill(SQUARE, 0.3, boundary=True)
    nodes.fields = dict.fromkeys(["pos", "types", "bmap"], nodes.positions[:, 0])
    nodes.save("a.h5")
    np.testing.assert_equal(nf.load("a.h5").fields, nodes.fields)


def test_a_field_never_passes_for_a_coordinate():
    nodes = nf.fill(SQUARE, 0.3)
    with pytest.raises(ValueError, match="uses already"):
        nodes.save("a.vtu", fields={"x4": nodes.h})
    nodes.fields["x"] = nodes.h
    with pytest.raises(ValueError, match="use already"):
        nodes.to_pandas()


def test_an_unknown_name_is_no_empty_mask(rich):
    with pytest.raises(ValueError, match=r"no group 'inlet'.*xmin"):
        rich.mask(group="inlet")


def test_to_pandas_has_the_columns_of_the_table(rich):
    rich.save("a.csv")
    theirs = pandas.read_csv("a.csv", dtype=dict.fromkeys(NAMED, str))
    ours = rich.to_pandas().astype(dict.fromkeys(["kind", *NAMED], object))
    pandas.testing.assert_frame_equal(
        ours, theirs, check_like=True, check_dtype=False, rtol=1e-12, atol=1e-15
    )


def test_to_pyvista_has_the_data_of_the_grid(rich):
    for nodes in [rich, nf.fill(nf.Ball([0] * 4, 1), 0.8, boundary=True)]:
        nodes.save("a.vtu")
        ours, theirs = nodes.to_pyvista(), pyvista.read("a.vtu")
        np.testing.assert_array_equal(ours.points, theirs.points)
        np.testing.assert_equal(dict(ours.point_data.items()), dict(theirs.point_data.items()))
        assert ours.user_dict["group_names"] == nodes.group_names.tolist()


def test_a_plot_has_a_dot_for_each_node_and_a_key(rich):
    ax = rich.plot("kind")
    np.testing.assert_array_equal(ax.collections[0].get_offsets(), rich.positions)
    assert [text.get_text() for text in ax.get_legend().texts] == rich.kind_names.tolist()
    np.testing.assert_array_equal(rich.plot(rich.h * 2).collections[0].get_array(), rich.h * 2)
    for colour in [None, "u in °C", "h", "group", "region", "part", "cell", "thread"]:
        assert rich.plot(colour, ax=ax, s=3) is ax
    with pytest.raises(ValueError, match="none of"):
        rich.plot("weight")
    plt.close("all")


@pytest.mark.parametrize("dimension", [1, 3, 4])
def test_other_dimensions_are_drawn(dimension):
    nodes = nf.fill(nf.Ball([0] * dimension, 1), "0.4 + x/9")
    ax = nodes.plot()
    ax.figure.savefig("a.png")
    assert len(nodes) / 20 < len(ax.collections[0].get_offsets()) <= len(nodes)
    plt.close("all")


def test_only_numpy_is_needed():
    done = python("""
        import sys
        nodes = nf.fill(([[0, 0], [1, 0], [0, 1]], [[0, 1, 2]]), lambda p: 0.1 + p[:, 0])
        assert not {"scipy", "matplotlib", "pandas", "shapely", "trimesh"} & set(sys.modules)
        sys.modules["pandas"] = None
        nodes.to_pandas()
    """)
    assert done.stderr.endswith("to_pandas needs pandas; install it with `pip install pandas`\n")


def test_a_picture_by_group_names_each_face_beside_the_legend():
    nodes = nf.fill(nf.Box([0, 0, 0], [1, 1, 1]), 0.1, boundary=True)
    nodes.save("faces.svg", colour="group")
    with open("faces.svg") as file:
        drawing = file.read()
    assert [drawing.count(f">{name}<") for name in nodes.group_names] == [2] * 6
