"""Errors, limits, paths and writing files."""
