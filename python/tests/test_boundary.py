"""Random combinations of shapes have a true boundary, as judged by boundary_oracle.py.

A seed decides a whole case, of each of the KINDS. NODEFILL_CASES=0:5000 tests more seeds than the usual few, and
NODEFILL_COMMAND names a program to test in place of the installed package's.

`python test_boundary.py FIRST LAST [KIND]` runs the seeds from FIRST to just before LAST. It prints a line
for each that fails, with a command that repeats it, and keeps the input files of those.
"""

import copy
import os
import random
import shlex
import shutil
import struct
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

if __name__ == "__main__":  # The arrays are small, so NumPy's threads would only waste time.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import numpy as np
import pytest
from boundary_oracle import (
    BOUNDARY,
    GHOST,
    INTERFACE,
    ON,
    Oracle,
    Shape,
    Side,
    ball,
    box,
    run,
    unit,
)
from scipy.spatial import cKDTree
from scipy.stats import qmc

import nodefill as nf

AXES = ["x", "y", "z", "x4"]


def edge_sides(corners, names):
    """A Side for each edge of a ring that runs anticlockwise."""
    along = unit(np.roll(corners, -1, axis=0) - corners)
    return [Side(n, n @ p, name) for n, p, name in zip(along[:, ::-1] * [1, -1], corners, names)]


def write_mesh(path, triangles, form):
    """Writes pairs of a group and three corners, with numbers in `form`, or binary without."""
    if form is None:
        records = [struct.pack("<12x9f2x", *corners.ravel()) for _, corners in triangles]
        path.write_bytes(struct.pack("<80xI", len(records)) + b"".join(records))
        return
    lines = []
    for name in dict.fromkeys(name for name, _ in triangles):
        lines.append(f"g {name}" if path.suffix == ".obj" else f"solid {name}")
        for corners in (corners for group, corners in triangles if group == name):
            rows = [" ".join(format(x, form) for x in corner) for corner in corners.tolist()]
            if path.suffix == ".obj":
                lines += [*(f"v {row}" for row in rows), "f -3 -2 -1"]
            else:
                lines += ["facet normal 0 0 0", "outer loop", *(f"vertex {row}" for row in rows)]
                lines += ["endloop", "endfacet"]
        if path.suffix == ".stl":
            lines.append(f"endsolid {name}")
    path.write_text("\n".join(lines) + "\n")


