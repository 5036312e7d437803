"""Adaptive refinement at the corner of an L, against uniform nodes at an equal count.

The solution of Laplace's equation has an infinite gradient in that corner. The loop knows nothing of
that: it refills where an operator of higher order disagrees with the one that it has solved with, and
keeps all other nodes.
"""

import numpy as np
from rbf_fd import Floats, derivative, solve

import nodefill as nf

ELL = nf.Polygon([[0, 0], [1, 0], [1, 1], [-1, 1], [-1, -1], [0, -1]])


def solved(nodes: nf.NodeSet) -> tuple[Floats, float]:
    """The solution, and its largest error."""
    x, y = nodes.positions.T
    angle = (np.arctan2(y, x) + np.pi / 4) % (2 * np.pi) - np.pi / 4
    exact = np.hypot(x, y) ** (2 / 3) * np.sin(2 / 3 * angle)
    u = solve(nodes, source=np.zeros(len(nodes)), on_boundary=exact)
    return u, float(abs(u - exact)[~nodes.mask(kind="ghost")].max())


nodes = nf.fill(ELL, 0.04, preset="rbf-fd", reproducible=True)
u, error = solved(nodes)

for step in range(1, 6):
    assert nodes.h is not None and nodes.stencils is not None
    real, inner = ~nodes.mask(kind="ghost"), nodes.mask(kind="interior")
    residual = inner * nodes.h**2 * abs(derivative(nodes, np.arange(len(nodes)), order=3) @ u)
    indicator = residual[nodes.stencils].max(axis=1)
    is_poor = indicator > 0.1 * indicator.max()
    spacing = (nodes.positions[real], np.where(is_poor, 0.3 * nodes.h, nodes.h)[real])
    keep = real & ~is_poor
    nodes = nf.fill(
        ELL, spacing, max_slope=0.1, existing=nodes[keep], preset="rbf-fd", reproducible=True
    )

    # `source` finds the old solution at the nodes that were kept.
    assert nodes.source is not None
    is_old = nodes.source >= 0
    before = u[keep][nodes.source[is_old]]
    u, error = solved(nodes)
    change = abs(u[is_old] - before).max()
    print(
        f"step {step}    {len(nodes)} nodes, largest error {error:.1e} ({is_old.sum()} kept, where u changed by {change:.1e})"
    )

uniform = nf.fill(ELL, count=(~nodes.mask(kind="ghost")).sum(), preset="rbf-fd", reproducible=True)
uniform_error = solved(uniform)[1]
print(f"uniform   {len(uniform)} nodes, largest error {uniform_error:.1e}")
print(f"{uniform_error / error:.0f} times as accurate")
nodes.save("corner.png")
