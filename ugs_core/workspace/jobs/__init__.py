"""The work that runs in the background, so that a page never waits for it."""
