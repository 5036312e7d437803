"""The arguments of a subcommand that are no text, described for the compiled part."""

import os
from collections.abc import Callable, Mapping
from typing import Any

from . import _domains, _spacings, _values
from ._domains import Domain
from ._nodes import NodeSet
from ._values import Description


def describer(keywords: Mapping[str, Any]) -> Callable[[bool], dict[str, Any]]:
    """A function that describes them, with or without tracing their callables."""
    domain = Domain(keywords["domain"], bounds=keywords["bounds"])
    for operation in ["add", "subtract", "intersect"]:
        domain = _domains.combined(domain, operation, keywords[operation])
    regions = [(name, Domain(shape)) for name, shape in _named("region", keywords["region"])]
    groups = [
        (name, _domains.describe_condition(f"the group {name}", test, False, "group"))
        for name, test in _named("group", keywords["group"])
    ]
    tables = _tables(keywords)
    inside, needs_table = keywords["inside"], keywords["max_slope"] is not None

    def describe(trace: bool) -> dict[str, Any]:
        test = None if inside is None else _domains.describe_condition("inside", inside, trace)
        return tables | {
            "domain": _domains.describe(domain, trace),
            "inside": test,
            "group": groups,
            "region": [(name, _domains.describe(shape, trace)) for name, shape in regions],
            "spacing": _spacings.describe(keywords["spacing"], trace, needs_table),
        }

    return describe


def _named(keyword: str, entries: object) -> list[tuple[str, Any]]:
    if entries is not None and not isinstance(entries, Mapping):
        raise _values.wrong_type(keyword, "a dict by name", entries)
    pairs = (entries or {}).items()
    return [(_values.label(f"the name of a {keyword}", name), entry) for name, entry in pairs]


def _tables(keywords: Mapping[str, Any]) -> dict[str, Any]:
    if "nodes" in keywords:
        nodes = keywords["nodes"]
        if (table := _table("nodes", nodes)) is None:
            raise ValueError("there are no nodes to check")
        return {"nodes": (table, nodes.report.get("scale") if isinstance(nodes, NodeSet) else None)}
    start, start_file = keywords["start"], keywords["start_file"]
    if start is not None and not isinstance(start, NodeSet | str | os.PathLike):
        start = _values.finite("start", start)
        start = start.reshape(1, -1) if start.ndim < 2 and start.size else start
    if start_file is not None:
        start_file = _values.path("start_file", start_file)
    starts = [_table("start", start), _table("start_file", start_file)]
    return {
        "starts": [table for table in starts if table is not None],
        "existing": _table("existing", keywords["existing"]),
    }


def _table(name: str, nodes: object) -> Description | None:
    """None if there are no nodes."""
    if nodes is None:
        return None
    if isinstance(nodes, str | os.PathLike):
        return ("file", _values.path(name, nodes))
    arrays: dict[str, Any] = {}
    if isinstance(nodes, NodeSet):
        arrays = {key: array for key, array in nodes.arrays().items() if key in ["h", "kind"]}
    positions = _values.points(name, nodes)
    return _values.table(positions=positions, **arrays) if len(positions) else None
