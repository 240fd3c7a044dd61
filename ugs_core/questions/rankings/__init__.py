"""Comparisons of a plan with funding parks from the top of a ranking down."""
