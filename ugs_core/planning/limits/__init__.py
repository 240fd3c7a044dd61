"""Every limit on a plan, as named rows of the one model. `families.py` has a function for each."""
