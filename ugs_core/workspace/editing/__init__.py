"""The changes that a planner makes to a scenario on screen."""
