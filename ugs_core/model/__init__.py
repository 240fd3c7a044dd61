"""Distances, utilities, costs and scoring. Arrays in, arrays out."""
