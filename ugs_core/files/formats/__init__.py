"""Readers that turn one file format into a table of cells."""
