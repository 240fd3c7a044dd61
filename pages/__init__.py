"""The dashboard's pages. They lay things out; the engine does the work."""
