"""One module for each thing that a user asks for. All evaluate designs through the same Problem."""
