"""The order in which a search uses its global methods and local searches, and how they share the evaluations."""
