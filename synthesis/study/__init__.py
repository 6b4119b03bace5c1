"""Text to a checked Study. The only place that parses a user's input."""
