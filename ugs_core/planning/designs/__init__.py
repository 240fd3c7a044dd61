"""What can be done where: the sites, the projects that each can take, and what those cost and add."""
