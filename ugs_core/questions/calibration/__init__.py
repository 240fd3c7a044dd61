"""Calibration, which fits the model of visits to observations and measures how well it fits."""
