"""Writing a node set. Users can change its arrays, so they are checked against each other first."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _core, _options, _pieces, _values, _weights, _world
from ._values import Integers

KINDS = ["interior", "boundary", "ghost", "interface"]
BOUNDARY, GHOST, INTERFACE = 1, 2, 3

# Both have their bits in one number.
MOST_CELLS, MOST_THREADS = 1 << 20, 1 << 12
MOST_ROWS = (1 << 31) - 1


class Picture(NamedTuple):
    colour: str | None
    width: int | None
    no_cut_away: bool

    def checked(self) -> "Picture":
        colour, width = self.colour, self.width
        if width is not None:
            _options.number("width", width)
            width = int(_values.whole("width", _values.positive("width", width)))
        colour = None if colour is None else _values.text("colour", colour)
        return Picture(colour, width, bool(self.no_cut_away))


def save(
    paths: Iterable[object],
    arrays: Mapping[str, Any],
    fields: Mapping[str, Any],
    picture: Picture,
    comm: Any,
) -> None:
    world = None if comm is None else _world.World(comm)
    with _world.job(world):
        files = _files(paths)
        if world is not None:
            arrays = _pieces.numbered(arrays, world.rank, world.size)
        elif "rank_offsets" in arrays:
            if not all(file.lower().endswith((".png", ".svg")) for file in files):
                raise ValueError(
                    "these nodes are a piece, which all ranks save together; give comm"
                )
            unused = {*_pieces.OWN, *_pieces.OF_IDS, *_weights.NAMES}
            arrays = {key: arrays[key] for key in set(arrays) - unused}
        nodes = _nodes(arrays, files)
        count, dimension = nodes["positions"].shape
        own = {
            _values.text("the name of a field", name): _shaped(
                f"the field {name!r}", _values.real(f"the field {name!r}", values), (count,)
            )
            for name, values in fields.items()
        }
        _core.save(files, dimension, nodes, own, picture.checked(), world)


def _files(paths: Iterable[object]) -> list[str]:
    files = [_values.path("the path", path) for path in paths]
    if not files:
        raise TypeError("save needs a path")
    return files


def _nodes(arrays: Mapping[str, Any], files: list[str]) -> dict[str, Any]:
    positions = _values.points("positions", arrays["positions"])
    is_empty = len(positions) == 0 and "rank_offsets" not in arrays
    if not 1 <= positions.shape[1] <= _values.MAX_DIMENSION or is_empty:
        raise ValueError(f"positions has the shape {positions.shape}; nothing can be saved of it")
    if "h" not in arrays and not all(file.lower().endswith(".npy") for file in files):
        raise ValueError("these nodes have no h, which every format but NPY needs; set nodes.h")
    return _Fitting(arrays, positions).all()


def _shaped(name: str, array: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    if array.shape != shape:
        raise ValueError(f"{name} has the shape {array.shape}, but these nodes need {shape}")
    return array


class _Fitting:
    """Makes the arrays what the writers take: of the right type, shape and range, and complete."""

    def __init__(self, arrays: Mapping[str, Any], positions: NDArray[Any]) -> None:
        self.arrays, self.positions, self.count = arrays, positions, len(positions)

    def all(self) -> dict[str, Any]:
        h = _values.positive("h", self.arrays.get("h", np.ones(self.count)))
        nodes = {
            "positions": self.positions,
            "h": _shaped("h", h, (self.count,)),
            "cell": self.labels("cell", 0, MOST_CELLS),
            "thread": self.labels("thread", 0, MOST_THREADS),
        }
        if "boundary_of" in self.arrays:
            nodes["boundary_of"] = self.labels("boundary_of", -1, self.count)
        if "source" in self.arrays:
            nodes["source"] = self.labels("source", -1, MOST_ROWS)
        nodes |= self.roles() | self.stencils() | self.weights()
        return nodes | (self.halo() or self.parts())

    def weights(self) -> dict[str, Any]:
        if "volumes" not in self.arrays:
            return {}
        volumes = _values.finite("volumes", self.arrays["volumes"])
        found: dict[str, Any] = {"volumes": _shaped("volumes", volumes, (self.count,))}
        for table in map(str.split, _weights.TABLES.values()):
            if not set(table) & set(self.arrays):
                continue
            for name in table:
                if name.endswith("regions") and "region" not in self.arrays:
                    continue
                if name not in self.arrays:
                    raise ValueError(f"these nodes have weights, but no {name}")
                what = name.rpartition("_")[2].removesuffix("s")
                array: NDArray[Any]
                if what == "node":
                    array = self.numbers(name, 0, self.count)
                elif _weights.are_numbers(name):
                    array = self.numbers(name, -1, len(self.names(f"{what}_names")))
                else:
                    array = _values.finite(name, self.arrays[name])
                row = _weights.row_shape(name, self.positions.shape[1])
                found[name] = _shaped(name, array, (np.size(self.arrays[table[0]]), *row))
        return found

    def halo(self) -> dict[str, Any]:
        if "rank_offsets" not in self.arrays:
            return {}
        found = {name: self.arrays[name] for name in ["rank_offsets", "halo_ids"]}
        positions = _values.finite("halo_positions", self.arrays["halo_positions"])
        shape = (len(found["halo_ids"]), self.positions.shape[1])
        return found | {"halo_positions": _shaped("halo_positions", positions, shape)}

    def numbers(self, name: str, least: int, limit: int) -> Integers:
        return _values.within(name, _values.whole(name, self.arrays[name]), least, limit)

    def labels(self, name: str, least: int, limit: int) -> Integers:
        """A number for each node, which is the `least` if the set has no such array."""
        if name not in self.arrays:
            return np.full(self.count, least, dtype=np.int32)
        return _shaped(name, self.numbers(name, least, limit), (self.count,))

    def names(self, name: str) -> list[str]:
        return [str(each) for each in self.arrays.get(name, [])]

    def roles(self) -> dict[str, Any]:
        kind = self.labels("kind", 0, len(KINDS))
        if not kind.any() and not {"normals", "group", "region"} & set(self.arrays):
            return {}
        normals = _values.finite("normals", self.arrays.get("normals", 0 * self.positions))
        names, regions = self.names("group_names"), self.names("region_names")
        group = self.labels("group", -1, len(names))
        # Another tool's boundary may have no groups, which our files cannot say.
        is_unnamed = (group < 0) & ((kind == BOUNDARY) | (kind == GHOST))
        if is_unnamed.any():
            names += ["surface"] * ("surface" not in names)
            group = np.where(is_unnamed, names.index("surface"), group).astype(np.int64)
        roles = {"kind": kind, "group": group, "group_names": names}
        # Another piece may have the interface nodes.
        has_interfaces = (kind == INTERFACE).any() or "interface_nodes" in self.arrays
        if has_interfaces or "rank_offsets" in self.arrays:
            roles["kind_names"] = KINDS if has_interfaces else self.names("kind_names")
        if "region" in self.arrays:
            roles["region"] = self.labels("region", 0, len(regions))
            roles["other_region"] = self.labels("other_region", -1, len(regions))
            roles["region_names"] = regions
        return roles | {"normals": _shaped("normals", normals, self.positions.shape)}

    def stencils(self) -> dict[str, Any]:
        found: dict[str, Any] = {}
        axes = self.positions.shape[1:]
        if "period" in self.arrays:
            period = _shaped("period", _values.finite("period", self.arrays["period"]), axes)
            _values.refuse_unless(period >= 0, "period", period, "zero or positive")
            found["period"] = period
        for name in {"stencils", "other_stencils"} & set(self.arrays):
            array = self.numbers(name, 0, self.count + len(self.halo().get("halo_ids", [])))
            rows = self.count if name == "stencils" else len(np.atleast_1d(array))
            found[name] = _shaped(name, array, (rows, max([1, *array.shape[1:]])))
            if "period" in found:
                key = f"{name[:-1]}_shifts"
                if key not in self.arrays:
                    raise ValueError(f"these nodes have a period and {name}, but no {key}")
                shifts = _shaped(key, self.numbers(key, -128, 128), array.shape + axes)
                found[key] = shifts.astype(np.int8).reshape(rows, array.shape[1] * axes[0])
        return found

    def parts(self) -> dict[str, Any]:
        if "part" not in self.arrays:
            return {}
        part = self.labels("part", 0, self.count)
        if (np.diff(part) < 0).any():
            raise ValueError("our files number the nodes part by part; sort them, or clear `part`")
        parts: dict[str, Any] = {
            "part_offsets": np.searchsorted(part, np.arange(part[-1] + 2)).astype(np.int64)
        }
        if "halos" in self.arrays and "halo_offsets" in self.arrays:
            parts["halos"] = self.numbers("halos", 0, self.count).ravel()
            offsets = self.numbers("halo_offsets", 0, len(parts["halos"]) + 1).astype(np.int64)
            _shaped("halo_offsets", offsets, parts["part_offsets"].shape)
            _values.refuse_unless(offsets == np.sort(offsets), "halo_offsets", offsets, "in order")
            parts["halo_offsets"] = offsets
        return parts
