"""What a limit and its margin are. A machine's built-in limits are `LIMITS` in the module of its name."""
