"""Read, check and hold a city."""
