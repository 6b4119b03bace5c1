"""The helical compression spring: its steels, its physics, its limits and notes, and a set of them as a component."""
