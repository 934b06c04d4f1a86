"""The command and the Python API of the powderpress plugin for LAMMPS."""

from powderpress.host import start_lammps

__all__ = ["start_lammps"]
__version__ = "0.1.0"
