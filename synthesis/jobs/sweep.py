"""The job `sweep`, which evaluates a study's design on a grid of one or two of its inputs."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from synthesis import caps
from synthesis.errors import InputError
from synthesis.problem import Problem
from synthesis.problem.unchecked import unchecked
from synthesis.results.result import Sweep
from synthesis.study.designs import read_axis
from synthesis.study.study import Study

_DEFAULT_POINTS = {1: 101, 2: 41}
"""The points on each axis, by the number of axes. They give 100 or 40 round steps."""


def sweep(study: Study, over: Mapping[str, str | ArrayLike]) -> Sweep:
    """Return the outputs and verdicts on a grid.

    `over` gives each of one or two inputs a range, "FROM:TO" or "FROM:TO:POINTS", or its values in SI.
    """
    if len(over) not in _DEFAULT_POINTS:
        raise InputError(f"a sweep takes one or two inputs, not {len(over)}. Give each as NAME=FROM:TO.", "`over`")
    axes = tuple(read_axis(study, name, span, _DEFAULT_POINTS[len(over)]) for name, span in over.items())
    if len({axis.name for axis in axes}) < len(axes):
        raise InputError(f"{axes[0].name} is given twice. Keep one.", "`over`")
    caps.SWEEP_POINTS.enforce(size := math.prod(len(axis.values) for axis in axes), "`over`")
    study = study.with_units({axis.name: axis.unit for axis in axes if axis.unit})
    grids = np.meshgrid(*(axis.values for axis in axes), indexing="ij")
    values = {axis.name: grid.ravel() for axis, grid in zip(axes, grids, strict=True)}
    doubts = (study.entries[axis.name].unit_warning(axis.values, axis.unit) for axis in axes)
    problem = Problem(study, values, "sweep")
    warnings = (*study.warnings, *(f"`over`: {doubt}" for doubt in doubts if doubt), *problem.precedence.warnings)
    designs = problem.evaluate(values, size)
    return Sweep(study, axes, designs, warnings, unchecked(problem, designs))
