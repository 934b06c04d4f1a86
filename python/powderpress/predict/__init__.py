"""Predicts real tablets from calibrated powders."""
