"""A judge of the promise of a true boundary. It shares no code with nodefill.

Every shape is bounded by planes and spheres, here called surfaces. They cut space into cells, and
a cell's code is an integer with one bit for each surface: the side that the cell is on. The code
alone tells whether a cell is in the domain, and in which region. A face of the whole domain is
where flipping one bit changes that answer. Surfaces that coincide share a bit, so there is never a
film or a gap between them.
"""

import os
import subprocess
import sysconfig
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations
from pathlib import Path

import numpy as np
from scipy.optimize import nnls
from scipy.spatial import cKDTree

INTERIOR, BOUNDARY, GHOST, INTERFACE = range(4)

# These suit shapes of about unit size, with h from 0.04 to 0.3.
ON = 3e-5  # The distance within which a node is on a surface: creases are good to 1e-4 h.
ANGLE = 2e-3  # The error allowed in a normal: those of a formula are good to 1e-3.
WIDEST = 1.6  # The farthest that a point of a face may be from a node, in h.


def run(words, folder):
    """Runs the command that NODEFILL_COMMAND names, or else that of the installed package."""
    program = os.environ.get("NODEFILL_COMMAND") or Path(sysconfig.get_path("scripts")) / "nodefill"
    words = [Path(program).resolve(), *words]
    return subprocess.run(
        words, cwd=folder, capture_output=True, text=True, timeout=60, check=False
    )


def unit(vectors):
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)


@dataclass
class Side:
    """Where `vector` . x < `size`, or if `round` the ball with that centre and radius."""

    vector: np.ndarray
    size: float
    name: str = ""  # The boundary group of its surface.
    round: bool = False

    def distance(self, points):
        """Negative within."""
        if self.round:
            return np.linalg.norm(points - self.vector, axis=-1) - self.size
        return points @ self.vector - self.size

    def normal(self, points):
        return unit(points - self.vector) if self.round else np.zeros_like(points) + self.vector

    def project(self, points):
        return points - self.distance(points)[:, None] * self.normal(points)


@dataclass
class Shape:
    """What is within all of `sides`, less what is within all of `hole`."""

    sides: list
    hole: list = field(default_factory=list)


def box(lo, hi):
    sides = []
    for axis, letter, a, b in zip(np.eye(len(lo)), ["x", "y", "z", "x4"], lo, hi):
        sides += [Side(-axis, -a, letter + "min"), Side(axis, b, letter + "max")]
    return Shape(sides)


def ball(centre, radius, name="surface"):
    centre = np.array(centre, float)
    if len(centre) == 1:  # Its ends must be able to coincide with those of a box.
        ends = box(centre - radius, centre + radius).sides
        return Shape([Side(end.vector, end.size, name) for end in ends])
    return Shape([Side(centre, radius, name, round=True)])


def fits(normals, faces):
    """Whether each of N normals is right for a node on F faces, whose normals are (F, N, D)."""
    right = (np.linalg.norm(faces - normals, axis=2) < ANGLE).any(axis=0)
    right |= np.linalg.norm(unit(faces.sum(axis=0)) - normals, axis=1) < ANGLE
    if len(faces) > 2:  # At a corner, any mean with weights that are not negative will do.
        for i in np.flatnonzero(~right):
            right[i] = nnls(faces[:, i].T, normals[i])[1] < ANGLE
    return right & (abs(np.linalg.norm(normals, axis=1) - 1) < 1e-9)


