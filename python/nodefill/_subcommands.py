"""`fill`, `check` and `compare`. Their keywords are the options of a job, as the command's flags are."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from . import _job, _objects, _results
from ._domains import Bounds, DomainLike
from ._functions import Function
from ._nodes import NodeSet
from ._results import Comparison, Quality
from ._spacings import Spacing
from ._values import Floats, Path

Nodes: TypeAlias = NodeSet | ArrayLike | Path
Sheets: TypeAlias = str | Iterable[str] | Mapping[str, DomainLike]
Progress: TypeAlias = bool | Callable[[int, int], object]


def fill(
    domain: DomainLike,
    spacing: Spacing | None = None,
    *,
    bounds: Bounds | None = None,
    add: DomainLike = None,
    subtract: DomainLike = None,
    intersect: DomainLike = None,
    transform: str | Iterable[str] | None = None,
    patch: Mapping[str, DomainLike] | None = None,
    periodic: str | Iterable[str | int] | None = None,
    crack: Sheets | None = None,
    embed: Sheets | None = None,
    inside: Function | str | None = None,
    group: Mapping[str, Function | str] | None = None,
    region: Mapping[str, DomainLike] | None = None,
    regions: bool = False,
    smooth: bool = False,
    per_circle: float | None = None,
    across: float | None = None,
    max_slope: float | None = None,
    grade: tuple[float, float] | None = None,
    grade_from: str | Iterable[str] | None = None,
    scale: float | None = None,
    count: float | None = None,
    preset: str | None = None,
    start: Nodes | None = None,
    start_file: Path | Iterable[Path] | None = None,
    existing: Nodes | None = None,
    boundary: bool = False,
    boundary_spacing: float | None = None,
    project: Callable[[Floats], tuple[ArrayLike, ArrayLike]] | None = None,
    surface_only: bool = False,
    ghosts: bool | None = None,
    ghosts_for: str | Iterable[str] | None = None,
    ghost_distance: float | None = None,
    ghost_layers: int | None = None,
    shorten_ghosts: bool | None = None,
    maximal: bool = False,
    relax: int | None = None,
    stencil: int | None = None,
    visible_stencils: bool | None = None,
    quadrature: bool = False,
    parts: int | None = None,
    strategy: str = "lock-free",
    buckets: str = "grid",
    threads: int | None = None,
    cells: int | None = None,
    candidates: int | None = None,
    seed: int = 0,
    reproducible: bool = False,
    portable: bool = False,
    max_nodes: float = 100_000_000,
    distributed: bool = False,
    comm: Any = None,
    out: Path | Iterable[Path] | None = None,
    report: Path | None = None,
    colour: str | None = None,
    no_cut_away: bool = False,
    width: int | None = None,
    progress: Progress = False,
    trace: bool = True,
) -> NodeSet:
    """Fills a domain with nodes that are h apart, where h is `scale` times the spacing.

    With none of `spacing`, `scale` and `count`, it aims at 10,000 nodes.

    Parameters
    ----------
    domain
        A shape, a path, a name, or another package's polygon or mesh. See `Domain`.
    spacing
        A number, a formula in x, y and z, the path of a table, `(points, values)`, a `Grid`, a
        callable from an (n, D) array to n values, or a compiled function of one point.
    bounds
        `(lo, hi)`, if the domain is an inside test or a signed distance.
    add, subtract, intersect
        A domain to combine with, a list of them, or a dict by the names for their boundaries. They
        apply in this order.
    transform, patch
        They change `domain` before it is combined: `"scale:0.001"`, `"move:1,2,3"` or `"rotate:90"` in
        degrees, or a list of those; and meshes by name, whose faces join its own as that group.
    periodic
        The axes along which opposite sides of the bounds are one place, as in `"x,y"` or `[0, 1]`.
    crack, embed
        Curves or sheets inside, with boundary nodes on both lips, or one layer of interface nodes.
        Give the names of groups in the domain's mesh, or a dict by name of files, lines of
        shapely, meshes, or (n, 2) arrays of points along a line.
    inside
        A formula or an inside test that then cuts the domain. The new boundary is the group `cut`.
    group
        Formulas or inside tests by name. Each takes the boundary nodes that pass it.
    region, regions
        Material regions by name, and whether to take them from the domain's solids or groups.
    smooth
        Takes the vertices of meshes and polygons as samples of a curved shape.
    per_circle, across
        Lower the spacing to give so many nodes round a circle of the boundary's curvature, and so
        many steps across any thin part.
    max_slope
        Lowers such a spacing, a table's or a grid's, until it changes by at most this times the
        distance. With those two the default is 0.2.
    grade, grade_from
        `(near, rate)` for the spacing `near + rate * d` at the distance d from the boundary, or from
        these groups. A `spacing` is then its limit.
    scale, count
        The factor on the spacing, or else the number of nodes to find it for.
    preset
        `"rbf-fd"`: boundary nodes, ghosts and stencils that solve well. Other keywords override it.
    start, start_file, existing
        Points to keep as nodes. Start points must be inside, and existing ones need not.
        Existing boundary nodes stay such, if they lie on the boundary of a fill that has any.
    boundary, boundary_spacing, surface_only
        Whether to place boundary nodes, how many h apart, and whether to place no others.
    project
        A callable from an (n, D) array to `(points, normals)`: the closest points of the true
        surface, and its normals there. The boundary nodes move there before the interior is filled,
        by at most h/2. One that gets the normal zero stays. It implies `boundary`.
    ghosts, ghosts_for, ghost_distance, ghost_layers, shorten_ghosts
        Ghost nodes outside all boundary nodes or those of some groups: how many h away, how many in
        a row, and whether they move nearer where they would crowd.
    maximal, relax
        Whether to close holes until none is wider than h, and the sweeps of relaxation.
    stencil, visible_stencils
        How many nearest nodes to find for each, and whether none may lie across a gap.
    quadrature
        Finds the weights for `NodeSet.integrate` and `NodeSet.flux`. It implies `boundary`.
    parts
        Divides the nodes into so many compact parts of equal size.
    strategy, buckets, threads, cells, candidates, portable
        How the algorithm runs. The defaults suit nearly all jobs.
    seed, reproducible
        The seed, and whether it gives the same nodes on any number of threads.
    max_nodes
        A larger job is refused.
    distributed, comm
        Shares the fill among all ranks of MPI, or those of this mpi4py communicator. All must make
        the same call, and each gets its piece of the nodes of a `reproducible` fill.
    out, report, colour, no_cut_away, width
        Files to write, as by `NodeSet.save`, and one for `NodeSet.report` as JSON.
    progress
        True for a bar on standard error, or a callable that takes the nodes placed and expected.
    trace
        Whether a callable is first called with a stand-in, to turn it into a faster formula.

    Raises
    ------
    ValueError, TypeError, OSError, MemoryError
        With the cause. An exception in a callable arrives unchanged.

    Examples
    --------
    >>> nodes = nf.fill(nf.Ball([0, 0, 0], 1), "2 + z", count=10_000, boundary=True)
    >>> 9700 < len(nodes) < 10_300
    True
    >>> xs, hs = [0, 1, 4], [0.02, 0.1, 0.05]
    >>> nodes = nf.fill(nf.Box([0, 0], [4, 1]), lambda p: np.interp(p[:, 0], xs, hs))
    >>> np.array_equal(nodes.h, np.interp(nodes.positions[:, 0], xs, hs))
    True
    """
    keywords = dict(locals())
    outcome = _job.run("fill", keywords, _objects.describer)
    return NodeSet(**outcome.arrays, report=outcome.report)


def check(
    nodes: Nodes,
    domain: DomainLike,
    spacing: Spacing | None = None,
    *,
    bounds: Bounds | None = None,
    add: DomainLike = None,
    subtract: DomainLike = None,
    intersect: DomainLike = None,
    transform: str | Iterable[str] | None = None,
    patch: Mapping[str, DomainLike] | None = None,
    periodic: str | Iterable[str | int] | None = None,
    crack: Sheets | None = None,
    embed: Sheets | None = None,
    inside: Function | str | None = None,
    group: Mapping[str, Function | str] | None = None,
    region: Mapping[str, DomainLike] | None = None,
    regions: bool = False,
    smooth: bool = False,
    per_circle: float | None = None,
    across: float | None = None,
    max_slope: float | None = None,
    grade: tuple[float, float] | None = None,
    grade_from: str | Iterable[str] | None = None,
    scale: float | None = None,
    surface_only: bool = False,
    threads: int | None = None,
    out: Path | Iterable[Path] | None = None,
    report: Path | None = None,
) -> Quality:
    """Measures nodes from any tool, and tells whether they keep the promises of a fill.

    `nodes` is a `NodeSet`, a path, or an (n, D) array of interior nodes. A broken promise raises
    nothing. The keywords are those of `fill`, and `out` plots the histogram as `.svg` or `.png`.
    Callables are never traced, so they themselves are the judge.

    Without `scale`, it is that of the fill that made a `NodeSet`. For other nodes it is 1, or with
    no `spacing` the one that their h shows.

    >>> nodes = nf.fill("clover2d", count=2000)
    >>> quality = nf.check(nodes, "clover2d")
    >>> quality.promises_hold, quality.separation > 0.999, quality.gap < 1.3
    (True, True, True)
    """
    keywords = dict(locals())
    fill_scale = nodes.report.get("scale") if isinstance(nodes, NodeSet) else None
    return _results.quality(_job.run("check", keywords, _objects.describer, fill_scale))


def compare(
    domain: DomainLike,
    spacing: Spacing | None = None,
    *,
    bounds: Bounds | None = None,
    add: DomainLike = None,
    subtract: DomainLike = None,
    intersect: DomainLike = None,
    transform: str | Iterable[str] | None = None,
    patch: Mapping[str, DomainLike] | None = None,
    periodic: str | Iterable[str | int] | None = None,
    crack: Sheets | None = None,
    embed: Sheets | None = None,
    inside: Function | str | None = None,
    group: Mapping[str, Function | str] | None = None,
    region: Mapping[str, DomainLike] | None = None,
    regions: bool = False,
    smooth: bool = False,
    per_circle: float | None = None,
    across: float | None = None,
    max_slope: float | None = None,
    grade: tuple[float, float] | None = None,
    grade_from: str | Iterable[str] | None = None,
    scale: float | None = None,
    count: float | None = None,
    preset: str | None = None,
    start: Nodes | None = None,
    start_file: Path | Iterable[Path] | None = None,
    existing: Nodes | None = None,
    boundary: bool = False,
    maximal: bool = False,
    strategy: str | Iterable[str] | None = None,
    buckets: str | Iterable[str] = ("grid", "rtree"),
    threads: int | Iterable[int] | None = None,
    cells: int | Iterable[int] | None = None,
    candidates: int | None = None,
    seed: int = 0,
    reproducible: bool = False,
    portable: bool = False,
    max_nodes: float = 100_000_000,
    suspend: float | None = None,
    repeats: int = 5,
    out: Path | Iterable[Path] | None = None,
    report: Path | None = None,
    progress: Progress = False,
    trace: bool = True,
) -> Comparison:
    """Times the strategies side by side on this machine, and checks every fill.

    Each combination of `strategy`, `buckets`, `threads` and `cells` runs `repeats` times. By default
    those are all strategies, on 1, 2, 4 and so on threads. `suspend` stops one worker for so many
    milliseconds at random moments, on Linux. `out` plots the speed-up. The other keywords are those
    of `fill`. With none of `spacing`, `scale` and `count`, each fill aims at 200,000 nodes.

    >>> found = nf.compare("clover2d", count=2000, buckets="grid", threads=[2], repeats=1)
    >>> [row["strategy"] for row in found.results]
    ['sequential', 'locked-per-candidate', 'locked', 'lock-free']
    """
    keywords = dict(locals())
    return _results.comparison(_job.run("compare", keywords, _objects.describer))
