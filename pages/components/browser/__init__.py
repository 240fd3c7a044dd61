"""The link between a browser tab and its session: its state, its visitor, its messages and its text."""
