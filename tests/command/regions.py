"""Mesh two materials with Gmsh, fill them with the command, and read their regions back."""

import subprocess
import sys
from itertools import product

import gmsh
import h5py
import numpy as np
import pyvista

gmsh.initialize()
gmsh.option.setNumber("General.Verbosity", 0)
for dimension, version in product([2, 3], [2.2, 4.1]):
    gmsh.clear()
    occ = gmsh.model.occ
    tags = [
        occ.addBox(x, 0, 0, 1, 1, 1) if dimension == 3 else occ.addRectangle(x, 0, 0, 1, 1)
        for x in (0, 1)
    ]
    occ.fragment([(dimension, tags[0])], [(dimension, tags[1])])
    occ.synchronize()
    gmsh.model.addPhysicalGroup(dimension, tags[1:], name="copper")
    gmsh.model.addPhysicalGroup(dimension, tags, name="all")
    gmsh.model.mesh.generate(dimension)
    gmsh.option.setNumber("Mesh.MshFileVersion", version)
    gmsh.write("two.msh")
    flags = "--regions --spacing 0.15 --preset rbf-fd --out a.npz --out a.vtu --out a.h5"
    subprocess.run([sys.argv[1], "fill", "--domain", "two.msh", *flags.split()], check=True)

    nodes = dict(np.load("a.npz"))
    x, kind, region = nodes["positions"][:, 0], nodes["kind"], nodes["region"]
    names, interface = nodes["region_names"], kind == 3
    assert sorted(names) == ["all", "copper"] and nodes["kind_names"][3] == "interface"
    clear = (abs(x - 1) > 1e-6) & (kind != 2)
    assert (names[region[clear]] == np.where(x[clear] < 1, "all", "copper")).all()
    assert interface.sum() >= 3 and np.allclose(x[interface], 1)
    assert (nodes["other_region"] == np.where(interface, 1 - region, -1)).all()
    outward = np.where(names[region[interface]] == "all", 1, -1)
    assert np.allclose(nodes["normals"][interface, 0], outward)
    assert (nodes["other_stencils"][:, 0] == np.flatnonzero(interface)).all()
    for stencils, sign in [(nodes["stencils"][interface], -1), (nodes["other_stencils"], 1)]:
        assert (sign * outward[:, None] * (x[stencils] - 1) > -0.02).all()

    grid = pyvista.read("a.vtu")
    assert (grid["region"] == region).all() and names[grid["region_copper"][0]] == "copper"
    with h5py.File("a.h5") as file:
        assert (file["region"][:] == region).all()
        assert (file["domain/types"][:][kind % 3 == 0] == 1 + region[kind % 3 == 0]).all()
