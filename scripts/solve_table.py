#!/usr/bin/env python3
"""Print the table of docs/quality.md: the error of an RBF-FD solve on plain and on preset nodes.

    scripts/solve_table.py [--meshes FOLDER]

It needs NumPy and SciPy. The rows of three public meshes also need a folder that has those; see
"Public meshes" in docs/performance.md. Flags after the options go to every fill.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from multiprocessing import Pool
from pathlib import Path
from statistics import median
from typing import NamedTuple

os.environ.setdefault("OMP_NUM_THREADS", "1")

import numpy as np
from poisson_error import Floats, poisson_error


class Problem(NamedTuple):
    domain: str
    spacing: str
    dimension: int
    peer: float


# The last figure is the median error on nodes of the Python package RBF, at a like count.
PROBLEMS = [
    Problem("L.wkt", "0.025", 2, 1.6e-3),
    Problem("plate.wkt", "0.02", 2, 1.1e-3),
    Problem("aerofoil.wkt", "0.06 --grade 0.006,0.15 --grade-from ring1", 2, 5.6e-3),
    Problem("heatsink2d", "0.075", 2, 1.7e-3),
    Problem("box:0,0,0:1,1,1", "0.065", 3, 4.3e-2),
    Problem("fandisk.obj", "0.17", 3, 6.4e-3),
    Problem("rocker-arm.obj", "0.022", 3, 1.7e-3),
    Problem("spot.obj", "0.056", 3, 4.5e-3),
    Problem("heatsink3d", "0.27", 3, 9.6e-3),
]


def circle(x: float, y: float, radius: float) -> Floats:
    angles = np.linspace(0, 2 * np.pi, 256, endpoint=False)
    return np.column_stack([x + radius * np.cos(angles), y + radius * np.sin(angles)])


def aerofoil() -> Floats:
    """NACA 0012 with a chord of 1 and a closed trailing edge."""
    x = (1 - np.cos(np.linspace(0, np.pi, 200))) / 2
    y = 0.6 * (0.2969 * np.sqrt(x) + np.polyval([-0.1036, 0.2843, -0.3516, -0.126, 0], x))
    return np.vstack([np.column_stack([x, -y])[1:], np.column_stack([x, y])[-2::-1]])


def write_polygons(folder: Path) -> None:
    holes = [circle(0.5, 0.5, 0.2), circle(1.2, 0.3, 0.1), circle(1.5, 0.7, 0.05)]
    polygons = {
        "L.wkt": [np.array([[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]])],
        "plate.wkt": [np.array([[2, 1], [2, 0], [0, 0], [0, 1]]), *holes],
        "aerofoil.wkt": [np.array([[-1, -1], [-1, 1], [2, 1], [2, -1]]), aerofoil()],
    }
    for name, rings in polygons.items():
        texts = [", ".join(f"{x} {y}" for x, y in [*ring, ring[0]]) for ring in rings]
        (folder / name).write_text(f"POLYGON (({'), ('.join(texts)}))")


def solve(call: list[str], order: int) -> tuple[float, int]:
    """The error on the nodes that `call` makes, and their number without ghosts."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "nodes.npz")
        subprocess.run([*call, "--out", path], check=True, stderr=subprocess.DEVNULL)
        nodes = dict(np.load(path))
    return poisson_error(nodes, order), int((nodes["kind"] != 2).sum())


def print_row(command: list[str], problem: Problem, order: int, seeds: int) -> None:
    cells = [problem.domain, problem.spacing.split()[0], str(order)]
    for flags in ["--ghosts", "--preset rbf-fd" + " --stencil 35" * (order == 4)]:
        job = f"--spacing {problem.spacing} --reproducible {flags}"
        calls = [
            (command + f"{job} --seed {seed} --scale {1 + seed % 5 / 200}".split(), order)
            for seed in range(seeds)
        ]
        with Pool() as pool:
            errors, counts = zip(*pool.starmap(solve, calls, 1), strict=True)
        cells += [f"{median(errors):.2e} / {max(errors):.1e}", f"{median(counts):,.0f}"]
    cells.append(f"{problem.peer:.1e}" if order == 2 else "")
    print("|", " | ".join(cells).replace("e-0", "e-"), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter, allow_abbrev=False
    )
    meshes = os.environ.get("NODEFILL_MESHES", ".")
    parser.add_argument("--meshes", type=Path, default=meshes, help="by default $NODEFILL_MESHES")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--command", type=Path, help="by default it is built")
    args, more = parser.parse_known_args()
    if args.command is None:
        subprocess.run(["cargo", "build", "--release"], check=True)
    built = Path(os.environ.get("CARGO_TARGET_DIR", "target"), "release", "nodefill")
    command = [str((args.command or built).resolve()), "fill", *more]

    print("| domain | h | order | `--ghosts` | nodes | preset | nodes | peer |")
    print("|---|---|--:|--:|--:|--:|--:|--:|", flush=True)
    with tempfile.TemporaryDirectory() as polygons:
        write_polygons(Path(polygons))
        folders = {".wkt": polygons, ".obj": args.meshes}
        rows = [(2, each) for each in PROBLEMS] + [(4, p) for p in PROBLEMS if p.dimension == 2]
        for order, problem in rows:
            domain = Path(folders.get(Path(problem.domain).suffix, ""), problem.domain)
            if domain.suffix and not domain.exists():
                print(f"skipped: --meshes has no {problem.domain}", file=sys.stderr)
            else:
                print_row([*command, "--domain", str(domain)], problem, order, args.seeds)


if __name__ == "__main__":
    main()