class Case:
    """Draws a job: the `words` of the command, its files in `folder`, and its `oracle`.

    Coordinates are mostly multiples of 0.25, so that many faces coincide. The command gets them
    times `scale`, which makes them numbers that a file has to round.
    """

    def __init__(self, seed, folder):
        self.random, self.folder, self.shapes = random.Random(seed), folder, 0
        choice, chance = self.random.choice, self.chance
        self.d = d = choice([1] + [2] * 11 + [3] * 12 + [4])
        self.scale = choice([1, 1, 0.41, 1 / 0.7])
        self.h = self.random.uniform(*{3: (0.09, 0.17), 4: (0.22, 0.3)}.get(d, (0.04, 0.12)))
        self.h = choice([self.h, self.h, {3: 0.125, 4: 0.25}.get(d, 0.1)])
        # All shapes that are turned are turned alike, so that their faces coincide too.
        self.turn, self.turn_chance = np.eye(d), choice([0, 0.3, 0.3, 1])
        for i in range(choice([1, d - 1]) if d in (2, 3) else 0):
            angle, turn = choice([np.pi / 4, self.random.uniform(0.2, 1.3)]), np.eye(d)
            c, s = np.cos(angle), np.sin(angle)
            turn[i : i + 2, i : i + 2] = [[c, -s], [s, c]]
            self.turn = turn @ self.turn

        regions, groups = [], []
        if d == 3 and chance(0.12):
            word, bodies = self.two_bodies()
            words, steps = ["--domain", word], [("add", shape) for _, shape in bodies]
            if chance(0.6):
                words, regions = [*words, "--regions"], bodies
        else:
            word, shape = self.shape(large=True)
            words, steps = ["--domain", word], [("add", shape)]
        for i in range(choice([0, 1, 1, 1, 2, 2, 3] if d < 4 else [1])):
            how = choice(["add", "add", "subtract", "subtract", "intersect"])
            word, shape = self.shape(large=how == "intersect")
            if chance(0.5):
                word = f"part{i}={word}"
                for side in shape.sides + shape.hole:
                    side.name = f"part{i}"
            words += [f"--{how}", word]
            steps.append((how, shape))
        if chance(0.25):
            formula, side = self.condition(0)
            words += ["--inside", formula]
            if side.round and chance(0.5):
                words[-1] = formula.replace("<", ">")
                steps.append(("subtract", Shape([side])))
            else:
                steps.append(("intersect", Shape([side])))
        for _ in range(choice([0, 0, 0, 0, 1, 1, 2] if d < 4 else [0, 0, 0, 1])):
            name, (word, shape) = choice(["steel", "foam", "glass"]), self.shape()
            words += ["--region", f"{name}={word}"]
            regions = [*regions, (name, shape)]
        for name in ["inlet", "heated"][: choice([0, 0, 0, 1, 1, 2])]:
            formula, side = self.condition(choice([0, 0.03, 1e-4]))
            words += ["--group", f"{name}={formula}"]
            groups.append((name, side))

        mode = choice(["--boundary", "--preset rbf-fd"] + ["--surface-only"] * (d - 1))
        mode += f" --spacing {self.h * self.scale!r} --seed {seed} --reproducible --threads 1"
        self.words = ["fill", *words, *mode.split(), "--out", "nodes.npz"]
        self.oracle = Oracle(steps, regions, groups, lo=-0.75, hi=2.5 if d < 4 else 1.75)

    def chance(self, p):
        return self.random.random() < p

    def quarters(self, least, most):
        """A point whose coordinates are `least` to `most` quarters."""
        return np.array([self.random.randint(least, most) / 4 for _ in range(self.d)])

    def text(self, numbers):
        return ",".join(repr(float(x * self.scale)) for x in np.atleast_1d(numbers))

    def corners(self, large):
        if self.d == 4:
            lo = self.quarters(0, 1 if large else 2)
            return lo, lo + self.quarters(3 if large else 2, 4)
        lo = self.quarters(0, 1) if large else self.quarters(-1, 4)
        return lo, lo + (self.quarters(4, 6) if large else self.quarters(1, 5))

    def shape(self, large=False):
        """A word for the command and the same shape for the oracle."""
        self.shapes += 1
        kind = self.random.choice(["box", "box", "ball"] + ["file"] * 3 * (self.d in (2, 3)))
        lo, hi = self.corners(large)
        if kind == "box":
            return f"box:{self.text(lo)}:{self.text(hi)}", box(lo, hi)
        if kind == "ball":
            centre = self.quarters(2, 4) if large or self.d == 4 else self.quarters(0, 6)
            radius = self.random.choice([0.75, 1] if large else [0.25, 0.5, 0.5, 0.62, 0.75, 1])
            radius = min(radius, 0.75) if self.d == 4 else radius
            return f"ball:{self.text(centre)}:{self.text(radius)}", ball(centre, radius)
        return self.polygon(lo, hi) if self.d == 2 else self.mesh(lo, hi)

    def outline(self, lo, hi, kinds=("box", "box", "triangle", "regular", "L")):
        """Anticlockwise corners in a rectangle. Only the first corner of an L is concave."""
        (a, b), (c, d), kind = lo[:2], hi[:2], self.random.choice(kinds)
        if min(c - a, d - b) < 0.5 or kind == "box":
            return np.array([[a, b], [c, b], [c, d], [a, d]]), False
        if kind == "triangle":
            return np.array([[a, b], [c, b], [a, d]]), False
        if kind == "L":
            x, y = (
                self.random.randint(int(4 * p) + 1, int(4 * q) - 1) / 4 for p, q in [(a, c), (b, d)]
            )
            return np.array([[x, y], [x, d], [a, d], [a, b], [c, b], [c, y]]), True
        angles = np.linspace(0, 2 * np.pi, self.random.choice([4, 5, 6]), endpoint=False)
        circle = np.column_stack([np.cos(angles), np.sin(angles)])
        return [(a + c) / 2, (b + d) / 2] + circle * max(c - a, d - b) / 2, False

    def flat_shape(self, corners, concave, names):
        sides = edge_sides(corners, names)
        if not concave:
            return Shape(sides)
        return Shape(sides[1:-1], [Side(-s.vector, -s.size, s.name) for s in (sides[0], sides[-1])])

    def placement(self):
        """The matrix by which a shape from a file is turned."""
        return self.turn if self.chance(self.turn_chance) else np.eye(self.d)

    def placed(self, shape, turn):
        """Turns a shape about (0.75, 0.75, ...), and gives the function that takes its corners to
        those of the file."""
        pivot = np.full(self.d, 0.75)
        for side in shape.sides + shape.hole:
            side.size += (turn @ side.vector - side.vector) @ pivot
            side.vector = turn @ side.vector
        return lambda points: ((points - pivot) @ turn.T + pivot) * self.scale

    def face_names(self, count):
        return [f"face{self.shapes}{self.random.choice('abc')}" for _ in range(count)]

    def polygon(self, lo, hi):
        form, table = self.random.choice([".17g", ".6e"]), self.chance(0.5)
        holed = not table and min(hi - lo) >= 0.75 and self.chance(0.5)
        corners, concave = self.outline(lo, hi, ["box"]) if holed else self.outline(lo, hi)
        names = self.face_names(len(corners)) if table else ["ring0"] * len(corners)
        shape, rings = self.flat_shape(corners, concave, names), [corners]
        if holed:
            rings.append(self.outline(lo + 0.25, hi - 0.25, ["box", "triangle"])[0])
            shape.hole = edge_sides(rings[1], ["ring1"] * 4)
        place = self.placed(shape, self.placement())
        rings = [[f"{x:{form}} {y:{form}}" for x, y in place(ring)] for ring in rings]
        path = self.folder / f"shape{self.shapes}.{'csv' if table else 'wkt'}"
        if table:
            rows = [f"{row.replace(' ', ',')},{name}\n" for row, name in zip(rings[0], names)]
            path.write_text("x,y,group\n" + "".join(rows))
        else:
            rings = [f"({', '.join([*ring, ring[0]])})" for ring in rings]
            path.write_text(f"POLYGON ({', '.join(rings)})\n")
        return path.name, shape

    def prism(self, corners, concave, bottom, top, names, turn):
        """A Shape and its triangles. The last two names are those of the bottom and the top."""
        shape, n = self.flat_shape(corners, concave, names), len(corners)
        for side in shape.sides + shape.hole:
            side.vector = np.append(side.vector, 0)
        up = np.array([0.0, 0, 1])
        shape.sides += [Side(-up, -bottom, names[-2]), Side(up, top, names[-1])]
        points = np.array([[x, y, z] for z in (bottom, top) for x, y in corners])
        points, faces = self.placed(shape, turn)(points), []
        for i in range(n):
            j = (i + 1) % n
            faces += [(names[i], [i, j, j + n]), (names[i], [i, j + n, i + n])]
        for i in range(1, n - 1):
            faces += [(names[-2], [0, i + 1, i]), (names[-1], [n, n + i, n + i + 1])]
        return shape, [(name, points[face]) for name, face in faces]

    def mesh(self, lo, hi):
        forms = [("obj", ".17g"), ("obj", ".6e"), ("stl", ".6e"), ("stl", None)]
        (suffix, form), (corners, concave) = self.random.choice(forms), self.outline(lo, hi)
        names = self.face_names(len(corners) + 2)
        if suffix == "stl":
            names = [names[0] if form else "surface"] * len(names)
        turn = self.placement() @ np.roll(np.eye(3), self.random.randrange(3), axis=0)
        shape, triangles = self.prism(corners, concave, lo[2], hi[2], names, turn)
        path = self.folder / f"shape{self.shapes}.{suffix}"
        write_mesh(path, triangles, form)
        return path.name, shape

    def two_bodies(self):
        """A file with a box that stands on another, and the name and Shape of each."""
        lo, hi = self.corners(large=True)
        turn, bodies, triangles = self.placement(), [], []
        for name, bottom, top in [("lower", 0, 0.75), ("upper", 0.75, 1.25)]:
            shape, own = self.prism(*self.outline(lo, hi, ["box"]), bottom, top, [name] * 6, turn)
            bodies.append((name, shape))
            triangles += own
            if self.chance(0.5):
                lo, hi = self.corners(large=True)
        path = self.folder / f"bodies.{self.random.choice(['obj', 'stl'])}"
        write_mesh(path, triangles, self.random.choice([".17g", ".6e"]))
        return path.name, bodies

    def condition(self, offset):
        """A formula and the Side where it holds, which is `offset` beyond a round place."""
        point, less = self.quarters(1, 4), self.random.choice(["<", "<="])
        if self.d > 1 and self.chance(0.35):
            radius = self.random.choice([0.5, 0.75, 1]) + offset
            squares = "+".join(f"({x}-{self.text(c)})^2" for x, c in zip(AXES, point))
            return f"{squares}{less}{self.text(radius)}^2", Side(point, radius, "cut", round=True)
        factors = np.array([self.random.choice([0, 0, 0, 1, -1, 2]) for _ in range(self.d)])
        if not factors.any() or self.chance(0.4):
            factors = self.random.choice([1, -1]) * self.random.choice(np.eye(self.d, dtype=int))
        size, length = factors @ point + offset, np.linalg.norm(factors)
        terms = "".join(f"{k:+}*{x}" for k, x in zip(factors, AXES) if k).lstrip("+")
        return f"{terms}{less}{self.text(size)}", Side(factors / length, size / length, "cut")

    def fill(self):
        """The command's result, and its nodes at the oracle's scale."""
        result = run(self.words, self.folder)
        if result.returncode:
            return result, None
        with np.load(self.folder / "nodes.npz") as file:
            return result, {**file, "positions": file["positions"] / self.scale}

    def judge(self, nodes, messages):
        return self.oracle.faults(nodes, self.h, messages)

    def faults(self):
        try:
            result, nodes = self.fill()
        except subprocess.TimeoutExpired:
            return [("no end", None, "")]
        if nodes is not None:
            return self.judge(nodes, result.stderr)
        empty = "the domain is empty" in result.stderr and self.oracle.may_be_empty(self.h)
        # A small domain may have fewer nodes than one of the preset's stencils.
        if result.returncode in (1, 2) and (empty or "to the node count" in result.stderr):
            return []
        return [("refused", None, " ".join(result.stderr.split()))]

    def describe(self, faults):
        """One line: the first fault of each kind, at the command's scale, and the command."""
        counts, parts = Counter(kind for kind, _, _ in faults), {}
        for kind, point, detail in faults:
            at = "" if point is None else f" at {(point * self.scale).round(7).tolist()}"
            parts.setdefault(kind, f"{kind} ({counts[kind]}){at} {detail}".strip())
        return f"{'; '.join(parts.values())} | cd {self.folder}; nodefill {shlex.join(self.words)}"


