"""Parsers for the numbers and dates that people write in a cell or a field."""
