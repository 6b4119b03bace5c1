"""Estimates a study's unknown parameters from measured runs by weighted least squares. See docs/fit.md."""
