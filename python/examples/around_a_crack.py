"""Heat flows upwards through a plate, and round an insulating crack that lies across its way.

The temperature jumps from one lip to the other, and its gradient is infinite at both tips.
"""

import numpy as np
from rbf_fd import solve

import nodefill as nf

HALF = 0.5

plate, crack = nf.Box([-1, -1], [1, 1]), {"crack": [[-HALF, 0], [HALF, 0]]}
spacing = f"min(0.03, 0.00002 + 0.06*hypot(abs(x) - {HALF}, y))"
nodes = nf.fill(plate, spacing, crack=crack, preset="rbf-fd", reproducible=True)

# Each lip is a rounding to its own side, so this formula has the right sign on both.
z = nodes.positions @ [1, 1j]
exact = (np.sqrt(z - HALF) * np.sqrt(z + HALF)).imag
u = solve(nodes, source=0, on_boundary=exact, insulated=nodes.mask(group="crack"))

real = ~nodes.mask(kind="ghost")
jump = np.ptp(u[nodes.mask(kind="boundary", group="crack")])
print(f"{real.sum()} nodes, largest error {abs(u - exact)[real].max():.1e}")
print(f"largest jump {jump:.4f}, known {2 * HALF:.4f}")
nodes[real].save("crack.png", fields={"u": u[real]}, colour="u")
