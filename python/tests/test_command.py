"""The package does what the command does, by the same names."""

import inspect
import json
import re
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest
from support import FIXTURES, SQUARE, command

import nodefill as nf

CALLS = [
    ("--domain box:0:1 --spacing 0.01", nf.Box(0, 1), {"spacing": 0.01}),
    ("--domain clover2d", "clover2d", {}),
    (
        "--domain box:0,0:4,2 --subtract hole=ball:1,1:0.5 --spacing 0.05+0.02*x --preset rbf-fd",
        nf.Box([0, 0], [4, 2]) - nf.Ball([1, 1], 0.5, name="hole"),
        {"spacing": lambda p: 0.05 + 0.02 * p[:, 0], "preset": "rbf-fd"},
    ),
    (
        (
            "--domain box:0,0:2,1 --add cap=ball:2,0.5:0.5 --intersect ball:1,0.5:1.4 --inside 'x+y>0.3' "
            "--group 'top=y>0.99' --region core=ball:1,0.5:0.3 --scale 0.05 --ghosts-for cap "
            "--ghosts-for top --ghost-layers 2 --ghost-distance 0.4 --stencil 9 --visible-stencils "
            "--parts 3 --seed 18446744073709551615"
        ),
        "box:0,0:2,1",
        {
            "add": {"cap": nf.Ball([2, 0.5], 0.5)},
            "intersect": ["ball:1,0.5:1.4"],
            "inside": "x+y>0.3",
            "group": {"top": lambda p: p[:, 1] > 0.99},
            "region": {"core": nf.Ball([1, 0.5], 0.3)},
            "scale": 0.05,
            "ghosts_for": ["cap", "top"],
            "ghost_layers": 2,
            "ghost_distance": 0.4,
            "stencil": 9,
            "visible_stencils": True,
            "parts": 3,
            "seed": 2**64 - 1,
        },
    ),
    (
        (
            f"--domain '{FIXTURES}/plate.wkt' --grade 0.05,0.2 --grade-from ring1 --boundary-spacing 1.2 "
            "--maximal --relax 2 --candidates 9 --cells 3 --buckets rtree --portable"
        ),
        FIXTURES / "plate.wkt",
        {
            "grade": (0.05, 0.2),
            "grade_from": "ring1",
            "boundary_spacing": 1.2,
            "maximal": True,
            "relax": 2,
            "candidates": 9,
            "cells": 3,
            "buckets": "rtree",
            "portable": True,
        },
    ),
    (
        "--domain box:-1,-1:1,1 --spacing 0.1 --start -0.5,0.25 --start 0,0 --strategy sequential",
        nf.Box([-1, -1], [1, 1]),
        {"spacing": 0.1, "start": [[-0.5, 0.25], [0, 0]], "strategy": "sequential"},
    ),
    (
        f"--domain '{FIXTURES}/ell.obj' --count 500 --surface-only",
        str(FIXTURES / "ell.obj"),
        {"count": 5e2, "surface_only": True},
    ),
    (
        "--domain ball:0,0,0,0:1 --spacing 0.5 --boundary",
        nf.Ball([0] * 4, 1),
        {"spacing": 0.5, "boundary": True},
    ),
    ("--domain ball:0,0,0,0,0:1 --spacing 0.7", nf.Ball([0] * 5, 1), {"spacing": 0.7}),
    ("--domain ball:0,0,0,0,0,0:1 --spacing 0.9", nf.Ball([0] * 6, 1), {"spacing": 0.9}),
]


@pytest.mark.filterwarnings("ignore::nodefill.NodefillWarning")
@pytest.mark.parametrize(("words", "domain", "keywords"), CALLS, ids=range(len(CALLS)))
def test_a_reproducible_fill_gives_the_commands_arrays_and_files(words, domain, keywords):
    extensions = ["npz", "npy", "csv", "vtu", "h5", "svg"]
    outputs = " ".join(f"--out theirs.{extension}" for extension in extensions)
    done = command(f"fill {words} --reproducible --threads 1 {outputs} --report r.json")
    assert done.returncode == 0, done.stderr

    nodes = nf.fill(domain, **keywords, reproducible=True, threads=3, out="direct.npz")
    with np.load("theirs.npz") as file:
        assert set(nodes.arrays()) == {*file, "cell", "thread"}
        for name in file:
            np.testing.assert_array_equal(getattr(nodes, name), file[name], name, strict=True)
    nodes.save(*(f"ours.{extension}" for extension in extensions))
    for ours in ["direct.npz", *(f"ours.{extension}" for extension in extensions)]:
        assert Path(ours).read_bytes() == Path(ours).with_stem("theirs").read_bytes(), ours
    report = json.loads(Path("r.json").read_text())
    assert set(nodes.report) == set(report)
    assert nodes.report["scale"] == report["scale"]


