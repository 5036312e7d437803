"""What `check` and `compare` give."""

import dataclasses
import math
from typing import Any

import numpy as np

from ._job import Outcome
from ._values import Floats, Integers


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Quality:
    """What `check` has found. Distances are in units of h, and ghost nodes take no part.

    It is true if the promises hold, and prints as the command's table. A figure that a single node
    does not have is NaN.

    >>> quality = nf.check([[0.25, 0.25], [0.75, 0.25], [0.25, 0.75]], nf.Box([0, 0], [1, 1]), 0.5)
    >>> quality.separation, round(quality.gap, 2), bool(quality)
    (1.0, 1.58, False)
    """

    promises_hold: bool
    """Whether the nodes are inside, are separated, and cover the domain."""
    breaches: list[str]
    """The worst breach of each promise that is broken."""
    nodes: int
    scale: float
    """h is this times the spacing."""
    outside: int
    """How many interior nodes are not in the domain."""
    separation: float
    """The distance of the closest pair. At least 1 is promised."""
    gap: float
    """The greatest distance from a point of the domain to a node. At most 1.3 is promised."""
    gap_at: Floats
    fill_distance: float
    """The diameter of the largest empty ball, in units of h at a node that it touches."""
    separation_distance: float
    """The least distance from a node to another, in units of its own h."""
    node_set_ratio: float
    """`fill_distance / separation_distance`."""
    mean: float
    """The mean distance to the 6 nearest neighbours."""
    std: float
    """The standard deviation, over the nodes, of that mean."""
    spread: float
    """The mean distance to the 6th neighbour less that to the nearest."""
    histogram: tuple[Integers, Floats]
    """The distances to the 6 nearest neighbours, as `numpy.histogram` gives them."""
    _table: str

    def __bool__(self) -> bool:
        return self.promises_hold

    def __repr__(self) -> str:
        return _with_verdict(self._table, self.breaches)


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison:
    """What `compare` has measured. It prints as the command's table."""

    results: list[dict[str, Any]]
    """A row for each contender, as in the command's report. `pandas.DataFrame` takes them."""
    promises_hold: bool
    breaches: list[str]
    machine: str
    scale: float
    pause_seconds: float | None
    _table: str

    def __repr__(self) -> str:
        return _with_verdict(self._table, self.breaches)


def _with_verdict(table: str, breaches: list[str]) -> str:
    return table + (
        "\n  ".join(["broken promises:", *breaches]) if breaches else "all promises hold"
    )


def quality(outcome: Outcome) -> Quality:
    figures: dict[str, Any] = {
        name: math.nan if x is None else x for name, x in outcome.report.items()
    }
    del figures["version"]
    bins = figures.pop("histogram")
    counts = np.array([each["count"] for each in bins], dtype=np.int64)
    edges = [each["from"] for each in bins] + [each["to"] for each in bins[-1:]]
    histogram = (counts, np.array(edges, dtype=np.float64))
    gap_at = np.array(figures.pop("gap_at"))
    return Quality(**figures, gap_at=gap_at, histogram=histogram, _table=outcome.printed)


def comparison(outcome: Outcome) -> Comparison:
    figures = {name: value for name, value in outcome.report.items() if name != "version"}
    return Comparison(**figures, promises_hold=not figures["breaches"], _table=outcome.printed)