class Moved(Case):
    """The same, with every shape turned, scaled and moved by `--transform`. Formulas stay, so it has none."""

    def __init__(self, seed, folder):
        super().__init__(seed, folder)
        while {"--inside", "--group"} & set(self.words) or self.d not in (2, 3):
            super().__init__(self.random.getrandbits(32), folder)
        degrees, self.offset = self.random.choice([90, 30, 217.3]), self.quarters(-9, 9)
        c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        self.rotation = np.array(
            [[c, -s], [s, c]] if self.d == 2 else [[1, 0, 0], [0, c, -s], [0, s, c]]
        )
        steps = [
            f"rotate:{degrees}" + ":2,0,0" * (self.d == 3),
            f"move:{self.text(self.offset)}",
            "scale:0.001",
        ]
        words = []
        for flag, word in zip(["", *self.words], self.words):
            words.append(repr(0.001 * float(word)) if flag == "--spacing" else word)
            if flag in ["--domain", "--add", "--subtract", "--intersect", "--region"]:
                words += [f"--transform={step}" for step in steps]
        self.words, self.scale = words, 0.001 * self.scale

    def judge(self, nodes, messages):
        back = {"positions": nodes["positions"] - self.offset, "normals": nodes["normals"]}
        return super().judge(nodes | {key: back[key] @ self.rotation for key in back}, messages)


