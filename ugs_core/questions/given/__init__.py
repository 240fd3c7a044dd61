"""Plans, decisions and rankings that a planner brings in a table, and the scoring of such a plan."""
