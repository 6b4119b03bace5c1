"""Chooses the step of a finite difference, between round-off in short steps and truncation error in long ones."""

import math

import numpy as np

from objectives.machine import Array

_GROWTH = math.e**2
"""The factor from one step to the next. It is irrational, so that two steps are not rounded alike."""
_TRUNCATION_RATIO = 30.0  # an error this many times the least is truncation, which longer steps only make worse
_TRUSTED = 1e-2
"""The relative error below which that test applies. Above it, round-off itself may rise and fall as much."""


def jacobian_error(noise: float) -> float:
    """Return the relative error to allow for in the Jacobian of a model with this relative round-off.

    At its best step, a central difference errs by about the round-off to the power 2/3. This adds a margin to that.
    """
    return float(max(1e-7, 30 * noise ** (2 / 3)))


class StepChoice:
    """The choice among one output's difference quotients by one unknown, which are offered with growing steps.

    `best` are the quotients so far that agree best with those of the next step. `growth` is the factor that it asks for
    to the next step, and is infinite once it has chosen. `noise` is the model's relative round-off.
    """

    def __init__(self, noise: float) -> None:
        self.best: Array = np.zeros(0)
        self.growth, self._noise = 1.0, noise
        self._tolerance = jacobian_error(noise)
        self._least_error, self._lost_step = math.inf, 0.0
        self._last: tuple[Array, float] | None = None  # the last quotients, and their relative round-off

    def offer(self, step: float, slopes: Array, change: float, size: float) -> None:
        """Take one step's quotients in all runs, with the output's largest `change` in it and its largest value."""
        if math.isinf(self.growth):
            return
        first, steepest = not len(self.best), float(np.abs(slopes).max())
        if first:
            self.best = np.zeros_like(slopes)
        if change / step * self._lost_step > self._noise ** (2 / 3) * size:
            self.growth = math.inf  # a shorter step saw no slope, so this change lies beyond a flat stretch
            return
        if steepest * step <= self._noise * size:  # lost in round-off
            self._lost_step, self._last, self.growth = step, None, max(_GROWTH, self._noise ** (-1 / 6))
            return
        round_off = self._noise * size / (steepest * step)
        if self._last is not None:
            last, last_round_off = self._last
            difference = float(np.abs(slopes - last).max() / np.abs(last).max())
            # The noise is an upper bound. Two steps that agree this well show that there is less.
            error = difference if difference <= self._tolerance else max(last_round_off, difference)
            if error < self._least_error:
                self.best, self._least_error = last, error
            is_truncation = self._least_error < _TRUSTED and error > _TRUNCATION_RATIO * self._least_error
            done = is_truncation or error <= self._tolerance
        else:
            self.best = self.best if self.best.any() else slopes
            done = first and round_off <= self._tolerance
        self._last, self.growth = (slopes, round_off), math.inf if done else _GROWTH
