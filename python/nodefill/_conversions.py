"""A node set as the objects of other packages, which are imported only when asked for."""

import importlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _weights
from ._tracing import VARIABLES

Arrays = Mapping[str, Any]


def optional(module: str, method: str) -> Any:
    package = module.split(".")[0]
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        if error.name != package:
            raise
        message = f"{method} needs {package}; install it with `pip install {package}`"
        raise ModuleNotFoundError(message, name=package) from None


def axis_name(axis: int) -> str:
    return VARIABLES[axis] if axis < 3 else f"x{axis + 1}"


def _components(prefix: str, vectors: Any, first: int = 0) -> dict[str, Any]:
    axes = range(first, 0 if vectors is None else vectors.shape[1])
    return {prefix + axis_name(axis): vectors[:, axis] for axis in axes}


def _joined(own: Arrays, fields: Arrays) -> dict[str, Any]:
    for name in set(own) & set(fields):
        raise ValueError(f"the field {name!r} has a name that the nodes use already")
    return {**own, **fields}


def to_pandas(arrays: Arrays, fields: Arrays) -> Any:
    pandas = optional("pandas", "to_pandas")

    def columns(*names: str) -> dict[str, Any]:
        found = {name: arrays[name] for name in names if name in arrays}
        for name, values in found.items():
            if (words := arrays.get(f"{name.removeprefix('other_')}_names")) is not None:
                found[name] = pandas.Categorical.from_codes(values.astype(int), words.tolist())
        return found

    own = (
        _components("", arrays["positions"])
        | columns("h", "kind")
        | {name.rstrip("s"): values for name, values in columns("ids", "rank").items()}
        | _components("n", arrays.get("normals"))
        | columns("group", "region", "other_region", "part")
        | _weights.columns(arrays)
        | columns("boundary_of")
    )
    return pandas.DataFrame(_joined(own, fields))


def to_pyvista(arrays: Arrays, fields: Arrays) -> Any:
    def in_space(vectors: Any) -> Any:
        return np.pad(vectors[:, :3], [(0, 0), (0, max(0, 3 - vectors.shape[1]))])

    cloud = optional("pyvista", "to_pyvista").PolyData(in_space(arrays["positions"]))
    scalars = [
        "h",
        "kind",
        "ids",
        "rank",
        "group",
        "region",
        "other_region",
        "boundary_of",
        "part",
        "cell",
        "thread",
    ]
    data = {name: arrays[name] for name in scalars if name in arrays} | _weights.columns(arrays)
    if "normals" in arrays:
        data["normals"] = in_space(arrays["normals"])
    data |= _components("", arrays["positions"], 3) | _components("n", arrays.get("normals"), 3)
    for name, values in _joined(data, fields).items():
        cloud.point_data[name] = values
    # PyVista's arrays of strings take only ASCII.
    cloud.user_dict = {key: words.tolist() for key, words in arrays.items() if "_names" in key}
    return cloud
