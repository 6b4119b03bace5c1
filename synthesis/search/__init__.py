"""Constrained optimisation of one objective or several, without derivatives from the model.

A search sees only positions in a unit box, costs to minimise, and margins, which are the constraints' values and must
not be negative. The modules here hold what every algorithm works on: the design space, the evaluated points, their
archive and the geometry of a Pareto front. `strategy` combines the global `methods` with the local `sqp` solver,
`postoptimal` analyses the answer, and `execution` stores and distributes the evaluations. See docs/search.md.
"""
