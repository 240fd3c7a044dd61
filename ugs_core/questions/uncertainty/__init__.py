"""Questions about how a plan changes with its settings and assumptions."""
