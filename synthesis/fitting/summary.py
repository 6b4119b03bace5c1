"""An estimate as the findings of a fit, with all that should make its user wary."""

from collections.abc import Iterator

import numpy as np

from objectives.machine import Array
from synthesis.fitting import diagnostics
from synthesis.fitting.estimate import Estimate
from synthesis.results.findings import Fit, Residual
from synthesis.study.study import Study

_STRONG = 0.9


def summary(study: Study, estimate: Estimate, rivals: Array, most: int) -> Fit:
    """`rivals` are the bottoms of the valleys that the search met."""
    runs, names, misfit = estimate.runs, estimate.runs.names, diagnostics.misfit(estimate)
    # Readings that scatter more than was said can't have the errors that were said.
    covariance = estimate.covariance * (max(1.0, estimate.cost / max(1, estimate.freedom)) if misfit else 1.0)
    errors = np.sqrt(np.diag(covariance))
    lost = estimate.hidden | (2 * estimate.coverage * errors >= runs.high - runs.low)
    with np.errstate(all="ignore"):
        correlations = np.where(lost | lost[:, None], np.nan, covariance / np.outer(errors, errors)).clip(-1, 1)
    slips, rest = diagnostics.slips(estimate, most)
    bands = estimate.coverage * np.sqrt(np.einsum("rp,pq,rq->r", estimate.slopes, covariance, estimate.slopes).clip(0))
    columns = (runs.readings, estimate.model, estimate.residuals, estimate.scatter, bands)
    residuals = (
        Residual._make(
            [int(runs.measured.rows[run]), runs.outputs[output], *(float(c[k]) for c in columns), k in slips]
        )
        for k, (run, output) in enumerate(zip(runs.run, runs.output, strict=True))
    )
    near = np.minimum(estimate.x - runs.low, runs.high - estimate.x) <= np.minimum(
        1e-3 * errors, 1e-6 * (runs.high - runs.low)
    )
    fit = Fit(
        explained=not misfit,
        misfit=misfit,
        standard_errors={n: None if lost[k] else errors.item(k) for k, n in enumerate(names)},
        coverage=estimate.coverage,
        degrees_of_freedom=estimate.freedom,
        correlations={a: {b: _number(correlations[i, j]) for j, b in enumerate(names)} for i, a in enumerate(names)},
        residuals=tuple(sorted(residuals, key=lambda residual: residual.row)),
        unidentified=tuple(name for name, gone in zip(names, lost, strict=True) if gone),
        at_range=tuple(name for name, end in zip(names, near & ~lost, strict=True) if end),
        rows=tuple(runs.measured.rows.tolist()),
        conditions={name: values.tolist() for name, values in runs.measured.conditions.items()},
        remarks=(),
    )
    remarks = (*_of_unknowns(fit, estimate), *_of_slips(study, slips, rest), *_of_rivals(study, fit, estimate, rivals))
    return fit._replace(remarks=remarks)


def _number(value: float) -> float | None:
    return float(value) if value == value else None


def _of_unknowns(fit: Fit, estimate: Estimate) -> Iterator[str]:
    names = estimate.runs.names
    for name in fit.unidentified:
        k = names.index(name)
        others = [n for n, tied in zip(names, estimate.hidden & ~estimate.idle, strict=True) if tied and n != name]
        cause = "its 95 % interval is as wide as its range"
        if estimate.hidden[k]:
            cause = (
                "no reading depends on it"
                if estimate.idle[k]
                else f"they show it only together with {', '.join(others)}"
            )
        cure = "Measure it directly and give it as a fixed value, or add runs under other conditions."
        if outputs := diagnostics.telling(estimate, k):
            cure = f"A reading of {' or '.join(outputs)} would determine it."
        yield f"These readings can't determine {name}: {cause}. {cure}"
    for name in fit.at_range:
        yield f"{name} ends on its range, so its best value may lie outside. Widen the range, if that can be true."
    for i, first in enumerate(names):
        for second in (n for n in names[i + 1 :] if abs(fit.correlations[first][n] or 0) >= _STRONG):
            yield (
                f"{first} and {second} are strongly correlated ({fit.correlations[first][second]:+.3f}), so their "
                "separate intervals, and the tolerances made of them, overstate the doubt."
            )


def _of_slips(study: Study, slips: list[int], rest: Estimate) -> Iterator[str]:
    runs = rest.runs
    for k in slips:
        name, row = runs.outputs[runs.output[k]], runs.measured.rows[runs.run[k]]
        yield (
            f"Row {row} looks like a slip of the pen: {name} is {study.show(name, runs.readings[k])}, where the other "
            f"readings give {study.show(name, rest.model[k])}. It is in the fit; without it, "
            f"{_listed(study, rest, rest.x)}."
        )


def _of_rivals(study: Study, fit: Fit, estimate: Estimate, rivals: Array) -> Iterator[str]:
    runs, errors = estimate.runs, np.array([error or np.inf for error in fit.standard_errors.values()])
    costs = np.square((runs.predicted(rivals) - runs.readings) / estimate.scatter).sum(axis=1)
    apart = (np.abs(rivals - estimate.x) > 3 * estimate.coverage * errors + 1e-3 * np.abs(estimate.x)).any(axis=1)
    for rival in rivals[apart & (costs < estimate.cost + estimate.coverage**2)][:1]:
        yield (
            f"Other values explain the readings about as well: {_listed(study, estimate, rival)}. "
            "Narrow the ranges to those that can be true, or add other readings."
        )


def _listed(study: Study, estimate: Estimate, x: Array) -> str:
    return ", ".join(
        f"{name} = {study.show(name, value)}" for name, value in zip(estimate.runs.names, x.tolist(), strict=True)
    )
