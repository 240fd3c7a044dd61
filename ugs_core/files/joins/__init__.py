"""The code that joins an attribute table to a layer by their keys."""
