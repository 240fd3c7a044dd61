"""The model solved with all its rows at once, whatever they mean.

`programme.py` lays the rows out as one table. `relaxation.py` gives a bound and a price for each row, and `packing.py`
rounds that to a plan. `search.py` then improves the plan and lowers the bound, a borough at a time and then by
branch-and-cut in `tree.py`. `fitting.py` finds years and payments for works that are given.
"""
