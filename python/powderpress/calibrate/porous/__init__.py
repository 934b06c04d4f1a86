"""Calibration of the model with pores, over the whole range of the data."""
