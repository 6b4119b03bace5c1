"""Figures, by Matplotlib. `style` has what they share."""