class Periodic(Case):
    """A box that repeats along one axis, with holes and regions that are given with their images."""

    PERIOD = 1.5

    def __init__(self, seed, folder):
        super().__init__(seed, folder)
        while self.d not in (2, 3):
            super().__init__(self.random.getrandbits(32), folder)
        self.axis, size = self.random.randrange(self.d), np.full(self.d, self.PERIOD)
        self.step = self.PERIOD * np.eye(self.d)[self.axis]
        self.start = self.random.choice([0, 0.002, 0.03, 0.1])
        lo = self.start * np.eye(self.d)[self.axis]
        words = [
            "--domain",
            f"box:{self.text(lo)}:{self.text(lo + size)}",
            "--periodic",
            AXES[self.axis],
        ]
        steps, regions = [("add", box(-9 * self.step, size + 9 * self.step))], []
        for name in self.random.choice(
            [["hole"], ["hole"], ["steel"], ["hole", "steel"], ["hole", "pit"]]
        ):
            word, shape = self.shape()
            for offset in [-self.step, 0 * self.step, self.step]:
                image = copy.deepcopy(shape)
                for side in image.sides + image.hole:
                    side.name = name
                    side.size += 0 if side.round else side.vector @ offset
                    side.vector = side.vector + side.round * offset
                flag, listed, label = (
                    ("--region", regions, name)
                    if name == "steel"
                    else ("--subtract", steps, "subtract")
                )
                words += [flag, f"{name}={word}", f"--transform=move:{self.text(offset)}"]
                listed.append((label, image))
        mode = min(
            self.words.index(flag)
            for flag in ["--boundary", "--preset", "--surface-only"]
            if flag in self.words
        )
        self.words = ["fill", *words, *self.words[mode:]]
        self.oracle = Oracle(steps, regions, lo=0, hi=self.PERIOD)

    def corners(self, large):
        lo = self.quarters(-1, 4)
        return lo, lo + self.quarters(1, 4)

    def judge(self, nodes, messages):
        tiled = {key: np.tile(nodes[key], 3) for key in ["kind", "group"]}
        tiled["positions"] = np.concatenate(
            [nodes["positions"] + n * self.step for n in [-1, 0, 1]]
        )
        probed = self.oracle.probe_faults(nodes | tiled, self.h, messages)
        within = [fault for fault in probed if 0 < fault[1][self.axis] - self.start < self.PERIOD]
        tree = cKDTree(tiled["positions"][tiled["kind"] != GHOST])
        close = [("too close", tree.data[a], "") for a, _ in tree.query_pairs(0.499 * self.h)]
        return [*self.oracle.node_faults(nodes), *within, *close]

    def faults(self):
        """A hole may block the whole side, or have a face in it."""
        probes = self.oracle.random.uniform(0, self.PERIOD, (2000, self.d))
        probes[:, self.axis] = self.start
        a, b = (
            self.oracle.label(self.oracle.codes(probes + by * self.step)) for by in [-1e-5, 1e-5]
        )
        is_refused = (a != b).any() or not a.any()
        return [
            fault
            for fault in super().faults()
            if not (is_refused and "invalid periodic" in fault[2])
        ]


