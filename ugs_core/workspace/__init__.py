"""The state that the dashboard keeps for its users: open work, running jobs, saved scenarios and cities."""
