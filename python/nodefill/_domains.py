"""Domains: our shapes, what other packages have, and their combinations."""

import itertools
import json
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core, _functions, _meshes, _values
from ._functions import Function, Meaning
from ._values import Description, Floats

# Other packages' objects are known only by their attributes.
DomainLike: TypeAlias = Any
Bounds: TypeAlias = ArrayLike | tuple[ArrayLike, ArrayLike]

# The fill recurses into a combination, on stacks of a fixed size.
DEEPEST = 200
# More equal operations than this in a row become a balanced tree.
LONGEST_RUN = 32


class Domain:
    """Any domain, as a shape that combines with `|`, `&` and `-`.

    `source` is one of these, and so is the `domain` of `fill`, `check` and `compare`:

    - a shape, such as a `Box`;
    - the path of a CAD file, a mesh or a polygon, or a name such as `"clover2d"`;
    - an object of shapely or GeoPandas, or GeoJSON as a dict;
    - a mesh of trimesh, meshio or PyVista, or a pair `(vertices, faces)`;
    - an (n, 2) array of the corners of a polygon;
    - an inside test or a signed distance, with `bounds=(lo, hi)`. See `Region` and `Implicit`.

    With a `name`, its whole boundary is the group of that name.

    >>> wedge = nf.Domain(([[0, 0], [2, 0], [0, 2]], [[0, 1, 2]]), name="wall")
    >>> nodes = nf.fill(wedge - nf.Ball([0.5, 0.5], 0.3, name="pipe"), 0.1, boundary=True)
    >>> nodes.group_names.tolist()
    ['wall', 'pipe']
    """

    # NumPy leaves `array - shape` to the shape.
    __array_ufunc__ = None

    def __init__(
        self, source: DomainLike, *, name: str | None = None, bounds: Bounds | None = None
    ) -> None:
        if callable(source):
            lo, hi = _corners_of(bounds)
            self._set(("function", lo, hi, source, _functions.meaning_of(source, lo, hi)), name)
        elif bounds is not None:
            raise TypeError("bounds go only with an inside test or a signed distance")
        else:
            self._set(source._form if isinstance(source, Domain) else _form_of(source), name)

    def _set(self, form: Description, name: str | None) -> None:
        """A form is a description, but has users' functions as they are."""
        self._form: Description = (
            form if name is None else ("named", _values.label("name", name), form)
        )

    def _combined(self, operation: str, other: DomainLike) -> "Domain":
        first, rest = self._form[1:] if self._form[0] == "combined" else (self._form, ())
        combined = Domain(self)
        combined._form = ("combined", first, (*rest, (operation, Domain(other)._form)))
        return combined

    def _transformed(self, transform: Description) -> "Domain":
        moved = Domain(self)
        moved._form = ("transformed", self._form, transform)
        return moved

    def rotated(self, angle: float, axis: ArrayLike | None = None) -> "Domain":
        """The shape turned about the origin by `angle` radians: from x towards y, or about `axis`.

        >>> nf.Box([0, 0], [2, 1]).rotated(np.pi / 2).bounds.tolist()
        [[-1.0, 0.0], [0.0, 2.0]]
        """
        direction = None if axis is None else _point_in_space("axis", axis)
        return self._transformed(("rotated", _number("angle", _values.finite, angle), direction))

    def translated(self, offset: ArrayLike) -> "Domain":
        """The shape moved by `offset`."""
        return self._transformed(("translated", _values.point("offset", offset)))

    def scaled(self, factor: ArrayLike) -> "Domain":
        """The shape with its coordinates multiplied by `factor`, or each by its own."""
        return self._transformed(("scaled", _values.point("factor", factor)))

    def contains(self, points: ArrayLike) -> NDArray[np.bool_]:
        """Whether each of the (n, D) `points` is inside, or a single point of the shape (D,).

        A file is read anew for each call, so pass all points at once.

        >>> nf.Ball([0, 0], 1).translated([1, 0]).contains([[1.5, 0], [-0.5, 0]]).tolist()
        [True, False]
        """
        array = _values.finite("points", points)
        if array.ndim == 0 or array.shape[-1] == 0:
            raise ValueError(f"points has the shape {array.shape}, but needs a row for each point")
        _, inside = _core.probe(describe(self, False), array.ravel(), array.shape[-1])
        return np.asarray(inside).reshape(array.shape[:-1])

    @property
    def bounds(self) -> Floats:
        """(2, D). The corners `lo` and `hi` of a box that holds the shape. It may not be the least."""
        return np.reshape(_core.probe(describe(self, False), np.zeros(0), 0)[0], (2, -1))

    def __or__(self, other: DomainLike) -> "Domain":
        return self._combined("add", other)

    def __and__(self, other: DomainLike) -> "Domain":
        return self._combined("intersect", other)

    def __sub__(self, other: DomainLike) -> "Domain":
        return self._combined("subtract", other)

    def __ror__(self, other: DomainLike) -> "Domain":
        return Domain(other) | self

    def __rand__(self, other: DomainLike) -> "Domain":
        return Domain(other) & self

    def __rsub__(self, other: DomainLike) -> "Domain":
        return Domain(other) - self

    def __repr__(self) -> str:
        return _text_of(self._form)


