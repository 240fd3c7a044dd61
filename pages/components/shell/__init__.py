"""What surrounds every page: the server, the frame, the sidebar and the Scenario menu."""
