"""What a run returns: evaluated designs, the verdict on whether each passes, and the other findings."""