class Box(Domain):
    """The points between the corners `lo` and `hi`. Each side is a boundary group.

    >>> len(nf.fill(nf.Box([0, 0], [1, 1]), 0.1, surface_only=True))
    40
    """

    def __init__(self, lo: ArrayLike, hi: ArrayLike, *, name: str | None = None) -> None:
        self._set(("box", *_values.corners(lo, hi), None), name)


class Ball(Domain):
    """The points within `radius` of `centre`.

    >>> nf.fill(nf.Ball([0, 0, 0, 0], 1), 0.4).dimension
    4
    """

    def __init__(self, centre: ArrayLike, radius: float, *, name: str | None = None) -> None:
        size = _number("radius", _values.positive, radius)
        self._set(("ball", _values.point("centre", centre), size), name)


class Cylinder(Domain):
    """The points within `radius` of the axis from `bottom` to `top`.

    >>> rod = nf.Cylinder([0, 0, 0], [0, 2, 0], 0.5)
    >>> nf.fill(rod, 0.2, boundary=True).group_names.tolist()
    ['side', 'bottom', 'top']
    """

    def __init__(
        self, bottom: ArrayLike, top: ArrayLike, radius: float, *, name: str | None = None
    ) -> None:
        ends = _point_in_space("bottom", bottom), _point_in_space("top", top)
        if ends[0] == ends[1]:
            raise ValueError(f"the cylinder is empty: both its ends are at {ends[0]}")
        self._set(("cylinder", *ends, _number("radius", _values.positive, radius)), name)


class Polygon(Domain):
    """The inside of a ring of `corners`, without that of any `holes`.

    Their boundary groups are `ring0`, `ring1` and so on.

    >>> frame = nf.Polygon([[0, 0], [3, 0], [3, 3], [0, 3]], [[[1, 1], [2, 1], [2, 2], [1, 2]]])
    >>> nf.fill(frame, 0.2, boundary=True).group_names.tolist()
    ['ring0', 'ring1']
    """

    def __init__(
        self, corners: ArrayLike, holes: Iterable[ArrayLike] = (), *, name: str | None = None
    ) -> None:
        rings = [_ring("corners", corners), *(_ring("a hole", hole) for hole in holes)]
        self._set(("rings", rings), name)


class Region(Domain):
    """The points between the corners `lo` and `hi` that pass the test `inside`.

    That is a callable from an (n, D) array to n booleans, a compiled function, or a formula.

    >>> ring = nf.Region([-1, -1], [1, 1], lambda p: abs(np.hypot(*p.T) - 0.7) < 0.3)
    >>> bool(np.hypot(*nf.fill(ring, 0.05).positions.T).min() > 0.4)
    True
    """

    def __init__(
        self, lo: ArrayLike, hi: ArrayLike, inside: Function | str, *, name: str | None = None
    ) -> None:
        describe_condition("inside", inside, trace=False)
        self._set(("function", *_values.corners(lo, hi), inside, "inside"), name)


