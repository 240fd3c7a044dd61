"""Questions about what money buys, and what a fund, a standard or fairness costs."""
