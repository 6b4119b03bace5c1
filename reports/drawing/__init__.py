"""Renders a machine's sketch as a Matplotlib figure, and as a DXF file for CAD."""