class Implicit(Domain):
    """The points between the corners `lo` and `hi` at which `level` is zero or negative.

    That is a callable from an (n, D) array to n numbers, or a compiled function. It need not be a
    distance, nor smooth.

    >>> disc = nf.Implicit([-2, -2], [2, 2], lambda p: np.linalg.norm(p, axis=1) - 1)
    >>> rim = nf.fill(disc, 0.1, surface_only=True)
    >>> np.allclose(rim.normals, rim.positions, atol=1e-4)
    True
    """

    def __init__(
        self, lo: ArrayLike, hi: ArrayLike, level: Function, *, name: str | None = None
    ) -> None:
        if not callable(level):
            raise _values.wrong_type("level", "a callable", level)
        self._set(("function", *_values.corners(lo, hi), level, "level"), name)


def _number(name: str, checked: Callable[[str, object], Floats], value: object) -> float:
    array = checked(name, value)
    if array.ndim > 0:
        raise _values.wrong_type(name, "one number", value)
    return float(array)


def _point_in_space(name: str, value: object) -> list[float]:
    point = _values.point(name, value)
    if len(point) != 3:
        raise ValueError(f"{name} has {len(point)} coordinates, but needs 3")
    return point


def _corners_of(bounds: Bounds | None) -> tuple[list[float], list[float]]:
    if bounds is None:
        raise TypeError("an inside test or a signed distance needs bounds=(lo, hi)")
    corners = _values.finite("bounds", bounds)
    if corners.shape[:1] != (2,):
        raise ValueError(f"bounds has the shape {corners.shape}, but must be two corners, (lo, hi)")
    return _values.corners(*corners)


def _ring(name: str, corners: object) -> Floats:
    ring = _values.finite(name, corners)
    if ring.ndim != 2 or ring.shape[1] != 2 or len(ring) < 3:
        raise ValueError(f"{name} has the shape {ring.shape}, but a polygon needs (3 or more, 2)")
    return ring.copy()


def _form_of(source: Any) -> Description:
    if isinstance(source, str):
        return ("text", str(source))
    if isinstance(source, os.PathLike):
        return ("file", os.fsdecode(source))
    source = getattr(source, "__geo_interface__", source)
    if isinstance(source, Mapping):
        text = json.dumps(source, default=_as_json)
        # JSON has no such numbers, but the attributes of a feature may.
        if "NaN" in text or "Infinity" in text:
            text = json.dumps(json.loads(text, parse_constant=lambda _: None))
        return ("bytes", text.encode(), "geojson")
    if (mesh := _meshes.describe(source)) is not None:
        return mesh
    if _values.has_rows(source):
        return Polygon(source)._form
    raise _values.wrong_type(
        "a domain", "a shape, a path, a name, a polygon, a mesh or a callable with bounds", source
    )


def _as_json(value: object) -> object:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)


def _text_of(form: Description) -> str:
    match form:
        case ("combined", first, rest):
            signs = {"add": " | ", "subtract": " - ", "intersect": " & "}
            steps = (f"{signs[operation]}{_text_of(other)})" for operation, other in rest)
            return "(" * len(rest) + _text_of(first) + "".join(steps)
        case ("named", name, shape):
            return f"Domain({_text_of(shape)}, name={name!r})"
        case ("box", lo, hi, _):
            return f"Box({lo}, {hi})"
        case ("ball", centre, radius):
            return f"Ball({centre}, {radius})"
        case ("cylinder", bottom, top, radius):
            return f"Cylinder({bottom}, {top}, {radius})"
        case ("transformed", shape, (method, *arguments)):
            return f"{_text_of(shape)}.{method}({', '.join(map(repr, arguments))})"
        case ("function", lo, hi, function, meaning):
            return f"{'Region' if meaning == 'inside' else 'Implicit'}({lo}, {hi}, {function!r})"
        case ("parametric", breaks, _):
            return f"Domain(<parametric {'curve' if len(breaks) == 1 else 'surface'}>)"
        case ("rings", _) | ("bytes", _, "geojson"):
            return "Domain(<polygon>)"
        case ("mesh" | "bytes" | "patched", *_):
            return "Domain(<mesh>)"
    return f"Domain({form[1]!r})"


