#!/usr/bin/env python3
"""Print the table and draw the plot of docs/curved.md: the error of a solve on a CAD part against h.

    scripts/convergence.py MODEL [--out docs/images/convergence.svg]

The nodes come from the model's facets, from those with --smooth, and from the model itself. The
boundary data are always taken on the model's own faces, as a user's would be. It needs NumPy,
SciPy, Matplotlib and Gmsh.
"""

import argparse
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path
from statistics import median
from typing import Any

import gmsh
import numpy as np
from matplotlib.figure import Figure
from poisson_error import Floats, poisson_error

SPACINGS = [0.085, 0.06, 0.042]

# The elements round a circle in the file of facets.
FACETS = 40


def on_model(nodes: Mapping[str, Any]) -> tuple[Floats, Floats]:
    """The positions and normals, with those of the boundary nodes taken from Gmsh's open model.

    Each such node goes to the nearest face that faces its way. One on a sharp edge has no such
    face, and stays as it is.
    """
    points, normals = nodes["positions"].copy(), nodes["normals"].copy()
    least = np.where(nodes["kind"] == 1, 0.2 * nodes["h"], 0)
    for _, face in gmsh.model.getEntities(2):
        lo, hi = np.reshape(gmsh.model.getBoundingBox(2, face), (2, 3))
        beyond = np.linalg.norm(nodes["positions"] - nodes["positions"].clip(lo, hi), axis=1)
        for node in np.flatnonzero(beyond < least):
            foot, at = gmsh.model.getClosestPoint(2, face, nodes["positions"][node])
            normal = gmsh.model.getNormal(face, at)
            cosine = normal @ nodes["normals"][node]
            distance = np.linalg.norm(foot - nodes["positions"][node])
            if (
                distance < least[node]
                and abs(cosine) > 0.98
                and gmsh.model.isInside(2, face, at, True)
            ):
                least[node], points[node], normals[node] = distance, foot, np.sign(cosine) * normal
    return points, normals


def measure(call: list[str], folder: Path) -> tuple[float, float]:
    """The error of a solve on the nodes of `call`, and that of their worst normal in degrees."""
    subprocess.run([*call, "--out", folder / "nodes.npz"], check=True, stderr=subprocess.DEVNULL)
    nodes = dict(np.load(folder / "nodes.npz"))
    true = on_model(nodes)
    worst = np.linalg.norm(true[1] - nodes["normals"], axis=1).max()
    return poisson_error(nodes, 4, true), float(np.degrees(worst))


def draw(errors: Mapping[str, list[float]], path: Path) -> None:
    figure = Figure(figsize=(5.5, 3.8), layout="constrained")
    axes = figure.subplots()
    for (name, own), style in zip(errors.items(), ["s-", "x--", "o-"], strict=True):
        axes.loglog(SPACINGS, own, style, label=name.replace("`", ""), fillstyle="none")
    slope = 0.3 * errors["STEP"][0] * (np.array(SPACINGS) / SPACINGS[0]) ** 4
    axes.loglog(SPACINGS, slope, ":", color="grey", label="fourth order")
    axes.set_xticks([], minor=True)
    axes.set_xticks(SPACINGS, [str(h) for h in SPACINGS])
    axes.set(xlabel="h", ylabel="relative maximum error")
    axes.legend()
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("model", type=Path)
    parser.add_argument("--out", type=Path, help="an .svg file for the plot")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--command", default="target/release/nodefill")
    args = parser.parse_args()

    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", FACETS)
    gmsh.open(str(args.model))
    gmsh.model.mesh.generate(2)
    errors: dict[str, list[float]] = {}
    print("| domain | worst normal |", " | ".join(f"h = {h}" for h in SPACINGS), "|")
    print("|---|" + "--:|" * (1 + len(SPACINGS)))
    with tempfile.TemporaryDirectory() as folder:
        gmsh.write(facets := f"{folder}/facets.stl")
        domains = {"STL": [facets], "STL, `--smooth`": [facets, "--smooth"], "STEP": [args.model]}
        for name, domain in domains.items():
            job = [args.command, "fill", "--domain", *domain, "--reproducible"]
            job += ["--preset", "rbf-fd", "--stencil", "70"]
            runs = [
                [
                    measure([*job, f"--spacing={h}", f"--seed={seed}"], Path(folder))
                    for seed in range(args.seeds)
                ]
                for h in SPACINGS
            ]
            errors[name] = [median(error for error, _ in own) for own in runs]
            worst = max(angle for own in runs for _, angle in own)
            cells = [f"{error:.1e}".replace("e-0", "e-") for error in errors[name]]
            print(f"| {name} | {worst:.2g}° |", " | ".join(cells), "|", flush=True)
    if args.out:
        draw(errors, args.out)


if __name__ == "__main__":
    main()
