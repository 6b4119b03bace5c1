"""Limits on a design, and its margins to them."""
