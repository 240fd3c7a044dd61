"""The parts of the Money page."""
