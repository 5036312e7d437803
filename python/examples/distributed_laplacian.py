"""Assembles a distributed RBF-FD Laplacian, and applies it.

Usage: mpirun -n 4 python distributed_laplacian.py
"""

import numpy as np
from mpi4py import MPI
from rbf_fd import stencil_weights

import nodefill as nf

comm = MPI.COMM_WORLD
nodes = nf.fill(nf.Ball([0, 0], 1), count=40_000, preset="rbf-fd", comm=comm)
assert nodes.h is not None and nodes.halo_ids is not None and nodes.halo_positions is not None

# A vector has the values of the rank's own nodes, and then those of its halo.
points = np.vstack([nodes.positions, nodes.halo_positions])
columns = nodes.numbers(nodes.stencils)
weights = stencil_weights(points[columns], nodes.h)

# Each rank tells the owners which values it needs. That is done once, and the swap for each product.
needs = [nodes.halo_ids[nodes.halo_owners == rank] for rank in range(comm.size)]
sends = [nodes.numbers(ids) for ids in comm.alltoall(needs)]

x, y = nodes.positions.T
u = np.sin(x) * np.cos(y)
halo = np.concatenate(comm.alltoall([u[numbers] for numbers in sends]))
result = (weights * np.concatenate([u, halo])[columns]).sum(axis=1)

error = comm.allreduce(abs(result + 2 * u)[nodes.mask(kind="interior")].max(), MPI.MAX)
nodes.save("laplacian.pvtu", fields={"laplacian": result}, comm=comm)
if comm.rank == 0:
    print(f"{nodes.report['nodes']} nodes, largest error {error:.3e}")
