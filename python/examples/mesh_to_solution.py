"""From a mesh file to a solved Poisson problem: python mesh_to_solution.py part.stl"""

import sys

import numpy as np
from rbf_fd import solve

import nodefill as nf

if len(sys.argv) != 2:
    sys.exit(__doc__)

nodes = nf.fill(sys.argv[1], count=5000, preset="rbf-fd")
print(nodes)

# A product of cosines is its own Laplacian but for a factor, so the error is known.
wave = 3 / np.ptp(nodes.positions, axis=0).max()
exact = np.cos(wave * nodes.positions).prod(axis=1)
u = solve(nodes, source=-nodes.dimension * wave**2 * exact, on_boundary=exact)

error = abs(u - exact)
print(f"largest error: {error[~nodes.mask(kind='ghost')].max():.1e}")
nodes.save("solution.vtu", "solution.png", fields={"u": u, "error": error}, colour="u")
