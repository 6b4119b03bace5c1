"""Units and quantities as people write them, such as "1 200 r/min" or "5 кгс", converted to SI.

`quantities` splits the number from the unit. `phrases` normalises the unit's text, `vocabulary` gives the possible
meanings of each word in it, and `parsing` chooses among them by the dimension that is expected.
"""
