"""Reports, studies and calibration for the powderpress plugin of LAMMPS."""

__version__ = "0.1.0"
