"""The node set."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _conversions, _pieces, _plotting, _saving, _subsets, _values, _weights
from ._values import Floats, Integers, Path

Names = NDArray[np.str_]


@dataclasses.dataclass(eq=False, repr=False)
class NodeSet:
    """The nodes of a fill or a file, as the arrays of an NPZ file. One that they lack is None.

    Each array owns its memory, so it outlives the set. Nodes, groups, regions and parts count from
    0, and -1 stands for none. To save nodes of your own, make a set of `positions` and `h`.

    >>> nodes = nf.fill(nf.Box([0], [1]), 0.25, ghosts=True, reproducible=True)
    >>> nodes.kind_names[nodes.kind].tolist()[:3]
    ['boundary', 'boundary', 'interior']
    >>> nodes.positions[nodes.mask(kind="ghost")].tolist()
    [[-0.25], [1.25]]
    """

    positions: Floats
    """(N, D)."""
    h: Floats | None = None
    """(N,). The spacing, scale included."""
    _: dataclasses.KW_ONLY
    kind: Integers | None = None
    """(N,). 0 interior, 1 boundary, 2 ghost, 3 interface."""
    kind_names: Names | None = None
    normals: Floats | None = None
    """(N, D). Outward, or at an interface out of `region`. Zero for an interior node."""
    group: Integers | None = None
    """(N,). For boundary, ghost and embedded nodes, an index into `group_names`."""
    group_names: Names | None = None
    region: Integers | None = None
    """(N,). An index into `region_names`."""
    other_region: Integers | None = None
    """(N,). The region that the normal of an interface node enters."""
    region_names: Names | None = None
    boundary_of: Integers | None = None
    """(N,). The boundary node of a ghost."""
    stencils: Integers | None = None
    """(N, K). The nearest nodes of each, itself first."""
    other_stencils: Integers | None = None
    """(interface nodes, K). The stencil of each in its `other_region`."""
    period: Floats | None = None
    """(D,). The length of the period along each periodic axis, and else 0."""
    stencil_shifts: Integers | None = None
    """(N, K, D). A neighbour is at `positions[stencils] + stencil_shifts * period`."""
    other_stencil_shifts: Integers | None = None
    """The same for `other_stencils`."""
    source: Integers | None = None
    """(N,). The node's row among the `existing` ones that the fill was given, or -1."""
    volumes: Floats | None = None
    """(N,). With `quadrature`, the node's share of the domain."""
    surface_nodes: Integers | None = None
    """(M,). A row for each node's share of each face of the boundary."""
    surface_groups: Integers | None = None
    surface_areas: Floats | None = None
    surface_normals: Floats | None = None
    surface_regions: Integers | None = None
    interface_nodes: Integers | None = None
    """(I,). The same for interfaces and embedded sheets."""
    interface_groups: Integers | None = None
    interface_areas: Floats | None = None
    interface_face_normals: Floats | None = None
    interface_regions: Integers | None = None
    """(I, 2). The region that the normal leaves, and the one that it enters."""
    split_nodes: Integers | None = None
    """(S,). A row for each part of a node's volume that is in another region than the node."""
    split_regions: Integers | None = None
    split_volumes: Floats | None = None
    part: Integers | None = None
    """(N,)."""
    part_offsets: Integers | None = None
    """Part p is the nodes `part_offsets[p]:part_offsets[p + 1]`."""
    halos: Integers | None = None
    """`halos[halo_offsets[p]:halo_offsets[p + 1]]` are the other parts' nodes that p uses."""
    halo_offsets: Integers | None = None
    cell: Integers | None = None
    """(N,). The cell in which the node was placed."""
    thread: Integers | None = None
    """(N,). The thread that placed it."""
    ids: Integers | None = None
    """(N,). In a piece of a distributed fill, whose stencils and `boundary_of` then hold ids."""
    rank: Integers | None = None
    """(N,). The rank of the piece."""
    rank_offsets: Integers | None = None
    """Rank r has the ids from `rank_offsets[r]` to just below `rank_offsets[r + 1]`."""
    halo_ids: Integers | None = None
    """(H,). The nodes of other ranks that the piece needs, in ascending order."""
    halo_owners: Integers | None = None
    """(H,). Their ranks."""
    halo_positions: Floats | None = None
    """(H, D)."""
    fields: dict[str, NDArray[Any]] = dataclasses.field(default_factory=dict)
    """Further values for each node by name, such as a solution. They are saved and loaded too."""
    report: dict[str, Any] = dataclasses.field(default_factory=dict)
    """The figures of the command's report, such as `scale`. Empty for a file's nodes."""

    def __post_init__(self) -> None:
        positions = _values.real("positions", self.positions)
        self.positions = (
            positions if positions.ndim == 2 else _values.points("positions", positions)
        )
        if self.kind is not None and self.kind_names is None:
            has_regions = self.region is not None or np.any(np.equal(self.kind, 3))
            self.kind_names = np.array(_saving.KINDS[: 4 if has_regions else 3])
        for name, array in self.arrays().items():
            setattr(self, name, np.asarray(array, dtype=str if name.endswith("_names") else None))
        for name in ["stencil_shifts", "other_stencil_shifts"]:
            if (shifts := getattr(self, name)) is not None and shifts.ndim == 2:
                setattr(self, name, shifts.reshape(len(shifts), -1, self.dimension))

    def __getitem__(self, chosen: ArrayLike | slice) -> "NodeSet":
        """The nodes of a mask, of some indices or of a slice, as a set of their own.

        It has copies of all arrays with a value for each node, and their weights. It lacks the stencils, the parts and
        a piece's ids, and a ghost whose boundary node is left out has -1 in `boundary_of`.

        >>> nodes = nf.fill(nf.Box([0, 0], [1, 1]), 0.1, preset="rbf-fd")
        >>> left = nodes[nodes.positions[:, 0] < 0.5]
        >>> left.stencils is None, len(left) < len(nodes)
        (True, True)
        """
        rows = _subsets.rows(chosen, len(self))
        fields = {
            name: _subsets.of_field(own, rows, len(self)) for name, own in self.fields.items()
        }
        report = {key: self.report[key] for key in ["scale"] if key in self.report}
        return NodeSet(**_subsets.arrays(self.arrays(), rows), fields=fields, report=report)

    # A set is no sequence of nodes, though it has items.
    __iter__ = None

    def __len__(self) -> int:
        return len(self.positions)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.positions, dtype) if copy else np.asarray(self.positions, dtype)

    @property
    def dimension(self) -> int:
        return int(self.positions.shape[1])

    def arrays(self) -> dict[str, NDArray[Any]]:
        """The arrays that it has, by name, without the `fields`."""
        names = (field.name for field in dataclasses.fields(self))
        found = {name: getattr(self, name) for name in names if name not in ["fields", "report"]}
        return {name: array for name, array in found.items() if array is not None}

    def mask(
        self, *, kind: str | None = None, group: str | None = None, region: str | None = None
    ) -> NDArray[np.bool_]:
        """Which nodes have all of the given `kind`, `group` and `region`. An unknown name is an error.

        >>> nodes = nf.fill(nf.Box([0, 0], [1, 1]), 0.1, ghosts=True, group={"inlet": "x < 1e-9"})
        >>> int(nodes.mask(kind="boundary", group="inlet").sum())
        11
        """
        chosen = np.ones(len(self), dtype=bool)
        for what, name in [("kind", kind), ("group", group), ("region", region)]:
            if name is None:
                continue
            own = self.arrays().get(f"{what}_names")
            names = _saving.KINDS if what == "kind" else [] if own is None else own.tolist()
            chosen &= self.arrays().get(what, 0) == _values.place_of(what, name, names)
        return chosen

    def integrate(
        self, values: ArrayLike | str = 1.0, *, group: str | None = None, region: str | None = None
    ) -> Any:
        """The integral over the domain, over a `region`, or over the faces of a `group`.

        `values` is a number, the name of a field, or an array with a row for each node. Those of
        ghosts are not used. With both `group` and `region`, it is over the faces that they share.
        A piece of a distributed fill gives its own part of the sum.

        >>> nodes = nf.fill(nf.Box([0, 0], [2, 1]), 0.05, quadrature=True)
        >>> round(nodes.integrate(), 9), round(nodes.integrate(nodes.positions[:, 0], group="ymax"), 9)
        (2.0, 2.0)
        """
        return _weights.integrate(self.arrays(), self._integrand(values), group, region)

    def flux(
        self, values: ArrayLike | str, *, group: str | None = None, region: str | None = None
    ) -> Any:
        """The integral of `values` times the outward normal: over the boundary, over a `group`, or over all that bounds a `region`.

        Vectors, (N, D), give a number. A pressure, (N,), or a stress, (N, D, D), gives a force.

        >>> nodes = nf.fill(nf.Box([0, 0], [2, 1]), 0.05, quadrature=True)
        >>> round(nodes.flux(nodes.positions), 9), nodes.flux(3.0, group="xmax").round(9).tolist()
        (4.0, [3.0, 0.0])
        """
        return _weights.flux(self.arrays(), self._integrand(values), group, region)

    def _integrand(self, given: ArrayLike | str) -> NDArray[Any]:
        if isinstance(given, str) and given not in self.fields:
            raise ValueError(f"there is no field {given!r}; the nodes have {list(self.fields)}")
        return _weights.values_of(
            self.arrays(), self.fields[given] if isinstance(given, str) else given
        )

    def numbers(self, ids: ArrayLike | None) -> Integers:
        """The place of each of the `ids` in a vector over a piece's own nodes and then its halo.

        In a set that is no piece, a node's id is its number.

        >>> nodes = nf.NodeSet([[0.0], [1.0]], ids=[7, 8], halo_ids=[2, 9])
        >>> nodes.numbers([[8, 7, 9], [7, 8, 2]]).tolist()
        [[1, 0, 3], [0, 1, 2]]
        """
        return _pieces.numbers(self.arrays(), "ids", ids)

    def save(
        self,
        *paths: Path,
        fields: Mapping[str, ArrayLike] | None = None,
        colour: str | None = None,
        no_cut_away: bool = False,
        width: int | None = None,
        comm: Any = None,
    ) -> None:
        """Writes all the files or none: `.csv`, `.npy`, `.npz`, `.vtu`, `.h5`, `.png` or `.svg`.

        `fields` adds values for each node to the set's own. A picture is coloured by the name of a
        field, or by `h`, `cell`, `thread`, `kind`, `group`, `region` or `part`. In 3-D its nearest
        corner is cut away. `width` is in pixels.

        The pieces of a distributed fill are saved by all ranks of its `comm` together, as `.npz`,
        `.csv` or `.pvtu`. Without `comm`, a piece can only be drawn.

        >>> nodes = nf.fill(nf.Ball([0, 0], 1), 0.1)
        >>> nodes.save("disc.vtu", "disc.png", fields={"u": nodes.positions[:, 0]}, colour="u")
        >>> list(nf.load("disc.vtu").fields)
        ['u']
        """
        picture = _saving.Picture(colour, width, no_cut_away)
        _saving.save(paths, self.arrays(), {**self.fields, **(fields or {})}, picture, comm)

    def plot(self, colour: str | ArrayLike | None = None, *, ax: Any = None, **style: Any) -> Any:
        """Draws the nodes with Matplotlib, and gives the axes.

        `colour` is as for `save`, or a value for each node. `style` goes to `scatter`. One dimension
        is drawn as h against x, three with a corner cut away, and more as a slice.

        >>> nf.fill("clover2d", count=500).plot().get_xlabel()
        'x'
        """
        return _plotting.plot(self.arrays(), self.fields, colour, ax, style)

    def to_pandas(self) -> Any:
        """A `pandas.DataFrame` with the columns of a CSV file.

        >>> list(nf.fill(nf.Ball([0, 0], 1), 0.2, boundary=True).to_pandas())
        ['x', 'y', 'h', 'kind', 'nx', 'ny', 'group']
        """
        return _conversions.to_pandas(self.arrays(), self.fields)

    def to_pyvista(self) -> Any:
        """A `pyvista.PolyData` with the point data of a VTU file, and the names in its `user_dict`.

        >>> nodes = nf.fill(nf.Ball([0, 0], 1), 0.2)
        >>> nodes.to_pyvista().n_points == len(nodes)
        True
        """
        return _conversions.to_pyvista(self.arrays(), self.fields)

    def __repr__(self) -> str:
        lines = [f"NodeSet of {len(self):,} node{'s' * (len(self) != 1)} in {self.dimension}-D"]
        rows = {}
        if self.kind is not None:
            counts = {name: int(self.mask(kind=name).sum()) for name in _saving.KINDS}
            rows["kinds"] = [f"{count:,} {name}" for name, count in counts.items() if count]
        if self.h is not None and len(self):
            least, most = f"{self.h.min():.4g}", f"{self.h.max():.4g}"
            rows["h"] = [least if least == most else f"{least} to {most}"]
        for title, names in [("groups", self.group_names), ("regions", self.region_names)]:
            if names is not None:
                rows[title] = names[:12].tolist() + ["..."] * (len(names) > 12)
        if self.stencils is not None:
            rows["stencils"] = [f"{self.stencils.shape[-1]} nodes each"]
        if self.period is not None:
            rows["period"] = [f"{length:.6g}" for length in self.period]
        if self.volumes is not None:
            rows["weights"] = [f"a volume of {self.volumes.sum():.6g}"]
        if self.part_offsets is not None:
            rows["parts"] = [str(len(self.part_offsets) - 1)]
        if self.rank_offsets is not None and self.halo_ids is not None:
            whole = f"of {self.rank_offsets[-1]:,} nodes on {len(self.rank_offsets) - 1} ranks"
            rows["piece"] = [whole, f"with a halo of {len(self.halo_ids):,}"]
        rows["fields"] = list(self.fields)
        return "\n".join(lines + [f"  {key}: {', '.join(row)}" for key, row in rows.items() if row])
