"""Where problems are solved: worker processes, turns at them, and clusters."""
