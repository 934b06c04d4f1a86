"""Fits a powder's parameters to press data by simulating small beds (docs/calibration.md)."""
