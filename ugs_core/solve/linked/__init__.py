"""The model solved with all its rows at once, whatever they mean.

`programme.py` lays the rows out as one table. `relaxation.py` gives a bound and a price for each row, and
`heuristics.py` makes plans of that. `search.py` keeps the best plan and the lowest bound, which `by_boroughs.py` and
the branch-and-cut of `tree.py` bring together. `fitting.py` finds years and payments for works that are given.
"""