class Cut(Case):
    """The same as a plain case, with a plane through all of it as a crack or an embedded sheet."""

    def __init__(self, seed, folder):
        super().__init__(seed, folder)
        while {"--surface-only", "--group"} & set(self.words) or self.d not in (2, 3):
            super().__init__(self.random.getrandbits(32), folder)
        normal = unit(self.quarters(-1, 1) + np.eye(self.d)[0] * 0.6)
        point, ways = (
            self.quarters(2, 4) + self.random.choice([0.01, 0.11]),
            9 * np.linalg.svd([normal])[2][1:],
        )
        self.plane, self.flag = (
            Side(normal, normal @ point),
            self.random.choice(["--crack", "--embed"]),
        )
        if self.d == 2:
            path = folder / "sheet.csv"
            np.savetxt(path, (point + [ways[0], -ways[0]]) * self.scale, delimiter=",")
        else:
            corners = point + [ways[0], ways[1] - ways[0], -ways[1] - ways[0]]
            write_mesh(path := folder / "sheet.obj", [("sheet", corners * self.scale)], ".17g")
        self.words += [self.flag, f"sheet={path.name}"]

    def judge(self, nodes, messages):
        points, kind, is_crack = nodes["positions"], nodes["kind"], self.flag == "--crack"
        heights = self.plane.distance(points)
        is_on = (abs(heights) < ON) & (kind != GHOST)
        is_named = (
            (nodes["group"] >= 0)
            & (nodes["group_names"][nodes["group"]] == "sheet")
            & (kind != GHOST)
        )
        faults = [("off the sheet", at, "") for at in points[is_named & ~is_on]]
        # The others are judged as if there were no sheet.
        own = {key: nodes[key][~is_on] for key in nodes if nodes[key].shape[:1] == kind.shape}
        faults += [
            *self.oracle.node_faults(nodes | own),
            *self.oracle.probe_faults(nodes, self.h, messages),
        ]

        def is_inside(points):
            return self.oracle.label(self.oracle.codes(points)) > 0

        is_clear = abs(self.oracle.distances(points)).min(axis=1) > 0.05 * self.h
        tree = cKDTree(points[is_on])
        for row in np.flatnonzero(is_on & is_clear):
            rows = np.flatnonzero(is_on)[tree.query_ball_point(points[row], ON)]
            signs = sorted((nodes["normals"][rows] @ self.plane.vector).round(6))
            is_right = (
                signs == [-1, 1] and kind[row] == BOUNDARY
                if is_crack
                else len(rows) == 1 and kind[row] == INTERFACE
            )
            if not (is_right and is_named[row] and is_inside(points[row])):
                faults.append(("lips" if is_crack else "layer", points[row], str(signs)))
        probes = self.plane.project(self.oracle.random.uniform(-0.5, 2, (2000, self.d)))
        probes = probes[
            is_inside(probes) & (abs(self.oracle.distances(probes)).min(axis=1) > self.h)
        ]
        faults += [("bare sheet", at, "") for at in probes[tree.query(probes)[0] > 1.6 * self.h]]
        if is_crack and "stencils" in nodes and "too few nodes are visible" not in messages:
            hosts = np.where(kind == GHOST, nodes["boundary_of"], np.arange(len(kind)))
            sides = np.where(is_on, -nodes["normals"] @ self.plane.vector, heights)
            sides = np.sign(sides * (is_clear | ~is_on))[hosts][nodes["stencils"]]
            faults += [
                ("stencil across", at, "") for at in points[(sides * sides[:, :1] < 0).any(axis=1)]
            ]
        return faults


