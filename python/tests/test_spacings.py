import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator
from support import SQUARE, assert_promises, assert_same, in_unit_box

import nodefill as nf


@pytest.mark.parametrize("shape", [(9,), (7, 4), (3, 4, 5)])
def test_a_grid_is_multilinear_and_constant_beyond(shape):
    dimension = len(shape)
    values = (
        np.random.default_rng(0).uniform(1, 1.4, shape[::-1]).T * [0.01, 0.03, 0.08][dimension - 1]
    )
    theirs = RegularGridInterpolator([np.linspace(0.1, 0.9, count) for count in shape], values)
    lo, hi = [0] * dimension, [1] * dimension
    nodes = nf.fill(nf.Box(lo, hi), nf.Grid(values, [0.1] * dimension, [0.9] * dimension))
    assert_promises(nodes, in_unit_box, lambda p: theirs(p.clip(0.1, 0.9)), lo, hi)


def test_a_grids_bound_on_its_slope_finds_a_dip_between_the_nodes():
    x, y = np.meshgrid(*[np.linspace(0, 1, 801)] * 2, indexing="ij")
    values = np.minimum(0.01, 0.0005 + 0.9 * np.hypot(x - 0.4, y - 0.7))
    for seed in range(3):
        nodes = nf.fill(SQUARE, nf.Grid(values, [0, 0], [1, 1]), seed=seed)
        assert np.linalg.norm(nodes.positions - [0.4, 0.7], axis=1).min() <= 1.3 * 0.0005


def test_an_image_has_its_first_row_at_the_top():
    image = np.array([[2, 4], [6, 8]], dtype=np.uint8)
    nodes = nf.fill(nf.Box([0, 0], [4, 2]), nf.Grid.from_image(image, [0, 0], [4, 2]), scale=0.02)
    x, y = nodes.positions.T
    expected = 2 + 2 * ((x - 1) / 2).clip(0, 1) + 4 * (1.5 - y).clip(0, 1)
    np.testing.assert_allclose(nodes.h, 0.02 * expected)


def test_points_with_values_are_the_commands_table():
    points = np.random.default_rng(0).random((50, 2))
    values = 0.03 + 0.2 * points[:, 0]
    np.savetxt("h.csv", np.c_[points, values], delimiter=",", header="x,y,h", comments="")
    options = {"max_slope": 0.1, "reproducible": True}
    assert_same(nf.fill(SQUARE, (points, values), **options), nf.fill(SQUARE, "h.csv", **options))


def test_max_slope_lowers_a_grid():
    values = np.full((11, 11), 0.5)
    values[0, 0] = 0.02
    nodes = nf.fill(SQUARE, nf.Grid(values, [0, 0], [1, 1]), max_slope=0.1)
    np.testing.assert_allclose(nodes.h, 0.02 + 0.1 * np.hypot(*nodes.positions.T), atol=0.01)
