"""Whether the model explains the readings, which of them looks like a slip, and what else should be measured."""

import numpy as np
from scipy.special import chdtrc, fdtrc, stdtr

from objectives.machine import Array, Mask
from synthesis.fitting.estimate import Estimate, settled, typical_sizes

_UNLIKELY = 1e-3
_MATERIAL = 0.05  # of the readings' spread; a pattern in smaller residuals does no harm
_WILD = 0.3  # of the readings' size; no instrument scatters so much
_MOST_SLIPS = 3


def misfit(estimate: Estimate) -> str:
    """Why the model does not explain the readings. Empty if it does."""
    runs = estimate.runs
    known = ~np.isnan(runs.given) & estimate.used
    cost, freedom = np.square(estimate.weighted[known]).sum(), (1 - estimate.leverage[known]).sum()
    if known.any() and chdtrc(max(freedom, 1), cost) < _UNLIKELY:
        return f"they lie {np.sqrt(cost / max(freedom, 1)):.1f} times as far from it as their uncertainties allow"
    for output, name in enumerate(runs.outputs):
        own = (runs.output == output) & estimate.used & ~known
        size = np.sqrt(np.mean(np.square(estimate.residuals[own]))) if own.any() else 0.0
        if size and (share := size / typical_sizes(runs)[own][0]) > _WILD:
            return f"it misses those of {name} by {100 * share:.0f} % of their size"
        if size and share > 1e-3 and size > _MATERIAL * runs.readings[own].std() and _has_pattern(estimate, own):
            return f"its misses of {name} follow a pattern, and are not scatter"
    return ""


def _has_pattern(estimate: Estimate, own: Mask) -> bool:
    """Fisher's test of whether an offset, or a low polynomial in the conditions, takes most of the residuals away."""
    runs, residuals = estimate.runs, estimate.weighted[own]
    varying = (values[runs.run[own]] for values in runs.measured.conditions.values())
    conditions = [(values - values.mean()) / values.std() for values in varying if np.ptp(values)]
    fitted = estimate.basis[own]
    for degree in range(4):
        terms = np.column_stack([np.ones(len(residuals)), *(c**k for c in conditions for k in range(1, degree + 1))])
        (before, few), (after, many) = (
            _left(a, residuals) for a in (fitted * own.all(), np.hstack([fitted * own.all(), terms]))
        )
        if few < many < len(residuals) and after < 0.5 * before:
            ratio = (before - after) / (many - few) / max(after / (len(residuals) - many), 1e-300)
            if fdtrc(many - few, len(residuals) - many, ratio) < _UNLIKELY:
                return True
    return False


def _left(terms: Array, residuals: Array) -> tuple[float, int]:
    """The sum of squares that the terms leave, and their rank."""
    shares, _, rank, _ = np.linalg.lstsq(terms, residuals, rcond=1e-8)
    return float(np.square(residuals - terms @ shares).sum()), int(rank)


def slips(estimate: Estimate, most: int) -> tuple[list[int], Estimate]:
    """The readings that a fit of the others can't account for, if that fit is sound; and that fit."""
    runs, found = estimate.runs, list[int]()
    rest = estimate
    while len(found) < _MOST_SLIPS and rest.freedom > 2:
        standardised = np.abs(rest.weighted) / np.sqrt(np.maximum(1 - rest.leverage, 1e-3))
        if standardised[worst := int(standardised.argmax())] < 1.6:
            break
        scatter = np.where(np.arange(len(standardised)) == worst, np.inf, rest.scatter)
        without = settled(runs, rest.x, scatter, most)
        alike = without.scatter[(runs.output == runs.output[worst]) & without.used & np.isnan(runs.given)]
        own = runs.given[worst] if runs.given[worst] > 0 else alike[0] if len(alike) else rest.scatter[worst]
        if np.isnan(runs.given[worst]):  # many instruments err by a share of the reading, so a large one may miss more
            own *= max(1.0, abs(without.model[worst]) / typical_sizes(runs)[worst])
        spread = np.sqrt(own**2 + without.slopes[worst] @ without.covariance @ without.slopes[worst])
        chance = 2 * stdtr(1e9 if runs.given[worst] > 0 else without.freedom, -abs(without.residuals[worst]) / spread)
        slight = abs(without.residuals[worst]) < 1e-3 * abs(runs.readings[worst])
        if slight or not chance * len(standardised) < 5 * _UNLIKELY:
            break
        found, rest = [*found, worst], without
    return ([], estimate) if misfit(rest) else (found, rest)


def telling(estimate: Estimate, unknown: int) -> list[str]:
    """The outputs and formulas that were not read, and that would tell most of an unknown."""
    runs, study = estimate.runs, estimate.runs.problem.study
    computed = (name for name, entry in study.entries.items() if entry.role in ("output", "formula"))
    if not (names := [name for name in computed if name not in runs.outputs and name not in runs.problem.absent]):
        return []
    ways = estimate.blind if estimate.hidden[unknown] else estimate.covariance[[unknown]]
    way = ways[np.abs(ways[:, unknown]).argmax()]
    way = way / way[unknown] * (runs.high - runs.low)[unknown]
    sizes = np.abs(np.nan_to_num(runs.values(estimate.x[None], names)[0])).max(axis=1)
    changes = np.abs(runs.slopes(estimate.x, names) @ way).reshape(len(names), -1).max(axis=1)
    shares = changes / np.where(sizes > 0, sizes, np.inf)
    return [names[k] for k in np.argsort(-shares, kind="stable")[:3] if shares[k] > 0.02]
