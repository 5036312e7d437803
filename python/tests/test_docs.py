"""The examples in docstrings, manuals and files run."""

import doctest
import inspect
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from support import FIXTURES, ROOT

import nodefill as nf

PUBLIC = {name: getattr(nf, name) for name in nf.__all__ if name != "__version__"}
METHODS = {
    f"{owner}.{name}": method
    for owner in PUBLIC
    if inspect.isclass(PUBLIC[owner])
    for name, method in inspect.getmembers(PUBLIC[owner], inspect.isroutine)
    if not name.startswith("_") and name in vars(PUBLIC[owner])
}
DOCUMENTED = {"nodefill": nf} | PUBLIC | METHODS


@pytest.mark.parametrize("name", DOCUMENTED)
def test_a_docstring_and_its_examples(name):
    assert DOCUMENTED[name].__doc__
    names = {"nf": nf, "np": np}
    examples = doctest.DocTestParser().get_doctest(DOCUMENTED[name].__doc__, names, name, None, 0)
    assert doctest.DocTestRunner().run(examples).failed == 0


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_python_in_a_page(page, monkeypatch):
    if page == "README.md":
        pytest.importorskip("gmsh")
        monkeypatch.syspath_prepend(ROOT / "python/examples")
        shutil.copy(ROOT / "python/examples/bracket.step", ".")
    blocks = re.findall(
        r"^```python\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE
    )
    names = {}
    exec("\n".join(blocks), names)  # noqa: S102
    assert len(names["nodes"]) > 100
    if page == "README.md":
        # Heat flows from the hot bore to the cold one, so all else is between them.
        temperatures = names["T"][nf.load("bracket.vtu").mask(kind="interior")]
        assert 20 < temperatures.min() < 30 and 90 < temperatures.max() < 100
        # Finer nodes give 22 to 23 at either bore.
        assert 55 < names["mean"] < 62 and 20 < names["heat"] < 25


def example(name, *arguments):
    words = [sys.executable, ROOT / "python/examples" / name, *arguments]
    return subprocess.run(words, stdout=subprocess.PIPE, text=True, check=True).stdout


def test_a_mesh_file_becomes_a_solution():
    printed = example("mesh_to_solution.py", FIXTURES / "ell.obj")
    assert float(re.search(r"largest error: (\S+)", printed)[1]) < 0.01
    assert sorted(os.listdir()) == ["solution.png", "solution.vtu"]


def test_adaptive_nodes_beat_uniform_ones_at_an_equal_count():
    printed = example("adaptive_corner.py")
    rows = re.findall(r"(\d+) nodes, largest error (\S+)", printed)
    *_, (last_count, adaptive), (count, uniform) = np.array(rows, dtype=float)
    assert last_count < 1.05 * count and adaptive < uniform / 5
    assert int(re.findall(r"(\d+) kept", printed)[-1]) > 0.7 * last_count


def test_an_array_of_discs_has_its_known_conductivity():
    found, known = re.search(
        r"conductivity (\S+), known (\S+)", example("periodic_discs.py")
    ).groups()
    assert float(found) == pytest.approx(float(known), rel=3e-3)
    assert os.listdir() == ["discs.png"]


def test_a_solution_jumps_across_a_crack():
    printed = example("around_a_crack.py")
    assert float(re.search(r"largest error (\S+)", printed)[1]) < 0.02
    assert float(re.search(r"largest jump (\S+),", printed)[1]) == pytest.approx(1, rel=0.01)
    assert os.listdir() == ["crack.png"]
