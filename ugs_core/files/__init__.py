"""This package turns bytes into tables and shapes. Nothing here knows of parks."""
