"""One module for each question asked of a plan."""
