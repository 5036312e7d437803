"""The timings of docs/python.md: python python/benches/timings.py [callables] [peers]

Contenders take turns, and each time is the median of its runs. The peers need SciPy and
treverhines-rbf, and the compiled functions Numba.
"""

import logging
import statistics
import sys
import time
from collections.abc import Callable, Sized
from typing import Any

import numba
import numpy as np
from rbf.pde.nodes import poisson_disc_nodes
from scipy.stats import qmc

import nodefill as nf

Contenders = dict[str, Callable[[], Sized]]


def race(contenders: Contenders, repeats: int) -> list[tuple[str, int, float]]:
    """The name, the number of nodes and the seconds of each."""
    counts, seconds = {}, dict[str, list[float]]()
    for _ in range(repeats):
        for name, contender in contenders.items():
            start = time.perf_counter()
            counts[name] = len(contender())
            seconds.setdefault(name, []).append(time.perf_counter() - start)
    return [(name, counts[name], statistics.median(seconds[name])) for name in contenders]


def spacings(dimension: int, h: float, **options: Any) -> Contenders:
    box = nf.Box([0] * dimension, [1] * dimension)
    xs, hs = np.array([0, 0.5, 1]), np.array([1.5 * h, h, 1.5 * h])
    compiled = numba.cfunc("float64(CPointer(float64))")(lambda p: h + h * abs(p[0] - 0.5))
    return {
        "formula": lambda: nf.fill(box, f"{h} + {h} * abs(x - 0.5)", **options),
        "traced": lambda: nf.fill(box, lambda p: h + h * abs(p[:, 0] - 0.5), **options),
        "compiled": lambda: nf.fill(box, compiled, **options),
        "called": lambda: nf.fill(box, lambda p: np.interp(p[:, 0], xs, hs), **options),
    }


def inside_tests(dimension: int, h: float, **options: Any) -> Contenders:
    """A box under a gabled roof."""
    lo, hi, xs, ys = (
        [0] * dimension,
        [1] * dimension,
        np.array([0, 0.5, 1]),
        np.array([0.5, 1, 0.5]),
    )
    compiled = numba.cfunc("boolean(CPointer(float64))")(lambda p: p[1] < 1 - abs(p[0] - 0.5))

    def contender(test: Any) -> Callable[[], Sized]:
        return lambda: nf.fill(nf.Region(lo, hi, test), h, **options)

    return {
        "formula": contender("y < 1 - abs(x - 0.5)"),
        "traced": contender(lambda p: p[:, 1] < 1 - abs(p[:, 0] - 0.5)),
        "compiled": contender(compiled),
        "called": contender(lambda p: p[:, 1] < np.interp(p[:, 0], xs, ys)),
    }


def callables() -> None:
    print("| job | nodes | formula, s | traced | compiled | called |\n|---|---|---|---|---|---|")
    jobs = {
        "spacing, 1-D": spacings(1, 8.1e-7),
        "spacing, 2-D": spacings(2, 7.6e-4),
        "spacing, 3-D": spacings(3, 7.6e-3),
        "inside test, 2-D": inside_tests(2, 8e-4),
        "inside test, 3-D": inside_tests(3, 8.4e-3),
        "spacing, 2-D, `reproducible`": spacings(2, 7.6e-4, reproducible=True),
        "spacing, 2-D, the preset": spacings(2, 7.9e-4, preset="rbf-fd"),
        "spacing, 3-D, the preset": spacings(3, 8.3e-3, preset="rbf-fd"),
        "inside test, 2-D, the preset": inside_tests(2, 8.4e-4, preset="rbf-fd"),
        "inside test, 3-D, the preset": inside_tests(3, 9.2e-3, preset="rbf-fd"),
    }
    for job, contenders in jobs.items():
        (_, count, formula), *others = race(contenders, 3 if "preset" in job else 7)
        ratios = " | ".join(f"{seconds / formula:.1f}" for _, _, seconds in others)
        print(f"| {job} | {count / 1e6:.2f} M | {formula:.2f} | {ratios} |", flush=True)


def box_for_rbf(dimension: int) -> tuple[Any, Any]:
    if dimension == 2:
        return np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]]), [[0, 1], [1, 2], [2, 3], [3, 0]]
    sides = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
    triangles = [triangle for a, b, c, d in sides for triangle in ([a, b, c], [a, c, d])]
    return np.array(list(np.ndindex(2, 2, 2)), dtype=float), triangles


def with_peers(dimension: int, h: Any) -> Contenders:
    """SciPy has neither a variable h nor boundary nodes. RBF is spared its relaxation."""
    box, (vertices, simplices) = nf.Box([0] * dimension, [1] * dimension), box_for_rbf(dimension)
    contenders: Contenders = {
        "nodefill": lambda: nf.fill(box, h, boundary=True, trace=False),
        "one thread": lambda: nf.fill(box, h, boundary=True, trace=False, threads=1),
        "RBF": lambda: poisson_disc_nodes(h, (vertices, simplices), iterations=0)[0],
    }
    if not callable(h):
        contenders["SciPy"] = lambda: qmc.PoissonDisk(dimension, radius=h).fill_space()
    return contenders


def peers() -> None:
    logging.getLogger("rbf").setLevel(logging.ERROR)
    print("| job | nodefill | on one thread | RBF | SciPy |\n|---|---|---|---|---|")
    jobs = {
        "square, h 0.0125": with_peers(2, 0.0125),
        "cube, h 0.08": with_peers(3, 0.08),
        "square, a callable": with_peers(2, lambda p: np.interp(p[:, 0], [0, 1], [0.008, 0.02])),
    }
    for job, contenders in jobs.items():
        results = race(contenders, 3)
        cells = [f"{1e3 * seconds:,.1f} ({count:,})" for _, count, seconds in results] + [""]
        print(f"| {job} | {' | '.join(cells[:4])} |", flush=True)


if __name__ == "__main__":
    for section in sys.argv[1:] or ["callables", "peers"]:
        {"callables": callables, "peers": peers}[section]()
        print()
