"""The cities that planners are putting together from uploaded files."""
