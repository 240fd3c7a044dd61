"""Each layer: read, repaired and checked."""
