import errno
import os
import warnings

import numpy as np
import pytest
import pyvista
import shapely
import trimesh
from support import SQUARE, python

import nodefill as nf

TRIANGLE = [[0, 0], [1, 0], [0, 1]]


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"spacing": -1}, ValueError, "spacing is -1.0, but must be positive"),
        ({"spacing": np.nan}, ValueError, "spacing is nan"),
        ({"spacing": True}, TypeError, "spacing must be a number"),
        ({"spacing": np.ones((3, 3))}, TypeError, "nodefill.Grid"),
        ({"spacing": "1 + sqr(x)"}, ValueError, "^spacing: invalid formula at column 5"),
        ({"spacing": "z"}, ValueError, "mismatched dimensions"),
        ({"spacing": 1e-6}, ValueError, "more than the max_nodes limit"),
        ({"spacing": 2e-5, "max_nodes": 1e10, "stencil": 999}, MemoryError, "MB of memory"),
        ({"spacing": (TRIANGLE, [1, 1])}, ValueError, "for 3 points"),
        ({"spacing": (TRIANGLE, [1, 0, 1])}, ValueError, r"spacing\[1\] is 0.0"),
        ({"spacing": nf.Grid([1, 1], 0, 1)}, ValueError, "the grid has 1, but the domain has 2"),
        (
            {"max_slope": 0.1},
            ValueError,
            "^max_slope needs a table as spacing, or per_circle or across$",
        ),
        ({"threads": 0}, ValueError, "^invalid value '0' for 'threads': it must be a whole"),
        ({"threads": "2"}, TypeError, "threads must be a number, not str"),
        ({"relax": 1.5}, ValueError, "'1.5' for 'relax'"),
        ({"seed": -1}, ValueError, "'-1' for 'seed'"),
        ({"count": np.inf}, ValueError, "'inf' for 'count'"),
        ({"count": 10, "scale": 1}, ValueError, "'scale' cannot be used with 'count'"),
        ({"boundary": "no"}, TypeError, "boundary must be True or False"),
        ({"strategy": "fast"}, ValueError, "is not lock-free"),
        ({"grade_from": "xmin"}, ValueError, "not provided: grade$"),
        ({"ghosts_for": "nowhere"}, ValueError, "nowhere"),
        ({"ghosts_for": []}, ValueError, "ghosts_for is empty"),
        ({"ghosts": False, "ghost_layers": 2}, ValueError, "ghosts is false, but"),
        ({"group": ["x < 0"]}, TypeError, "group must be a dict"),
        ({"group": {" ": "x < 0"}}, ValueError, "must not be blank"),
        ({"start": [2, 2]}, ValueError, "outside the domain"),
        ({"start": [0.5, 0.5, 0.5]}, ValueError, "^start: mismatched dimensions"),
        ({"existing": [[0, np.inf]]}, ValueError, r"existing\[0, 1\] is inf"),
        ({"existing": [[0, 1], [2]]}, ValueError, "rows differ in length"),
        ({"existing": [["0", "1"]]}, TypeError, "existing must be real numbers"),
        ({"subtract": nf.Ball([0, 0, 0], 1)}, ValueError, "^subtract: mismatched dimensions"),
        ({"subtract": SQUARE}, ValueError, "the domain is empty"),
        ({"out": "a.xyz"}, ValueError, "unknown file extension"),
        ({"out": "no/a.npz"}, FileNotFoundError, "no/a.npz"),
        ({"progress": "yes"}, TypeError, "progress must be"),
        ({"bounds": [[0, 0], [1, 1]]}, TypeError, "bounds go only with"),
        ({"domain": 7}, TypeError, "a domain must be .* not int"),
        ({"domain": "clover"}, ValueError, "unknown domain.*clover2d"),
        ({"domain": "part.geo"}, ValueError, "gmsh part.geo"),
        ({"domain": "box:0,0,0,0,0,0,0:1,1,1,1,1,1,1"}, ValueError, "has 7 dimensions"),
        ({"domain": np.sin}, TypeError, "needs bounds"),
        ({"domain": lambda p: 1 * (p[:, 0] > 0), "bounds": [-1, 1]}, TypeError, "only 0 and 1"),
        ({"domain": ([0, 0], [1, 1])}, ValueError, "nodefill.Box"),
        ({"domain": (TRIANGLE, [[1, 2, 3]])}, ValueError, r"faces\[0, 2\] is 3.*from 0 to 2"),
        ({"domain": (TRIANGLE, [[0, 1, 1.5]])}, ValueError, "must be whole"),
        ({"domain": (TRIANGLE, [])}, ValueError, "no faces"),
        (
            {"domain": (np.array(list(np.ndindex(2, 2, 2))), [range(8)])},
            ValueError,
            "far from flat",
        ),
        ({"domain": (np.eye(4)[:, :3], [[0, 1, 2, 3]])}, ValueError, "far from flat"),
        ({"domain": pyvista.PolyData()}, ValueError, "no faces"),
        ({"domain": [SQUARE, SQUARE]}, TypeError, "a domain must be .* not list"),
        ({"domain": shapely.Point(0, 0)}, ValueError, "^the object has no Polygon"),
    ],
)
def test_bad_input_names_its_cause(keywords, error, message):
    with pytest.raises(error, match=message):
        nf.fill(**{"domain": SQUARE, "spacing": 0.1} | keywords)
    assert os.listdir() == []


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: nf.Box([0, 0], [1]), "lo has 2, but hi has 1"),
        (lambda: nf.Box([0, 1], [1, 0]), "the box is empty"),
        (lambda: nf.Ball([0] * 7, 1), "1 to 6 dimensions"),
        (lambda: nf.Ball([0], 0), "radius is 0.0"),
        (lambda: nf.Polygon(TRIANGLE[:2]), "3 or more"),
        (lambda: nf.Grid([[1, np.nan]], [0, 0], [1, 1]), r"values\[0, 1\] is nan"),
        (lambda: nf.Grid([1, 2], [0, 0], [1, 1]), "an axis for each"),
        (lambda: nf.check([], SQUARE), "no nodes"),
    ],
)
def test_a_bad_shape_is_refused_at_once(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_a_missing_file_has_its_number_and_a_broken_one_its_place(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"part\.stl") as caught:
        nf.fill("part.stl")
    assert caught.value.errno == errno.ENOENT
    (tmp_path / "a --b.obj").write_text("v 0 0 0\nf 1 1 9\n")
    with pytest.raises(ValueError, match=r"a --b\.obj: line 2, column 7"):
        nf.fill("a --b.obj")


@pytest.mark.parametrize("extension", ["csv", "npy", "npz", "vtu", "h5", "png", "svg"])
def test_a_write_that_the_system_refuses_has_its_number(extension):
    done = python(f"""
        import resource
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
        try:
            nf.fill(nf.Box([0, 0], [1, 1]), 0.005, out="a.{extension}")
        except OSError as error:
            print(error.errno, error.strerror)
    """)
    assert done.stdout.startswith(f"{errno.EFBIG} a.{extension}: cannot be written"), done.stderr
    assert "os error" not in done.stdout and os.listdir() == []


def test_a_name_that_looks_like_a_flag_is_quoted_as_it_is():
    with pytest.warns(nf.NodefillWarning, match="^group --max-slope: no"):
        nf.fill(SQUARE, 0.5, group={"--max-slope": "x > 5"})
    with pytest.raises(ValueError, match=r"^region --a-b: mismatched"):
        nf.fill(SQUARE, 0.5, region={"--a-b": nf.Box(0, 1)})


def test_warnings_point_at_the_caller_and_can_be_errors(capfd):
    ball = trimesh.creation.icosphere(2)
    leaky = (ball.vertices, ball.faces[1:])
    with pytest.warns(nf.NodefillWarning, match="hole") as caught:
        nodes = nf.fill(leaky, 0.5)
    assert [each.filename for each in caught] == [__file__]
    assert nodes.report["warnings"] == [str(caught[0].message)]
    with warnings.catch_warnings(), pytest.raises(nf.NodefillWarning, match=r"^group a: no"):
        warnings.simplefilter("error")
        nf.fill(SQUARE, 0.5, group={"a": "x > 5"})
    assert capfd.readouterr() == ("", "")