class Oracle:
    """The domain that `steps` build: pairs of "add", "subtract" or "intersect" and a Shape.

    `regions` are pairs of a name and a Shape, and `groups` pairs of a name and the Side where its
    formula holds. The domain must lie between the numbers `lo` and `hi` along every axis.
    """

    def __init__(self, steps, regions=(), groups=(), lo=-1.0, hi=3.0):
        self.surfaces, self.groups, self.lo, self.hi = [], groups, lo, hi
        self.dimension = len(steps[0][1].sides[0].vector)
        self.steps = [(how, *self.encode(shape)) for how, shape in steps]
        self.region_names = list(dict.fromkeys(["domain", *(name for name, _ in regions)]))
        self.regions = [(self.region_names.index(n), self.encode(s)[0]) for n, s in regions]
        self.bits = 1 << np.arange(len(self.surfaces), dtype=np.int64)
        assert len(self.surfaces) < 64
        self.random = np.random.default_rng(1)
        self.label_of = cache(lambda code: int(self.label(code)))

    def surface_of(self, side):
        """The number of a side's surface, and the value of that bit within the side."""
        ours = [*side.vector.tolist(), side.size]
        for s, other in enumerate(self.surfaces):
            if other.round == side.round:
                theirs = [*other.vector.tolist(), other.size]
                for sign in (1, -1):
                    if all(abs(a - sign * b) < 1e-9 for a, b in zip(ours, theirs)):
                        return s, sign == 1
        self.surfaces.append(side)
        return len(self.surfaces) - 1, True

    def encode(self, shape):
        """A shape's inside test for a code or an array of them, and its groups by surface."""
        names = {}

        def within_all(sides):
            mask = wanted = 0
            for side in sides:
                s, value = self.surface_of(side)
                mask, wanted, names[s] = mask | 1 << s, wanted | value << s, side.name
            return mask, wanted if sides else -1

        (mask, wanted), (hole_mask, hole) = within_all(shape.sides), within_all(shape.hole)
        return lambda code: (code & mask == wanted) & (code & hole_mask != hole), names

    def label(self, code):
        """0 outside the domain, else 1 + the region's number."""
        inside, region = False, 0
        for how, contains, _ in self.steps:
            here = contains(code)
            inside = inside | here if how == "add" else inside & (here == (how == "intersect"))
        for number, contains in self.regions:
            region = region + contains(code) * (number - region)
        return inside * (1 + region)

    def distances(self, points):
        return np.stack([surface.distance(points) for surface in self.surfaces], axis=-1)

    def codes(self, points):
        return (self.distances(points) < 0) @ self.bits

    def names(self, s, code):
        """The groups of the shapes that have a face where the cell `code` meets surface `s`."""
        return {n[s] for _, contains, n in self.steps if contains(code) != contains(code ^ 1 << s)}

    def sites(self, points):
        """Yields the numbers of points with like surroundings, the cells that touch them, and the
        walls there: pairs of a surface and a cell beside it. A wall is listed from both sides."""
        distances = self.distances(points)
        on = abs(distances) < ON
        alike = {}
        keys = zip((((distances < 0) & ~on) @ self.bits).tolist(), (on @ self.bits).tolist())
        for i, key in enumerate(keys):
            alike.setdefault(key, []).append(i)
        for (code, _), rows in alike.items():
            rows = np.array(rows)
            active = np.flatnonzero(on[rows[0]]).tolist()
            # Where surfaces cross cleanly, every choice of sides is a cell.
            clean = np.full(len(rows), len(active) <= self.dimension)
            if 1 < len(active) <= self.dimension:
                normals = np.stack([self.surfaces[s].normal(points[rows]) for s in active], axis=1)
                clean = np.linalg.det(normals @ normals.transpose(0, 2, 1)) > 2e-3
            if clean.any():
                cells = [code]
                for s in active:
                    cells += [cell | 1 << s for cell in cells]
                yield rows[clean], cells, [(s, cell) for s in active for cell in cells]
            if not clean.all():
                curved = any(self.surfaces[s].round for s in active)
                for some in rows[~clean, None] if curved else [rows[~clean]]:
                    walls = self.walls_around(points[some[0]], code, active)
                    yield some, {cell for _, cell in walls}, walls

    def walls_around(self, point, code, active):
        """Finds walls by sampling, where surfaces are tangent or too many meet."""
        around = point + 10 * ON * unit(self.random.normal(size=(48, self.dimension)))
        surfaces, walls = [self.surfaces[s] for s in active], set()

        def record(samples, chosen):
            others = [s for s in active if s not in chosen]
            distances = np.array([self.surfaces[s].distance(samples) for s in others])
            distances = distances.reshape(len(others), len(samples)).T
            clear = distances[(abs(distances) > 1e-12).all(axis=1)]
            cells = set((code + (clear < 0) @ self.bits[others]).tolist())
            for s in chosen:
                cells |= {cell | 1 << s for cell in cells}
            walls.update((s, cell) for s in chosen for cell in cells)

        for s, surface in zip(active, surfaces):
            record(surface.project(around), [s])
        # A wall that ends in a cusp is too narrow to hit by chance, so sample the creases too,
        # down to those that are lines.
        for chosen in (c for n in range(2, self.dimension) for c in combinations(active, n)):
            meeting = [self.surfaces[s] for s in chosen]
            normals = np.array([surface.normal(point) for surface in meeting])
            if np.linalg.det(normals @ normals.T) > 2e-3:
                samples, step = around, np.linalg.solve(normals @ normals.T, normals)
                for _ in range(5 if any(surface.round for surface in meeting) else 1):
                    errors = np.array([surface.distance(samples) for surface in meeting])
                    samples = samples - errors.T @ step
                record(samples, chosen)
        return walls

    def normals(self, walls, points):
        """The distinct normals that lead out of the walls' cells, as (F, N, D)."""
        faces = {(s, 1 if cell >> s & 1 else -1) for s, cell in walls}
        return np.array([sign * self.surfaces[s].normal(points) for s, sign in faces])

    def groups_at(self, point, names):
        """The groups that a node may have, if the faces that it lies on have these."""
        for name, side in self.groups:
            distance = side.distance(point)
            if distance < 1e-12:
                names = {name} if distance < -1e-12 else names | {name}
        return names

    def node_faults(self, nodes):
        rows = np.flatnonzero(nodes["kind"] != GHOST)
        for kind in (BOUNDARY, INTERFACE, INTERIOR):
            of_kind = rows[nodes["kind"][rows] == kind]
            for some, cells, walls in self.sites(nodes["positions"][of_kind]):
                for i, fault, detail in self.site_faults(nodes, of_kind[some], cells, walls):
                    yield fault, nodes["positions"][i], detail

    def site_faults(self, nodes, rows, cells, walls):
        """Judges nodes of one kind that have the same cells and walls around them."""
        points, kind, label = nodes["positions"][rows], nodes["kind"][rows[0]], self.label_of
        walls = {(s, cell): (label(cell), label(cell ^ 1 << s)) for s, cell in walls}
        faces = [wall for wall, (ours, theirs) in walls.items() if ours and not theirs]
        labels = {label(cell) for cell in cells} - {0}

        def label_in(array, i):
            return 1 + self.region_names.index(nodes["region_names"][nodes[array][i]])

        if kind == BOUNDARY and not faces:
            yield rows[0], "off the boundary", "within the domain" if labels else "outside"
        elif not labels:
            yield rows[0], "outside", ""
        elif kind == BOUNDARY:
            normals, names = self.normals(faces, points), set()
            for j in np.flatnonzero(~fits(nodes["normals"][rows], normals)):
                got, right = nodes["normals"][rows[j]].round(4), normals[:, j].round(4)
                yield rows[j], "normal", f"{got.tolist()} on faces with {right.tolist()}"
            for face in faces:
                names |= self.names(*face)
            for i, point, got in zip(rows, points, nodes["group_names"][nodes["group"][rows]]):
                if got not in (right := self.groups_at(point, names)) or nodes["group"][i] < 0:
                    yield i, "group", f"{got} instead of {' or '.join(sorted(right))}"
        elif kind == INTERFACE:
            pairs = [(label_in("region", i), label_in("other_region", i)) for i in rows]
            for pair in set(pairs):
                some = rows[[each == pair for each in pairs]]
                at, got = nodes["positions"][some], nodes["normals"][some]
                between = [wall for wall, both in walls.items() if both == pair]
                if pair[0] == pair[1] or not labels.issuperset(pair):
                    yield some[0], "off the interface", ""
                    continue
                if not between:  # The two regions touch only at an edge or a corner.
                    continue
                normals = self.normals(between, at)
                # Where three regions meet, the normal need only lead from the one to the other.
                leads = ((normals * got).sum(axis=2) > 0).any(axis=0)
                right = leads if len(labels) > 2 else fits(got, normals)
                for i in some[~right]:
                    yield i, "interface normal", str(nodes["normals"][i].round(4).tolist())
            # ON is too wide here: an interface may run close to a face that it is tangent to.
            for s in {s for s, _ in faces}:
                for i in rows[abs(self.surfaces[s].distance(points)) < ON / 10]:
                    yield i, "interface on the boundary", ""
        if labels and "region" in nodes:
            for i in rows[np.unique(nodes["region"][rows], return_index=True)[1]]:
                if (got := label_in("region", i)) in labels:
                    continue
                # A region that all but touches the node will do.
                around = nodes["positions"][i] + self.random.normal(0, 1e-3, (200, self.dimension))
                if got not in self.label(self.codes(around)):
                    yield i, "region", nodes["region_names"][nodes["region"][i]]

    def probes(self):
        """Random points of the faces and interfaces: for each surface that has some, its number,
        the points, their codes, and whether each is on the boundary."""
        size = (len(self.surfaces), 1500 if self.dimension > 2 else 300, self.dimension)
        for s, points in enumerate(self.random.uniform(self.lo, self.hi, size)):
            points = self.surfaces[s].project(points)
            codes = self.codes(points)
            a, b = self.label(codes), self.label(codes ^ 1 << s)
            if (keep := a != b).any():
                yield s, points[keep], codes[keep], (a * b == 0)[keep]

    def is_thin(self, s, point, h, on_boundary):
        """Whether what lies on either side of a point of surface `s` is thinner than 2 h."""
        normal = self.surfaces[s].normal(point)
        steps = np.linspace(1e-6, 2 * h, 60)[:, None]
        across = self.random.normal(size=(8, 1, self.dimension))
        across = unit(across - (across @ normal)[..., None] * normal)

        def unchanged(lines):
            """The number of steps along each line before it leaves what it began in."""
            labels = self.label(self.codes(lines))
            labels = labels > 0 if on_boundary else labels
            return np.cumprod(labels == labels[..., :1], axis=-1).sum(axis=-1)

        for way in (normal, -normal):
            if unchanged(point + steps * way) < len(steps):
                return True
            # The end of a fin is deep, but narrow.
            start = point + h / 2 * way
            widths = unchanged(start + steps * across) + unchanged(start - steps * across)
            if self.dimension > 1 and widths.min() < len(steps):
                return True
        return False

    def probe_faults(self, nodes, h, messages):
        """Bare patches, and groups that vanished without a warning."""
        kind, missing = nodes["kind"], {}
        present = {nodes["group_names"][g] for g in set(nodes["group"][kind == BOUNDARY].tolist())}
        on_faces = cKDTree(nodes["positions"][kind == BOUNDARY])
        on_either = cKDTree(nodes["positions"][(kind == BOUNDARY) | (kind == INTERFACE)])
        for s, points, codes, on_boundary in self.probes():
            gaps = np.where(on_boundary, on_faces.query(points)[0], on_either.query(points)[0]) / h
            for i in np.flatnonzero(gaps > WIDEST)[:20]:
                if not self.is_thin(s, points[i], h, on_boundary[i]):
                    fault = "bare boundary" if on_boundary[i] else "bare interface"
                    yield fault, points[i], f"{gaps[i]:.2f} h from a node"
                    break
            left = on_boundary.copy()
            for name, side in reversed(self.groups):
                distances = side.distance(points)
                if (held := left & (distances < -ON)).any():
                    missing[name] = points[held][0]
                left &= distances > ON
            for code, point in dict(zip(codes[left].tolist(), points[left])).items():
                if len(names := self.names(s, code)) == 1:  # A shared face may go to either shape.
                    missing[names.pop()] = point
        for name, point in missing.items():
            warned = f'the boundary group "{name}" has no nodes' in messages
            if name in present:
                if warned:
                    yield "false warning", point, name
            elif not warned and f"--group {name}: no boundary node" not in messages:
                yield "lost group", point, name

    def faults(self, nodes, h, messages=""):
        """Triples of a kind of fault, its place and details, for the arrays of an NPZ file."""
        nodes = {"group": np.full(len(nodes["kind"]), -1), **nodes}
        return [*self.node_faults(nodes), *self.probe_faults(nodes, h, messages)]

    def may_be_empty(self, h):
        """Whether the domain is empty, or everywhere so thin that a fill may find nothing."""
        return all(
            self.is_thin(s, point, h, True)
            for s, points, _, on_boundary in self.probes()
            for point in points[on_boundary][:5]
        )
