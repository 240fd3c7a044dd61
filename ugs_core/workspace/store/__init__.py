"""The cities, scenarios and unsaved settings that the dashboard keeps on disk for each user."""
