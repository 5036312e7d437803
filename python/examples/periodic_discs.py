"""The effective conductivity of a square array of discs, from one periodic cell.

The temperature is x plus a periodic part w. The discs are centred on the corners of the cell, so each
side cuts two of them.
"""

import numpy as np
import scipy.sparse
import scipy.sparse.linalg
from rbf_fd import derivative

import nodefill as nf

# The discs' share of the area, and their conductivity where that of the rest is 1.
SHARE, CONTRAST = 0.4, 10.0

disc = nf.Ball([0, 0], np.sqrt(SHARE / np.pi))
discs = disc | disc.translated([1, 0]) | disc.translated([0, 1]) | disc.translated([1, 1])
cell = nf.Box([0, 0], [1, 1])
nodes = nf.fill(
    cell, 0.01, periodic="x,y", region={"discs": discs}, preset="rbf-fd", reproducible=True
)
assert nodes.normals is not None

# At an interface node the normal leaves the disc, and the flux along it is the same on both sides.
rim, inner = (
    np.flatnonzero(nodes.mask(kind="interface")),
    np.flatnonzero(nodes.mask(kind="interior")),
)
normals = nodes.normals[rim]
jump = CONTRAST * derivative(nodes, rim, along=normals)
jump -= derivative(nodes, rim, along=normals, in_other_region=True)
matrix = scipy.sparse.vstack([derivative(nodes, inner), jump], format="csc")
right = np.concatenate([np.zeros(len(inner)), (1 - CONTRAST) * normals[:, 0]])

# w is known only up to a constant. One more row fixes its mean, and one more column keeps the system square.
ones = np.ones((1, len(nodes)))
system = scipy.sparse.bmat([[matrix, ones.T], [ones, None]], format="csc")
w = scipy.sparse.linalg.spsolve(system, np.append(right, 0))[:-1]

# The mean flux. By the divergence theorem the discs' part is an integral round a rim, whose nodes are evenly spaced.
perimeter = 2 * np.sqrt(np.pi * SHARE)
found = 1 + (CONTRAST - 1) * (SHARE + perimeter * np.mean(w[rim] * normals[:, 0]))

# Rayleigh's series, with the terms of Perrins, McKenzie and McPhedran (1979).
t = (1 + CONTRAST) / (1 - CONTRAST)
higher = 0.305827 * SHARE**4 * t / (t**2 - 1.402958 * SHARE**8) + 0.013362 * SHARE**8 / t
known = 1 - 2 * SHARE / (t + SHARE - higher)

print(f"{len(nodes)} nodes: conductivity {found:.4f}, known {known:.4f}")
nodes.save("discs.png", fields={"w": w}, colour="w")
