"""Reads the text of a study file, and its tables, into a checked `Study`. Only this parses a user's input."""
