"""The Gmsh of this environment, which the PATH has only while the environment is activated."""

import importlib.util
import os
import sys

# What the package's own script does. The first argument is the folder that holds the package.
PROGRAM = """
import sys
sys.path.insert(0, sys.argv.pop(1))
import gmsh
gmsh.initialize(["gmsh", *sys.argv[1:]], run=True)
gmsh.finalize()
"""


def command() -> list[str]:
    """The words that start it, or none. It is not imported here, so its crash cannot end this process."""
    try:
        spec = importlib.util.find_spec("gmsh")
    except (ImportError, ValueError):
        return []
    if spec is None or spec.origin is None or not sys.executable:
        return []
    return [sys.executable, "-c", PROGRAM, os.path.dirname(os.path.abspath(spec.origin))]
