"""The keywords whose values are domains, spacings, tests or tables, described for the compiled part."""

import os
from collections.abc import Mapping
from typing import Any

from . import _domains, _functions, _options, _spacings, _values
from ._domains import Domain
from ._job import Describe
from ._nodes import NodeSet
from ._values import Description


def describer(keywords: Mapping[str, Any]) -> Describe:
    """A function that describes them, with or without tracing their callables."""
    domain = Domain(keywords["domain"], bounds=keywords["bounds"])
    for name, faces in _named("patch", keywords["patch"]):
        domain = _domains.patched(domain, name, faces)
    for step in [] if keywords["transform"] is None else _options.entries_of(keywords["transform"]):
        domain = domain._transformed(("text", _values.text("transform", step)))
    for operation in ["add", "subtract", "intersect"]:
        domain = _domains.combined(domain, operation, keywords[operation])
    regions = [(name, Domain(shape)) for name, shape in _named("region", keywords["region"])]
    groups = [
        (name, _domains.describe_condition(f"the group {name}", test, False, "group"))
        for name, test in _named("group", keywords["group"])
    ]
    sheets = [
        (role, sheet) for role in ["crack", "embed"] for sheet in _sheets(role, keywords[role])
    ]
    tables, project = _tables(keywords), keywords.get("project")
    inside = keywords["inside"]
    needs_table = any(keywords[name] is not None for name in ["max_slope", "per_circle", "across"])

    def describe(trace: bool) -> list[tuple[str, object]]:
        test = None if inside is None else _domains.describe_condition("inside", inside, trace)
        pairs = [
            *tables,
            *sheets,
            *(("group", pair) for pair in groups),
            *(("region", (name, _domains.describe(shape, trace))) for name, shape in regions),
            ("domain", _domains.describe(domain, trace)),
            ("inside", test),
            ("project", None if project is None else _functions.Projector(project)),
            ("spacing", _spacings.describe(keywords["spacing"], trace, needs_table)),
        ]
        return [pair for pair in pairs if pair[1] is not None]

    return describe


def _named(keyword: str, entries: object) -> list[tuple[str, Any]]:
    if entries is not None and not isinstance(entries, Mapping):
        raise _values.wrong_type(keyword, "a dict by name", entries)
    pairs = (entries or {}).items()
    return [(_values.label(f"the name of a {keyword}", name), entry) for name, entry in pairs]


def _sheets(keyword: str, given: object) -> list[object]:
    """The name of each group, or a name and a description."""
    if not isinstance(given, Mapping):
        return (
            [] if given is None else [_values.text(keyword, n) for n in _options.entries_of(given)]
        )
    return [(name, _domains.describe_sheet(sheet)) for name, sheet in _named(keyword, given)]


def _tables(keywords: Mapping[str, Any]) -> list[tuple[str, Description | None]]:
    if "nodes" in keywords:
        return [("nodes", _table("nodes", keywords["nodes"]))]
    start, files = keywords["start"], keywords["start_file"]
    if start is not None and not isinstance(start, NodeSet | str | os.PathLike):
        start = _values.finite("start", start)
        start = start.reshape(1, -1) if start.ndim < 2 and start.size else start
    files = [] if files is None else _options.entries_of(files)
    paths = [("start_file", _values.path("start_file", file)) for file in files]
    given = [("start", start), *paths, ("existing", keywords["existing"])]
    return [(name, _table(name, nodes)) for name, nodes in given]


def _table(name: str, nodes: object) -> Description | None:
    """None if there are no nodes."""
    if nodes is None:
        return None
    if isinstance(nodes, str | os.PathLike):
        return ("file", _values.path(name, nodes))
    arrays: dict[str, Any] = {"positions": _values.points(name, nodes)}
    if isinstance(nodes, NodeSet):
        own = nodes.arrays()
        keys = ["h", "kind", "normals", *(["group", "group_names"] if name == "nodes" else [])]
        arrays |= {key: _values.column(key, own[key]) for key in keys if key in own}
    return ("arrays", arrays) if len(arrays["positions"]) else None
