"""Adaptive refinement at the corner of an L, against uniform nodes at an equal count.

The solution of Laplace's equation has an infinite gradient in that corner. The loop knows nothing of
that: it refines where an operator of higher order disagrees with the one that it has solved with.
"""

import numpy as np
from rbf_fd import Floats, derivative, solve

import nodefill as nf

COUNT = 4000
ELL = nf.Polygon([[0, 0], [1, 0], [1, 1], [-1, 1], [-1, -1], [0, -1]])


def solved(nodes: nf.NodeSet) -> tuple[Floats, float]:
    """The solution, and its largest error."""
    x, y = nodes.positions.T
    angle = (np.arctan2(y, x) + np.pi / 4) % (2 * np.pi) - np.pi / 4
    exact = np.hypot(x, y) ** (2 / 3) * np.sin(2 / 3 * angle)
    u = solve(nodes, source=np.zeros(len(nodes)), on_boundary=exact)
    return u, float(abs(u - exact)[~nodes.mask(kind="ghost")].max())


nodes = nf.fill(ELL, count=COUNT, preset="rbf-fd", reproducible=True)
u, uniform_error = solved(nodes)
print(f"uniform   {len(nodes)} nodes, largest error {uniform_error:.1e}")

for step in range(1, 6):
    assert nodes.h is not None and nodes.stencils is not None
    inner = nodes.mask(kind="interior")
    residual = inner * nodes.h**2 * abs(derivative(nodes, np.arange(len(nodes)), order=3) @ u)
    indicator = residual[nodes.stencils].max(axis=1)[inner]
    # Where u is smooth this goes with h³, so the factor evens it out. The count then sets the scale.
    factor = np.clip((np.median(indicator) / indicator) ** (1 / 3), 0.3, 1.5)
    spacing = (nodes.positions[inner], nodes.h[inner] * factor)
    nodes = nf.fill(ELL, spacing, max_slope=0.15, count=COUNT, preset="rbf-fd", reproducible=True)
    u, error = solved(nodes)
    print(f"step {step}    {len(nodes)} nodes, largest error {error:.1e}")

print(f"{uniform_error / error:.0f} times as accurate")
nodes.save("corner.png")
