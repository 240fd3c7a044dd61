"""Questions about when each project is done, and what wears out in the meantime."""
