"""The rounding of designs to the fewest digits with which they still meet every limit, and keep their objectives.

The limits are linearised to pick the promising ways of rounding, and the model then confirms them.

First all values of a design are rounded to one number of significant digits (`together`), and then each alone loses
what further digits it can (`shortened`). A batch has an array for each input, with a value for each design. Costs are
the objectives, and a margin is the relative distance to a limit, negative if that is broken.
"""

import itertools
from collections.abc import Sequence

import numpy as np

from objectives.machine import Array, Batch, Index, Mask
from synthesis.problem.equalities import aimed_at
from synthesis.problem.fidelity import Scored
from synthesis.results import verdict
from synthesis.study.variables import Continuous

_OBJECTIVES_WITHIN = 1e-3  # the relative change that rounding may cost, which three printed digits hardly show
_LEEWAY = 5e-3
"""The largest relative change of a value, so that the outputs and margins shown beside it stay true."""
_MOST_DIGITS = 13
"""The most significant digits to try. More would be round-off."""
_MOST_PATTERNS = 32
"""The most patterns of rounding each value up or down. With more than five variables they are a random sample."""
_UNIT_CHANGE = 1e-3
"""The relative change of a value that is the linearisation's unit, so that its numbers are near 1."""
_CURVATURE = 1e-3
"""The Hessian's diagonal in the step away from the limits. It is slight, and only makes that step unique."""
_GRADIENT_ERROR = 0.01  # the share of a change to which the gradients are trusted
_SHORTENING_PASSES = 3
"""The most passes over the values, as shortening one can let another lose a digit."""
_TRIED = 2
"""The candidates that the model evaluates for each number of digits: those that the linearisation favours."""


def rounded(
    problem: Scored, values: Batch, size: int, variables: Sequence[Continuous], leeway: float = _LEEWAY
) -> dict[str, Array]:
    """Return the variables' rounded values in SI, for designs that pass. One that no rounding suits keeps its own."""
    if not variables:
        return {}
    with np.errstate(all="ignore"):
        rounding = _Rounding(problem, values, size, variables, leeway)
        x = rounding.shortened(rounding.together())
    return dict(zip((variable.name for variable in variables), (x * rounding.factors).T, strict=True))


def digits_of(x: Array) -> Index:
    """Return the significant digits that each number was typed with."""
    texts = (f"{value:.14e}".partition("e")[0].strip("-0").replace(".", "") for value in x.ravel().tolist())
    return np.array(list(map(len, texts)), np.intp).reshape(x.shape)


def _to_digits(x: Array, digits: int | Index, way: Array | float = 0.5) -> Array:
    """Round to significant digits. `way` is 0 for down, 1 for up, and 0.5 for the nearest."""
    power = digits - 1 - np.floor(np.log10(np.abs(np.where(x == 0, 1.0, x))))
    up, down = 10.0 ** np.maximum(power, 0), 10.0 ** np.maximum(-power, 0)  # whole powers of ten are exact
    return np.asarray(np.floor(x * up / down + np.clip(way, 1e-6, 1 - 1e-6)) * down / up + 0.0)


