"""Questions about why a plan chose a site, whom the site serves, and what else would do."""
