"""The figures of a report, drawn with Matplotlib. `style` has what they share."""
