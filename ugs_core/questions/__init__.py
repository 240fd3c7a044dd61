"""The questions that can be asked of a plan, grouped by subject, with one module for each question."""