class Weighed(Case):
    """A plain case with `--quadrature`. Each region's volume is counted at random points, and its faces must close."""

    def __init__(self, seed, folder):
        super().__init__(seed, folder)
        while "--surface-only" in self.words or self.d not in (2, 3):
            super().__init__(self.random.getrandbits(32), folder)
        self.words.append("--quadrature")

    def judge(self, nodes, messages):
        points, faults = nodes["positions"], []
        own = nf.load(self.folder / "nodes.npz")
        lo, hi = points.min(axis=0) - self.h, points.max(axis=0) + self.h
        probes = lo + (hi - lo) * qmc.Sobol(self.d, seed=0).random_base2(18)
        labels = self.oracle.label(self.oracle.codes(probes))
        for name in nodes.get("region_names", [None]):
            is_in = (
                labels == 1 + self.oracle.region_names.index(name or "domain")
                if name
                else labels > 0
            )
            volume = own.integrate(region=name) / self.scale**self.d
            area = own.surface_areas.sum() + np.sum(nodes.get("interface_areas", 0))
            # The error of the count, and one of the second order on curved faces.
            slack = 1e-3 * np.prod(hi - lo) + 0.1 * self.h**2 * area / self.scale ** (self.d - 1)
            if abs(volume - is_in.mean() * np.prod(hi - lo)) > slack:
                faults.append(
                    ("volume", None, f"{name}: {volume} for {is_in.mean() * np.prod(hi - lo)}")
                )
            # Where faces touch, part of one cell may be lost.
            most = 0.02 * self.h * area + 0.5 * (self.h * self.scale) ** (self.d - 1)
            if (rest := np.linalg.norm(own.flux(1, region=name))) > most:
                faults.append(("open faces", None, f"{name}: {rest} of {area}"))
        is_bare = (nodes["volumes"] <= 0) & (nodes["kind"] != GHOST)
        is_bare |= (nodes["kind"] == BOUNDARY) & ~np.isin(np.arange(len(points)), own.surface_nodes)
        return faults + [("no share", at, "") for at in points[is_bare]]


