"""The scale against which a limit of zero is judged.

A margin is the distance to a bound over that bound's size, and a bound of zero has no size. Its scale comes from the
quantity itself, so that the choice of a unit never decides a verdict.

The scale is the first of these that applies: 1 for a built-in machine's dimensionless output, the size of the limit's
other bound, the usual size of a parameter under a `quiet` limit (one shown only if it fails), the quantity's median
size over sample designs, or one of its unit.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from constraints.limit import Limit
from objectives.machine import Array, Batch
from synthesis.problem.cases import Cases
from synthesis.study.precedence import Precedence
from synthesis.study.study import Study

_SAMPLES = 33
"""The sample designs: enough for a median's order of magnitude, and cheap even on a slow model."""
_SHARE_OF_USUAL = 1e-3
"""A parameter's size as a share of the top of its usual range, where that range starts at zero."""
_JITTER = 0.1
"""The relative scatter given to each fixed input, so that a quantity that happens to be zero still shows its size."""


def with_scales(study: Study, limits: Iterable[Limit], model: str, supplied: Batch) -> dict[str, Limit]:
    """Return the limits by name, each with its scale. `supplied` has samples of the inputs that only designs give."""
    scaled: dict[str, Limit] = {}
    samples: dict[str, Array] = {}
    for limit in limits:
        entry, bounds = study.entries[limit.name], (*limit.bounds, *limit.hard)
        others = [abs(bound.value) for bound in limit.bounds if bound.value]
        built_in = study.definition and study.definition.is_built_in and entry.role in ("output", "condition")
        if all(bound.value for bound in bounds) or (built_in and not entry.declared.dimension):
            scaled[limit.name] = limit  # our machines' plain numbers are graded on the default scale of 1
            continue
        if others:
            scale = others[0]
        elif entry.parameter and entry.parameter.usual and limit.quiet:
            scale = entry.parameter.usual[0] or _SHARE_OF_USUAL * entry.parameter.usual[1]
        else:
            samples = samples or _samples(study, model, supplied)
            scale = _size(study, limit.name, samples) or study.units[limit.name].factor
        scaled[limit.name] = replace(
            limit,
            bounds=tuple(replace(bound, scale=scale) for bound in limit.bounds),
            hard=tuple(replace(bound, scale=scale) for bound in limit.hard),
        )
    return scaled


def _samples(study: Study, model: str, supplied: Batch) -> dict[str, Array]:
    """Evaluate a Latin hypercube over the variables' ranges, or with no variables, designs around the study's own."""
    rng, nominal = np.random.default_rng(0), Precedence(study).nominal
    batch = {name: np.resize(values, _SAMPLES) for name, values in supplied.items() if name not in nominal.origins}
    for name, value in nominal.fixed.items() if not study.variables else ():
        if study.entries[name].is_number and not study.entries[name].is_whole:
            batch[name] = value * rng.uniform(1 - _JITTER, 1 + _JITTER, _SAMPLES)
    for variable in study.variables:
        batch |= variable.decode((rng.permutation(_SAMPLES) + 0.5) / _SAMPLES)
    cases = Cases(study, Precedence(study, dict.fromkeys(batch, "sweep")), model)
    return cases.run(batch, 0, np.zeros((_SAMPLES, len(study.tolerances))))


def _size(study: Study, name: str, samples: Batch) -> float:
    """Return a quantity's median size in the samples, or 0 if it has none.

    That of a difference is the size of its least term, so that `a − b ≥ 0` has the margin of `a ≥ b`.
    """
    with np.errstate(all="ignore"):
        terms = study.formulas[name].terms(samples) if name in study.formulas else [samples[name]]
    sizes = [np.abs(term)[np.isfinite(term) & (term != 0)] for term in terms]
    return min((float(np.median(size)) for size in sizes if len(size)), default=0.0)
