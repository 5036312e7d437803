#!/usr/bin/env python3
"""Print the table of docs/quality.md: the error of an RBF-FD solve on plain and on preset nodes.

    scripts/solve_table.py ../shared

The folder has the independent solver solve_check.py, cases/ and meshes/. The solver needs numpy,
scipy and treverhines-rbf. Flags after the options go to every fill.
"""

import argparse
import os
import runpy
import subprocess
import tempfile
from collections.abc import Callable
from functools import cache
from multiprocessing import Pool
from pathlib import Path
from statistics import median
from typing import NamedTuple

os.environ.setdefault("OMP_NUM_THREADS", "1")

import numpy as np


class Problem(NamedTuple):
    domain: str
    spacing: str
    dimension: int
    peer: float


# The last figure is the median error on nodes of the Python package RBF, at a like count.
PROBLEMS = [
    Problem("cases/L.wkt", "0.025", 2, 1.6e-3),
    Problem("cases/plate.wkt", "0.02", 2, 1.1e-3),
    Problem("cases/aerofoil.wkt", "0.06 --grade 0.006,0.15 --grade-from ring1", 2, 5.6e-3),
    Problem("heatsink2d", "0.075", 2, 1.7e-3),
    Problem("box:0,0,0:1,1,1", "0.065", 3, 4.3e-2),
    Problem("meshes/fandisk.obj", "0.17", 3, 6.4e-3),
    Problem("meshes/rocker-arm.obj", "0.022", 3, 1.7e-3),
    Problem("meshes/spot.obj", "0.056", 3, 4.5e-3),
    Problem("heatsink3d", "0.27", 3, 9.6e-3),
]


@cache
def solver() -> Callable[[dict[str, object], int], float]:
    error: Callable[[dict[str, object], int], float] = runpy.run_path("solve_check.py")["error"]
    return error


def solve(call: list[str], order: int) -> tuple[float, int]:
    """The error on the nodes that `call` makes, and their number without ghosts."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "nodes.npz")
        subprocess.run([*call, "--out", path], check=True, stderr=subprocess.DEVNULL)
        nodes = dict(np.load(path))
    return solver()(nodes, order), int((nodes["kind"] != 2).sum())


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--command", type=Path, help="by default it is built")
    args, more = parser.parse_known_args()
    if args.command is None:
        subprocess.run(["cargo", "build", "--release"], check=True)
    built = Path(os.environ.get("CARGO_TARGET_DIR", "target"), "release", "nodefill")
    command = [str((args.command or built).resolve()), "fill", *more]
    os.chdir(args.folder)

    print("| domain | h | order | `--ghosts` | nodes | preset | nodes | peer |")
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    with Pool() as pool:
        for order, (domain, spacing, dimension, peer) in [(o, p) for o in (2, 4) for p in PROBLEMS]:
            if (order, dimension) == (4, 3):
                continue
            cells = [Path(domain).name, spacing.split()[0], str(order)]
            for flags in ["--ghosts", "--preset rbf-fd" + " --stencil 35" * (order == 4)]:
                job = f"--domain {domain} --spacing {spacing} --reproducible {flags}"
                calls = [
                    (command + f"{job} --seed {seed} --scale {1 + seed % 5 / 200}".split(), order)
                    for seed in range(args.seeds)
                ]
                errors, counts = zip(*pool.starmap(solve, calls, 1), strict=True)
                cells += [f"{median(errors):.2e} / {max(errors):.1e}", f"{median(counts):,.0f}"]
            cells.append(f"{peer:.1e}" if order == 2 else "")
            print("|", " | ".join(cells).replace("e-0", "e-"), "|", flush=True)


if __name__ == "__main__":
    main()