KINDS = {kind.__name__: kind for kind in [Case, Moved, Periodic, Cut, Weighed]}

# Seeds of what is too rare to be among the first few.
RARE = {
    252: "an edge of a box touches a ball in 4-D",
    449: "two groups leave a sliver of a third",
    494: "a region coincides with a face up to a sharp corner",
    683: "an interface runs just under a face",
    865: "a face ends at a slight angle to another",
    1046: "the whole domain is a film",
    1215: "rounding pushes a ball through a face",
    1493: "a face is far shorter than h",
    1611: "a circle touches a side at a corner",
    2350: "a side of a box is cut down to a line",
    2616: "one corner is all that is left of several groups",
    2696: "an edge lies a rounding error beyond the bounds",
    3422: "a circle touches an edge that was rounded",
    4215: "a crease leaves the bounds",
}
USUAL = range(*map(int, os.getenv("NODEFILL_CASES", "0:50").split(":")))


@pytest.mark.parametrize("seed", sorted({*USUAL, *RARE}))
def test_the_boundary_is_true(seed, tmp_path):
    case = Case(seed, tmp_path)
    if faults := case.faults():
        pytest.fail(case.describe(faults), pytrace=False)


@pytest.mark.parametrize("kind", [Moved, Periodic, Cut, Weighed])
@pytest.mark.parametrize("seed", USUAL[::4])
def test_with_transforms_periodic_sides_sheets_and_weights(seed, kind, tmp_path):
    case = kind(seed, tmp_path)
    if faults := case.faults():
        pytest.fail(case.describe(faults), pytrace=False)


def test_the_oracle_finds_planted_faults(tmp_path):
    job = "--domain box:0,0:1,1 --subtract box:0.5,0.5:1,1 --spacing 0.05 --boundary --out o.npz"
    assert run(["fill", *job.split()], tmp_path).returncode == 0
    with np.load(tmp_path / "o.npz") as file:
        nodes = dict(file)
    oracle = Oracle([("add", box([0, 0], [1, 1])), ("subtract", box([0.5, 0.5], [1, 1]))])
    assert not oracle.faults(nodes, 0.05)

    bottom = (nodes["kind"] == BOUNDARY) & (nodes["positions"][:, 1] < 0.01)
    middle = np.linalg.norm(nodes["positions"] - [0.5, 0], axis=1).argmin()
    ymin = nodes["group_names"].tolist().index("ymin")
    for fault, array, rows, value in [
        ("off the boundary", "positions", middle, [0.5, 1e-4]),
        ("off the boundary", "positions", middle, [0.75, 1]),
        ("outside", "positions", nodes["kind"].argmin(), [0.75, 1]),
        ("normal", "normals", middle, [np.sin(0.01), -np.cos(0.01)]),
        ("normal", "normals", middle, [0, 1]),
        ("group", "group", middle, ymin - 1),
        ("lost group", "group", nodes["group"] == ymin, ymin - 1),
        ("bare boundary", "kind", bottom, 0),
    ]:
        spoilt = {**nodes, array: nodes[array].copy()}
        spoilt[array][rows] = value
        assert fault in [kind for kind, _, _ in oracle.faults(spoilt, 0.05)]


def main(first, last, kind="Case"):
    root, kinds, failed = Path(tempfile.mkdtemp(prefix="nodefill-cases-")), Counter(), 0
    print(f"The files of cases that fail are kept in {root}", flush=True)
    for seed in range(int(first), int(last)):
        (folder := root / str(seed)).mkdir()
        case = KINDS[kind](seed, folder)
        if faults := case.faults():
            print(f"{seed}: {case.describe(faults)}", flush=True)
            kinds.update({kind for kind, _, _ in faults})
            failed += 1
        else:
            shutil.rmtree(folder)
    print(f"{failed} of {int(last) - int(first)} cases failed: {dict(kinds)}")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
