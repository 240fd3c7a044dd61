"""Readers of GeoTIFF grids, and the rules for what their values mean."""
