"""The code that finds where each row of a table lies on the earth."""