def describe_condition(
    name: str, condition: object, trace: bool, meaning: Meaning = "inside"
) -> Description:
    if isinstance(condition, str):
        return ("text", str(condition))
    if not callable(condition):
        raise _values.wrong_type(name, "a formula or a callable", condition)
    return _functions.describe(condition, meaning, trace)


def describe(domain: Domain, trace: bool) -> Description:
    return _described(domain._form, trace, 0)


def describe_sheet(source: Any) -> Description:
    """As a domain, but an array of points is a line that need not close."""
    if _values.has_rows(source) and not _values.has_rows(source[0]):
        line = _values.finite("a line", source)
        if line.ndim != 2 or line.shape[1] != 2:
            raise ValueError(f"a line has the shape {line.shape}, but needs (2 or more, 2)")
        source = {"type": "LineString", "coordinates": line}
    return describe(Domain(source), False)


def patched(domain: Domain, name: str, faces: DomainLike) -> Domain:
    whole = Domain(domain)
    whole._form = ("patched", domain._form, name, describe(Domain(faces), False))
    return whole


def _described(form: Description, trace: bool, depth: int) -> Description:
    if depth > DEEPEST:
        raise ValueError(
            f"the domain's combinations nest more than {DEEPEST} deep; gather equal operations, as "
            "in `whole - (a | b | c)`"
        )
    match form:
        case ("combined", first, rest):
            steps = _balanced(rest)
            depth += len(steps)
            others = [(operation, _described(other, trace, depth)) for operation, other in steps]
            return ("combined", _described(first, trace, depth), others)
        case ("named", name, shape):
            return ("named", name, _described(shape, trace, depth + 1))
        case ("transformed" | "patched" as word, shape, *rest):
            return (word, _described(shape, trace, depth + 1), *rest)
        case ("function", lo, hi, function, meaning):
            return ("box", lo, hi, describe_condition(meaning, function, trace, meaning))
    return form


def _balanced(steps: Iterable[tuple[str, Description]]) -> list[tuple[str, Description]]:
    def tree(joint: str, forms: list[Description]) -> Description:
        half = len(forms) // 2
        if half == 0:
            return forms[0]
        return ("combined", tree(joint, forms[:half]), [(joint, tree(joint, forms[half:]))])

    balanced = []
    for operation, group in itertools.groupby(steps, lambda step: step[0]):
        run = list(group)
        joint = "intersect" if operation == "intersect" else "add"
        if len(run) > LONGEST_RUN:
            run = [(operation, tree(joint, [form for _, form in run]))]
        balanced += run
    return balanced


def _is_one_domain(entries: list[Any] | tuple[Any, ...]) -> bool:
    """Whether they are a tuple `(vertices, faces)` or a list of corners."""
    return _values.has_rows(entries) and (
        isinstance(entries, tuple) or not _values.has_rows(entries[0])
    )


def combined(domain: Domain, operation: str, operands: object) -> Domain:
    """`domain` after the keyword `operation`, which has a domain, a list of them or a dict by name."""
    if isinstance(operands, Mapping) and not isinstance(operands.get("type"), str):
        others = [Domain(operand, name=name) for name, operand in operands.items()]
    elif isinstance(operands, list | tuple) and not _is_one_domain(operands):
        others = list(operands)
    else:
        others = [] if operands is None else [operands]  # type: ignore[list-item]
    for other in others:
        domain = domain._combined(operation, other)
    return domain
