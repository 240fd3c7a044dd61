"""Bytes to tables and shapes. Nothing here knows of parks."""
