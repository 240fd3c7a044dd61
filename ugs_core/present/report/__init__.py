"""The report: one list of parts, written as HTML or as PDF."""
