"""The periodic speed of a crank mechanism over one revolution, by Radau collocation. Start with `solver.py`."""
