"""Every setting once, a file for each topic."""
