"""Assert that a.csv, a.npy, a.npz, a.vtu and a.h5 in each folder hold exactly the same nodes."""

import argparse
import csv
import re
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import h5py
import meshio
import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

AXES = ["x", "y", "z", "x4", "x5", "x6"]

Arrays = dict[str, Any]


def printable(name: str) -> str:
    return re.sub(r"[\x00-\x1f]", "\ufffd", name)


def check_csv(path: Path, arrays: Arrays) -> None:
    with path.open(newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    columns = dict(zip(header, zip(*rows, strict=True), strict=True))
    expected = dict(zip(AXES, arrays["positions"].T))
    expected |= {"h": arrays["h"], "kind": arrays["kind_names"][arrays["kind"]]}
    if "normals" in arrays:
        expected |= {f"n{axis}": part for axis, part in zip(AXES, arrays["normals"].T)}
        names = [re.sub("^=", "'=", printable(name)) for name in arrays["group_names"]]
        expected["group"] = np.array([*names, ""])[arrays["group"]]
    assert header[: len(expected)] == list(expected)
    assert (header[-1] == "boundary_of") == ("boundary_of" in arrays)
    for name, cells in columns.items():
        values = expected[name] if name in expected else arrays[name]
        assert_array_equal(np.array(cells, values.dtype), values)


def check_vtu(path: Path, arrays: Arrays) -> None:
    ElementTree.parse(path)
    mesh = meshio.read(path)
    count, dimension = arrays["positions"].shape

    def assert_vectors(three: Any, prefix: str, vectors: Any) -> None:
        extra = [mesh.point_data[prefix + axis] for axis in AXES[3:dimension]]
        padding = np.zeros((count, max(0, 3 - dimension)))
        assert_array_equal(np.column_stack([three, *extra]), np.hstack([vectors, padding]))

    assert_vectors(mesh.points, "", arrays["positions"])
    assert_array_equal(mesh.cells_dict["vertex"].ravel(), np.arange(count))
    if "normals" in arrays:
        assert_vectors(mesh.point_data["normals"], "n", arrays["normals"])
        groups = {name: number.item() for name, number in mesh.field_data.items()}
        assert groups == {printable(name): i for i, name in enumerate(arrays["group_names"])}
    for name, values in arrays.items():
        if values.shape == (count,) and name != "halos":
            assert_array_equal(mesh.point_data[name], values)
    assert mesh.point_data["cell"].shape == mesh.point_data["thread"].shape == (count,)


def check_hdf5(path: Path, arrays: Arrays) -> None:
    points, kind = arrays["positions"], arrays["kind"]
    boundary, group = kind == 1, arrays.get("group", 0)
    medusa = {
        "pos": points.T,
        "types": np.choose(kind, [1, -1 - group, 0]).astype("int32"),
        "bmap": np.where(boundary, np.cumsum(boundary) - 1, -1).astype("int32"),
        "normals": arrays.get("normals", points)[boundary].T,
        "kind": kind.astype("int32"),
    }
    if "stencils" in arrays:
        medusa["supports"] = arrays["stencils"].T
    with h5py.File(path) as file:
        count = file["domain"].attrs["N"]
        assert count == len(points) and count.dtype == np.int32 and count.shape == ()
        assert set(file["domain"]) == set(medusa)
        for name, values in medusa.items():
            assert_array_equal(file["domain"][name][()], values, strict=True)
        others = set(arrays) - {"positions", "normals"}
        assert set(file) == others | {"domain"}
        for name in others:
            if name.endswith("_names"):
                assert list(file[name].asstr()) == list(arrays[name])
            else:
                assert_array_equal(file[name][()], arrays[name], strict=True)


def check_links(arrays: Arrays) -> None:
    points, stencils, part = arrays["positions"], arrays["stencils"], arrays["part"]
    ghosts = np.flatnonzero(arrays["kind"] == 2)
    assert_array_equal(np.flatnonzero(arrays["boundary_of"] >= 0), ghosts)
    base = arrays["boundary_of"][ghosts]
    step = arrays["h"][base, None] * arrays["normals"][base]
    assert_allclose(points[ghosts] - points[base], step, atol=1e-8)

    distances = np.linalg.norm(points[:, None] - points, axis=2)
    assert_array_equal(stencils[:, 0], np.arange(len(points)))
    nearest = np.sort(distances)[:, : stencils.shape[1]]
    assert_allclose(np.take_along_axis(distances, stencils, 1), nearest)

    sizes = np.diff(arrays["part_offsets"])
    assert_array_equal(part, np.repeat(np.arange(len(sizes)), sizes))
    for number, halo in enumerate(np.split(arrays["halos"], arrays["halo_offsets"][1:-1])):
        used = np.unique(stencils[part == number])
        assert_array_equal(halo, used[part[used] != number])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--group", help="the name that the only group must have")
    parser.add_argument("--field", help="a field that must equal h")
    args = parser.parse_args()
    for folder in args.folders:
        arrays = dict(np.load(folder / "a.npz", allow_pickle=False))
        points = np.load(folder / "a.npy", mmap_mode="r")
        assert points.dtype == np.float64 and points.ndim == 2
        assert_array_equal(points, arrays["positions"])
        check_csv(folder / "a.csv", arrays)
        check_vtu(folder / "a.vtu", arrays)
        check_hdf5(folder / "a.h5", arrays)
        if "part" in arrays:
            check_links(arrays)
        if args.group:
            assert list(arrays["group_names"]) == [args.group]
        if args.field:
            assert_array_equal(arrays[args.field], arrays["h"])


if __name__ == "__main__":
    main()
