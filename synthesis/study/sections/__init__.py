"""The readers of the sections of a study file, such as [variables] and [constraints]."""
