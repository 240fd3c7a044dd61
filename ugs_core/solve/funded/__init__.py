"""Choosing designs and who pays for them together, where funds pay beside the boroughs' budgets.

`search.py` finds designs that can be paid for, and a price for each source of money. `proof.py` bounds all others.
`siting.py` goes between the two, and `timing.py` then gives each contract its year and its payers.
"""
