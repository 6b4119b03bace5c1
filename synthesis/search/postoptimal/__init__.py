"""What follows a search: its active constraints, rounding, the repair of designs, and why none is feasible."""
