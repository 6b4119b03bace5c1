"""Independent simulations of the start and the stop, against which the verdicts are measured."""
