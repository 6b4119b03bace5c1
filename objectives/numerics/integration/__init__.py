"""Integrators of ordinary differential equations in time, and the time-domain simulations built on them."""
