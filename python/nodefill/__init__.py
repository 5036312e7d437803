"""Well-spaced nodes of variable density, in any domain of 1 to 6 dimensions, for meshless solvers.

>>> import nodefill as nf
>>> plate = nf.Box([0, 0], [4, 2]) - nf.Ball([1, 1], 0.5, name="hole")
>>> spacing = lambda p: 0.02 + 0.01 * p[:, 0]
>>> nodes = nf.fill(plate, spacing, preset="rbf-fd")
>>> nodes.stencils.shape == (len(nodes), 15)
True
>>> nf.check(nodes, plate, spacing).promises_hold
True
"""

from ._core import __version__
from ._domains import Ball, Box, Cylinder, Domain, Implicit, Polygon, Region
from ._job import NodefillWarning
from ._loading import load
from ._nodes import NodeSet
from ._parametric import ParametricCurve, ParametricSurface
from ._results import Comparison, Quality
from ._spacings import Grid
from ._subcommands import check, compare, fill

__all__ = [
    "Ball",
    "Box",
    "Comparison",
    "Cylinder",
    "Domain",
    "Grid",
    "Implicit",
    "NodeSet",
    "NodefillWarning",
    "ParametricCurve",
    "ParametricSurface",
    "Polygon",
    "Quality",
    "Region",
    "__version__",
    "check",
    "compare",
    "fill",
    "load",
]

# A pickle names a class by its module, and only this one is sure to stay.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
