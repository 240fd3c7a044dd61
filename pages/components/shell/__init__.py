"""The parts that surround every page: the server, the frame, the sidebar and the Scenario menu."""