class _Rounding:
    """The rounding of a batch. Each `x` has a row for each design, in the units in which the values are shown."""

    def __init__(self, problem: Scored, values: Batch, size: int, variables: Sequence[Continuous], leeway: float):
        self._problem, self._values, self._variables = problem, values, variables
        self.factors = np.array([problem.study.units[variable.name].factor for variable in variables])
        self._x = np.column_stack([values[variable.name] for variable in variables]) / self.factors
        low, high = np.array([(variable.low, variable.high) for variable in variables]).T / self.factors
        # What is zero but for the search's round-off may be printed as zero.
        nil = np.abs(self._x) < 1e-6 * np.nan_to_num(np.minimum(high - low, np.abs(low) + np.abs(high)), posinf=0)
        reach = np.where(nil, np.abs(self._x), leeway * np.abs(self._x))
        self._low = np.maximum(self._x - reach, np.minimum(low - 1e-13 * np.abs(low), self._x))
        self._high = np.minimum(self._x + reach, np.maximum(high + 1e-13 * np.abs(high), self._x))
        self._costs, self._margins = self._score(np.arange(size), self._x)
        sizes = np.maximum(np.abs(self._costs), [abs(objective.target) for objective in problem.study.objectives])
        self._allowed = np.maximum(_OBJECTIVES_WITHIN * sizes, 1e-12 * np.ptp(self._costs, axis=0) + 1e-300)

    def _score(self, rows: Index, x: Array) -> tuple[Array, Array]:
        """Return the costs and margins of the designs `rows` at `x`, with the whole slack of each equality."""
        batch = {name: self._values[name][rows] for name in self._problem.supplied}
        batch |= {v.name: np.ascontiguousarray(c) for v, c in zip(self._variables, (x * self.factors).T, strict=True)}
        costs, margins = self._problem.score(batch, len(rows))
        return costs[:, 0], margins[:, 0] + [bound.slack - aimed_at(bound).slack for _, bound in self._problem.bounds]

    def _acceptable(self, rows: Index, x: Array) -> Mask:
        """Return which rounded designs stay near their own values, pass, and keep their objectives."""
        good = ((x >= self._low[rows]) & (x <= self._high[rows])).all(axis=1)
        if good.any():
            rows = rows[good]
            costs, margins = self._score(rows, x[good])
            before = self._costs[rows]
            vanishes = (before > 0) & (costs >= 0) & (costs < before) & (before < 1e-15)  # round-off, in place of zero
            kept = (np.abs(costs - before) <= self._allowed[rows]) | vanishes
            good[good] = verdict.passes(costs, margins) & kept.all(axis=1)
        return np.asarray(good)

    def _linearised(self) -> tuple[Array, Array]:
        """Return linear functions that must stay below zero: their values, and gradients for a `_UNIT_CHANGE`.

        They are each cost's rise and fall, over the change that is allowed, and then each limit, scaled to a unit
        gradient. The shapes are (designs, functions) and (designs, functions, variables).
        """
        size, count = self._x.shape
        steps = np.where(self._x < self._high, 1.0, -1.0) * max(1e-7, self._problem.noise**0.5)
        probes = self._x[:, None] + (steps * np.abs(self._x))[:, None] * np.eye(count)
        costs, margins = self._score(np.repeat(np.arange(size), count), probes.reshape(-1, count))

        def gradients(probed: Array, here: Array) -> Array:
            rises = probed.reshape(size, count, here.shape[1]) - here[:, None]
            return np.nan_to_num(_UNIT_CHANGE * rises / steps[..., None], posinf=0, neginf=0).transpose(0, 2, 1)

        drift, lack = gradients(costs, self._costs) / self._allowed[..., None], -gradients(margins, self._margins)
        steepness = np.linalg.norm(lack, axis=2)
        clearance = np.where(steepness > 0, np.minimum(self._margins / steepness, 100), 100)
        values = np.hstack([-np.ones((size, 2 * costs.shape[1])), -clearance])
        return values, np.hstack([drift, -drift, np.nan_to_num(lack / steepness[..., None])]).clip(-1e9, 1e9)

    def _centres(self, values: Array, gradients: Array) -> Array:
        """Return the step from each optimum, which is in a corner of its limits, that leaves most scope to round.

        It minimises the highest of the linear functions.
        """
        from synthesis.search.sqp.subproblem import best_step

        unit = _UNIT_CHANGE * np.abs(self._x)
        low, high = (np.nan_to_num(0.5 * (end - self._x) / unit) for end in (self._low, self._high))
        hessian, moves = _CURVATURE * np.eye(unit.shape[1]), np.zeros_like(unit)
        every = np.ones(values.shape[1], dtype=bool)
        for row in range(len(moves) if every.any() else 0):
            if step := best_step(values[row], gradients[row], every, hessian, low[row], high[row]):
                moves[row] = step.move
        return np.asarray(moves * unit)

    def together(self) -> Array:
        """Return the designs with one number of digits for all their values, each rounded up or down."""
        count, (values, gradients) = self._x.shape[1], self._linearised()
        moves, found, rows = self._centres(values, gradients), self._x.copy(), np.arange(len(self._x))
        if 2**count <= _MOST_PATTERNS:
            patterns = np.array(list(itertools.product((0.0, 1.0), repeat=count)))
        else:
            patterns = np.random.default_rng(0).integers(0, 2, (_MOST_PATTERNS, count)).astype(float)
        ways = np.vstack([np.full(count, 0.5), patterns])
        for digits in range(2, _MOST_DIGITS + 1):
            x = self._x[rows, None]
            shares = (0.0, *(min(1.0, share * 10.0 ** (4 - digits)) for share in (0.5, 5.0)))
            options = np.hstack([_to_digits(x + share * moves[rows, None], digits, ways) for share in shares])
            changes = np.nan_to_num((options - x) / (_UNIT_CHANGE * np.abs(x)))
            excess = (values[rows, None] + changes @ gradients[rows].transpose(0, 2, 1)).max(axis=2, initial=-1.0)
            outside = ((options < self._low[rows, None]) | (options > self._high[rows, None])).any(axis=2)
            # Of those that should pass, the nearest.
            distance = np.abs(changes).sum(axis=2)
            hopeless = outside | (excess > _GRADIENT_ERROR * distance + 1e-9)
            merit = np.where(hopeless, np.inf, distance + 1e6 * (excess > 1e-9))
            open_rows = np.ones(len(rows), dtype=bool)
            for _ in range(_TRIED):
                at = np.arange(len(rows)), merit.argmin(axis=1)
                tried = np.flatnonzero(open_rows & np.isfinite(merit[at]))
                good = tried[self._acceptable(rows[tried], options[at][tried])]
                found[rows[good]], open_rows[good] = options[at][good], False
                merit[(options == options[at][:, None]).all(axis=2)] = np.inf
            if not len(rows := rows[open_rows]):
                break
        return np.asarray(found)

    def shortened(self, x: Array) -> Array:
        """Return the designs after each value alone has lost what digits it can."""
        rows = np.arange(len(x))
        for _ in range(_SHORTENING_PASSES):
            before = x.copy()
            for axis in range(x.shape[1]):
                self._shorten(x, rows, axis)
            if not len(rows := np.flatnonzero((x != before).any(axis=1))):
                break
        return x

    def _shorten(self, x: Array, rows: Index, axis: int) -> None:
        """Replace one variable's values in `x`, in place, by the acceptable ones with the fewest digits.

        The options are zero, and the value rounded down and up to each shorter length. A tie goes to the one nearest to
        the unrounded value.
        """
        here, lengths = x[rows, axis, None], digits_of(x[rows, axis])[:, None]
        digits, ways = np.repeat(np.arange(1, _MOST_DIGITS), 2), np.tile([0.0, 1.0], _MOST_DIGITS - 1)
        options = np.hstack([np.zeros_like(here), _to_digits(here, digits, ways)])
        digits = np.append(0, digits)
        repeats = np.hstack([np.zeros((len(rows), 3), dtype=bool), options[:, 3:] == options[:, 1:-2]])
        row, option = np.nonzero((digits < lengths) & ~repeats)
        trials = x[rows[row]]
        trials[:, axis] = options[row, option]
        good = np.flatnonzero(self._acceptable(rows[row], trials))
        misses = np.abs(trials[good, axis] - self._x[rows[row[good]], axis])
        last_is_best = good[np.lexsort((-misses, -digits[option[good]]))]
        x[rows[row[last_is_best]], axis] = trials[last_is_best, axis]
