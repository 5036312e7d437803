"""Tracing plain NumPy arithmetic into a formula, which a fill evaluates without Python.

The callable gets a stand-in for its (n, D) array. That has one row, whose entries are the texts of
formulas. Whatever depends on n, mixes rows, or has no formula raises an exception, and the callable
is then called with arrays instead.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import NDArray

VARIABLES = ["x", "y", "z", "x4", "x5", "x6"]

# The text repeats each term wherever it is used, so it can grow exponentially.
LONGEST = 20_000
MOST_CONSTANTS = 256

SAME_NAME = (
    "sqrt cbrt exp log log2 log10 sin cos tan arcsin arccos arctan sinh cosh tanh arcsinh arccosh "
    "arctanh fabs sign floor ceil trunc"
)
ARITHMETIC = {name: name + "({})" for name in SAME_NAME.split()} | {
    "add": "({}+{})",
    "subtract": "({}-{})",
    "multiply": "({}*{})",
    "divide": "({}/{})",
    "power": "({}^{})",
    "negative": "(-{})",
    "positive": "{}",
    "square": "({}^2)",
    "absolute": "abs({})",
    "remainder": "mod({},{})",
    "minimum": "min({},{})",
    "maximum": "max({},{})",
    "hypot": "hypot({},{})",
    "arctan2": "atan2({},{})",
}
COMPARISONS = {
    "less": "({}<{})",
    "less_equal": "({}<={})",
    "greater": "({}>{})",
    "greater_equal": "({}>={})",
    "equal": "({}=={})",
    "not_equal": "({}!={})",
}
LOGIC = {
    "bitwise_and": "({} and {})",
    "logical_and": "({} and {})",
    "bitwise_or": "({} or {})",
    "logical_or": "({} or {})",
    "invert": "(not {})",
    "logical_not": "(not {})",
}


class Untraceable(TypeError):
    pass


def require(condition: object) -> None:
    if not condition:
        raise Untraceable("this is a stand-in for the points; pass trace=False to get only arrays")


def formula(function: Callable[..., object], dimension: int, is_condition: bool) -> str | None:
    """The formula of a vectorised `function`, if it has one."""
    try:
        result = function(Traced(np.array([VARIABLES[:dimension]], dtype=object), False))
    except Exception:  # noqa: BLE001 - A true fault comes again with an array.
        return None
    if not isinstance(result, Traced) or result.is_condition != is_condition:
        return None
    return str(result.terms.item()) if result.terms.shape in [(1,), (1, 1)] else None


class Traced(NDArrayOperatorsMixin):
    def __init__(self, terms: NDArray[Any], is_condition: bool) -> None:
        require(terms.shape[:1] == (1,) and sum(map(len, terms.flat)) <= LONGEST)
        self.terms, self.is_condition = terms, is_condition

    def __array__(self, *_: object, **__: object) -> None:
        require(False)

    def __bool__(self) -> bool:
        require(False)
        return False

    def __iter__(self) -> None:
        require(False)

    def __array_ufunc__(self, ufunc: Any, method: str, *operands: Any, **options: Any) -> Any:
        require(method == "__call__" and not options)
        if ufunc is np.matmul:
            return dot(*operands)
        require(ufunc is getattr(np, ufunc.__name__, None))
        name = ufunc.__name__.removeprefix("true_")
        # Between truths alone, NumPy's arithmetic is logic.
        are_conditions = all(isinstance(each, Traced) and each.is_condition for each in operands)
        template = LOGIC[name] if are_conditions else (ARITHMETIC | COMPARISONS)[name]
        return apply(template, operands, name not in ARITHMETIC)

    def __array_function__(self, function: Any, _: object, arguments: Any, options: Any) -> Any:
        return FUNCTIONS[function](*arguments, **options)

    def __getitem__(self, key: Any) -> "Traced":
        first, *rest = key
        require(sum(not isinstance(each, slice | None) for each in rest) <= 1)
        keeps_rows = sum(each is not None for each in rest) < self.terms.ndim
        require(keeps_rows and (first is Ellipsis or first == slice(None)))
        return Traced(self.terms[key], self.is_condition)

    @property
    def T(self) -> "Columns":
        require(self.terms.ndim == 2)
        return Columns([self[:, axis] for axis in range(self.terms.shape[1])])

    def reduce(self, ufunc: Any, axis: int, keepdims: bool) -> "Traced":
        require(range(self.terms.ndim)[axis] > 0)
        first, *rest = (
            Traced(each if keepdims else each.squeeze(axis), self.is_condition)
            for each in np.split(self.terms, self.terms.shape[axis], axis)
        )
        for each in rest:
            first = ufunc(first, each)
        return first

    def sum(self, axis: int, *, keepdims: bool = False) -> "Traced":
        return self.reduce(np.add, axis, keepdims)

    def prod(self, axis: int, *, keepdims: bool = False) -> "Traced":
        return self.reduce(np.multiply, axis, keepdims)

    def min(self, axis: int, *, keepdims: bool = False) -> "Traced":
        return self.reduce(np.minimum, axis, keepdims)

    def max(self, axis: int, *, keepdims: bool = False) -> "Traced":
        return self.reduce(np.maximum, axis, keepdims)

    def all(self, axis: int, *, keepdims: bool = False) -> "Traced":
        return self.reduce(np.logical_and, axis, keepdims)

    def any(self, axis: int, *, keepdims: bool = False) -> "Traced":
        return self.reduce(np.logical_or, axis, keepdims)

    def clip(self, least: object, most: object) -> "Traced":
        raised = self if least is None else apply("max({},{})", (self, least), False)
        return raised if most is None else apply("min({},{})", (raised, most), False)


class Columns:
    """A transposed array, as far as `x, y = p.T` needs it."""

    def __init__(self, columns: list[Traced]) -> None:
        self.columns = columns

    def __iter__(self) -> Iterator[Traced]:
        return iter(self.columns)

    def __getitem__(self, number: int) -> Traced:
        return self.columns[number.__index__()]


def constants(value: object) -> NDArray[Any]:
    array = np.asarray(value)
    require(array.dtype.kind in "iuf" and array.size <= MOST_CONSTANTS)
    require(np.isfinite(array).all())
    return np.array([f"({float(x)!r})" for x in array.flat], dtype=object).reshape(array.shape)


def apply(template: str, operands: tuple[object, ...], is_condition: bool) -> Traced:
    """Fills in the `template` element by element. The rows must stay the first axis."""
    terms = [each.terms if isinstance(each, Traced) else constants(each) for each in operands]
    result = np.frompyfunc(template.format, len(terms), 1)(*terms)
    require(all(each.terms.ndim == result.ndim for each in operands if isinstance(each, Traced)))
    return Traced(result, is_condition)


def dot(rows: Traced, other: object) -> Traced:
    require(isinstance(rows, Traced) and rows.terms.ndim == 2)
    factors = np.asarray(other)
    require(factors.ndim <= 2 and len(factors) == rows.terms.shape[1])
    spread = rows if factors.ndim == 1 else rows[:, :, None]
    return apply("({}*{})", (spread, factors), False).sum(1)


def norm(vectors: Traced, ord: float = 2, axis: int = 0, keepdims: bool = False) -> Traced:
    if ord == 2:
        squares = apply("({}^2)", (vectors,), False)
        return apply("sqrt({})", (squares.sum(axis, keepdims=keepdims),), False)
    sizes = apply("abs({})", (vectors,), False)
    return sizes.reduce({1: np.add, np.inf: np.maximum}[ord], axis, keepdims)


def where(condition: Traced, then: object, otherwise: object) -> Traced:
    require(condition.is_condition)
    require(not any(isinstance(each, Traced) and each.is_condition for each in (then, otherwise)))
    return apply("if({},{},{})", (condition, then, otherwise), False)


def stack(columns: list[Traced], axis: int) -> Traced:
    require(not any(each.is_condition for each in columns))
    require(range(columns[0].terms.ndim + 1)[axis] > 0)
    return Traced(np.stack([each.terms for each in columns], axis), False)


def column_stack(columns: list[Traced]) -> Traced:
    require(all(each.terms.ndim == 1 for each in columns))
    return stack(columns, 1)


def full_like(model: Traced, value: float) -> Traced:
    require(not model.is_condition)
    return apply("{1}", (model, value), False)


FUNCTIONS: dict[Any, Callable[..., Traced]] = {
    np.sum: Traced.sum,
    np.prod: Traced.prod,
    np.min: Traced.min,
    np.amin: Traced.min,
    np.max: Traced.max,
    np.amax: Traced.max,
    np.all: Traced.all,
    np.any: Traced.any,
    np.clip: Traced.clip,
    np.dot: dot,
    np.linalg.norm: norm,
    np.where: where,
    np.stack: stack,
    np.column_stack: column_stack,
    np.full_like: full_like,
    np.ones_like: lambda model: full_like(model, 1),
    np.zeros_like: lambda model: full_like(model, 0),
}
