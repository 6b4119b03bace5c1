"""Tools for a machine's time-domain simulation: sample times, SciPy's integrators, and measurements on the result.

A turn is one revolution of the machine's shaft.
"""

import math
import warnings
from collections.abc import Callable

import numpy as np

from objectives.machine import Array, MotionError, Parameter, Reading

MOST_TURNS = 20_000  # the most turns in one simulation, which bounds its computing time
_FEWEST_SAMPLES, _MOST_SAMPLES = 1000, 400_000  # enough for a smooth plot, and few enough to keep in memory
_REPEATS = 1e-4  # relative difference of two turns' durations, below which the rotation counts as steady

DURATION = Parameter("duration", "s", "Time to simulate; by default, until it should have settled", optional=True)


def sample_times(duration: float, turn: float, per_turn: int) -> Array:
    """Return even times from 0 to `duration`: `per_turn` in each period `turn`, or fewer in a very long run."""
    if not duration <= MOST_TURNS * turn:
        raise MotionError(
            f"the run would last {duration / turn:.3g} turns, and the limit is {MOST_TURNS}. Shorten it.", "duration"
        )
    return np.linspace(0, duration, min(max(round(per_turn * duration / turn), _FEWEST_SAMPLES), _MOST_SAMPLES) + 1)


def integrate_lsoda(
    rates: Callable[..., Array], state: Array, time: Array, scale: Array, *shared: object, longest_step: float = 0.0
) -> Array:
    """Integrate `rates(state, time, *shared)` with LSODA, and return a row for each state and a column for each time.

    `scale` is the size against which each state's error is judged. Raise MotionError if the integration fails.
    """
    from scipy.integrate import ODEintWarning, odeint

    with warnings.catch_warnings():
        warnings.simplefilter("error", ODEintWarning)
        try:
            states = odeint(
                rates, state, time, args=shared, rtol=1e-11, atol=1e-8 * scale, mxstep=200_000, hmax=longest_step
            )
        except ODEintWarning as warning:
            raise MotionError("the integrator gave up, because the motion is too abrupt") from warning
    if not np.isfinite(states).all():
        raise MotionError("the motion grows without bound")
    return np.asarray(states.T)


def last_turn(time: Array, angle: Array, speed: Array) -> tuple[dict[str, Reading], bool]:
    """Return a shaft's speeds over its last whole turn, if there is one, and whether the turn before took as long."""
    reached = np.maximum.accumulate(angle)
    if reached[-1] - reached[0] < 2 * math.pi:
        return {}, False
    before, start = np.interp(reached[-1] - [4 * math.pi, 2 * math.pi], reached, time)
    mean, speeds = 2 * math.pi / (time[-1] - start), speed[time >= start]
    summary = {
        "mean_speed": Reading(mean, "rpm"),
        "min_speed": Reading(speeds.min(), "rpm"),
        "max_speed": Reading(speeds.max(), "rpm"),
        "non_uniformity": Reading(np.ptp(speeds) / mean, ""),
    }
    return summary, bool(abs((start - before) / (time[-1] - start) - 1) < _REPEATS)


def phasor(values: Array, phase: Array) -> complex:
    """Return the complex amplitude of the part of `values` that turns with `phase`.

    It is fitted under a Hann window, which keeps out what is left of the free oscillations.
    """
    window = np.sqrt(np.hanning(len(phase)))
    basis = np.column_stack([np.cos(phase), -np.sin(phase), np.ones_like(phase)])
    real, imaginary, _ = np.linalg.lstsq(basis * window[:, None], values * window, rcond=None)[0]
    return complex(real, imaginary)


def mean_rate(time: Array, angle: Array) -> float:
    """Return the mean rate of an angle that ripples as it grows, by a straight-line fit under a Hann window."""
    return float(np.polyfit(time - time[0], angle, 1, w=np.sqrt(np.hanning(len(time))))[0])
