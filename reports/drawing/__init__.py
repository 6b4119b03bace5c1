"""A machine's drawing: described once in `sketch`, and put out as a figure and as DXF."""
