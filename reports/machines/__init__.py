"""Each built-in machine's figures and drawing, in the module of its package's name.

A module has `charts(view)` and `sketch(view)`. Where the sketch is only a scheme, `layout(view)` gives
what can be drawn to scale for CAD.
"""
