"""The commands that start LAMMPS, describe it, and hand out examples for it."""
