"""Montreal, built from its open data."""
