"""From a `Problem` to a `Solution`, on arrays. The only package that knows SCIP.

Start at `siting.py`, which picks the method. Each module opens with the idea of its method and, if it gives a bound,
with why that bound is valid. docs/solver.md has the overview.
"""