@pytest.mark.parametrize("function", [nf.fill, nf.check, nf.compare])
def test_every_flag_is_a_keyword_with_its_default(function):
    text = command(f"{function.__name__} --help").stdout
    entries = re.split(r"^ +--(?=[a-z-]+(?: <|\[|\s\s|$))", text, flags=re.MULTILINE)[1:]
    flags = {re.match(r"[a-z-]+", entry)[0].replace("-", "_"): entry for entry in entries}
    parameters = inspect.signature(function).parameters
    assert set(parameters) - {"nodes", "bounds", "progress", "trace", "comm", "project"} == set(
        flags
    )
    for name, entry in flags.items():
        default = parameters[name].default
        if default not in [None, inspect.Parameter.empty] and default is not False:
            shown = ",".join(default) if isinstance(default, tuple) else default
            assert f"[default: {shown}]" in entry


def test_the_presets_switches_can_be_declined():
    nodes = nf.fill(SQUARE, 0.1, preset="rbf-fd", ghosts=False)
    assert set(nodes.kind) == {0, 1} and nodes.stencils.shape[1] == 15
    assert nf.fill(SQUARE, 0.1, ghosts=False).normals is None


def test_check_gives_the_commands_figures_for_a_set_a_file_and_an_array():
    nodes = nf.fill(SQUARE, "0.05 + 0.05*x", out="a.csv")
    done = command("check a.csv --domain box:0,0:1,1 --spacing 0.05+0.05*x --report r.json")
    report = json.loads(Path("r.json").read_text())
    for given in [nodes, "a.csv", Path("a.csv"), nodes.positions.tolist()]:
        quality = nf.check(given, SQUARE, lambda p: 0.05 + 0.05 * p[:, 0])
        assert quality and f"{quality}\n" == done.stdout
        assert (quality.gap, quality.std) == (report["gap"], report["std"])
        counts, edges = quality.histogram
        assert (counts.sum(), len(edges)) == (6 * len(nodes), len(counts) + 1)


def test_check_finds_broken_promises_without_raising():
    points = nf.fill(SQUARE, 0.1).positions
    quality = nf.check(np.vstack([points, points[:1] + 1e-3, [[2, 2]]]), SQUARE, 0.1, out="h.svg")
    assert not quality and quality.outside == 1 and len(quality.breaches) == 2
    assert "broken promises" in repr(quality) and Path("h.svg").exists()


def test_check_knows_the_scale_of_a_fill():
    nodes = nf.fill(SQUARE, "1 + x", count=300)
    quality = nf.check(nodes, SQUARE, "1 + x")
    assert quality and quality.scale == nodes.report["scale"]
    with pytest.warns(nf.NodefillWarning, match="times the spacing"):
        assert not nf.check(nodes, SQUARE, "1 + x", scale=1)


def test_compare_times_each_contender():
    strategies = ["locked", "lock-free"]
    found = nf.compare(
        SQUARE, 0.05, strategy=strategies, threads=[1, 2], repeats=2, report="r.json"
    )
    assert found.promises_hold and "speed-up" in repr(found)
    assert [len(row["runs"]) for row in found.results] == [2] * 8
    assert found.results == json.loads(Path("r.json").read_text())["results"]


def test_the_command_has_its_exit_codes():
    assert command("--version").stdout == f"nodefill {nf.__version__}\n"
    assert command("fill --domain missing.stl --out a.csv").returncode == 1
    assert command("fill --domain clover2d").returncode == 2


def test_the_wheel_is_abi3_and_needs_only_numpy():
    package = metadata.distribution("nodefill")
    assert "-abi3-" in package.read_text("WHEEL") and package.version == nf.__version__
    assert [each for each in package.requires if "extra" not in each] == ["numpy>=1.24"]
