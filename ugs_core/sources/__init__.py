"""Downloads that end in a city folder."""
