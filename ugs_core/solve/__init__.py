"""From a `Model` or a `Problem` to its best plan, on arrays. The only package that knows SCIP and HiGHS.

`apart.py` takes a model apart into one problem for each borough, and `siting.py` solves those. `together.py` solves a
model whole. Each module opens with the idea of its method and, if it gives a bound, with why that bound is valid.
docs/solver.md has the overview.
"""
