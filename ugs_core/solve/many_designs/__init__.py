"""Problems in which a site has too many designs to list each one's utility for every row.

`relaxation.py` gives each design an upper bound, `screening.py` drops the designs that cannot beat a known solution,
and `branch_and_bound.py` goes on until what is left can be listed. Where even the designs are too many to list,
`generation.py` finds those that matter.
"""
