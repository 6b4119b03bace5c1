"""Numerical methods that know no particular machine: compilation, integration, periodic solutions, roots and LU."""
