"""The tumbler's motion over a turn, by closing its spatial loop numerically at each step. It checks the closed form.

Two parallel shafts, at the angles φ and ψ and the distance d, carry forks that tilt by γ1 and γ2 and hold a container
between them. Lengths are in fork lengths, and `ratio` is the container's. A `design` maps each parameter's name to an
array of one value, in SI units. See docs/machines/tumbler.md.

z is along the shafts, and x runs from the drive shaft to the driven one. f1 and f2 are the unit vectors along the
forks, and u2 and u3 those along their pins in the container. A branch is one way of assembling the loop.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from objectives.machine import Array, Batch, Motion, MotionError, Outcome, Reading, Series, Termination, VerificationRun
from objectives.machines.tumbler.steady import length_ratio
from objectives.numerics.compilation.kernels import jitable, kernel
from objectives.numerics.integration.time_history import sample_times
from objectives.numerics.linear import factorise, substitute

_LONGEST = 12  # the longest container, in fork lengths; a longer one moves too abruptly for the steps
_SAMPLES = 2**15  # the samples of the interpolated turn: enough for its peaks to be read off them
_MOST_ITERATIONS = 12  # Newton's method needs only a few from so near a guess, if it converges at all
_CONVERGED = 1e-9  # a last correction of this size leaves an error of the order of its square
_DIFFERENCE_STEP = 1e-7  # for the Jacobian's forward differences; it balances truncation and round-off
_BRANCH_JUMP = 0.2  # a larger second difference between steps is a jump to another way of assembling the loop

Vector = tuple[Any, Any, Any]  # of numbers, or of arrays of them

_UNASSEMBLED = Termination(
    "unassembled", "it can't be assembled: the container must be at least as long as the fork", works=False
)
_CLOSES = Termination("closes", "the loop closes through the whole turn", works=True)


def _steps(ratio: float) -> int:
    """Return the number of steps in a turn. A longer container moves more abruptly, and needs more."""
    return 1024 * math.ceil((ratio / 5) ** 2)


@jitable
def _fork(shaft: float | Array, gamma: float | Array) -> tuple[Vector, Vector]:
    """Return the fork's direction, and that of its pin in the container."""
    s, c, sin, cos = np.sin(shaft), np.cos(shaft), np.sin(gamma), np.cos(gamma)
    return (s * sin, -c * sin, cos), (s * cos, -c * cos, -sin)


@jitable
def _dot(a: Vector, b: Vector) -> float:
    return float(a[0] * b[0] + a[1] * b[1] + a[2] * b[2])


@jitable
def _closure_residuals(unknowns: Array, phi: float, ratio: float) -> tuple[float, float, float, float]:
    """Return the residuals of loop closure: the container's length, and its right angles with and between the pins."""
    gamma1, psi, gamma2, d = unknowns
    (f1, u2), (f2, u3) = _fork(phi, gamma1), _fork(psi, gamma2)
    container = (f2[0] - f1[0] + d, f2[1] - f1[1], f2[2] - f1[2])
    return _dot(container, container) - ratio**2, _dot(container, u2), _dot(container, u3), _dot(u2, u3)


@jitable
def _close(unknowns: Array, phi: float, ratio: float) -> bool:
    """Close the loop at the drive angle `phi` by Newton's method, in place. Return whether it converged."""
    jacobian, pivots, correction = np.empty((4, 4)), np.empty(4, np.intp), np.empty(4)
    for _ in range(_MOST_ITERATIONS):
        gaps = _closure_residuals(unknowns, phi, ratio)
        for j in range(4):
            perturbed = unknowns.copy()
            perturbed[j] += _DIFFERENCE_STEP
            for i, gap in enumerate(_closure_residuals(perturbed, phi, ratio)):
                jacobian[i, j], correction[i] = (gap - gaps[i]) / _DIFFERENCE_STEP, gaps[i]
        factorise(jacobian, pivots)
        substitute(jacobian, pivots, correction)
        step_size = 0.0
        for j in range(4):
            unknowns[j] -= correction[j]
            step_size += abs(correction[j])
        if step_size < _CONVERGED:
            return True
    return False


@kernel
def _follow(path: Array, ratio: float) -> bool:
    """Fill the rows after the first, each from a linear extrapolation. Return whether every step closed."""
    for k in range(1, len(path)):
        for j in range(4):
            path[k, j] = 2 * path[k - 1, j] - path[max(k - 2, 0), j]
        if not _close(path[k], 2 * math.pi * k / (len(path) - 1), ratio):
            return False
    return True


def close_loop(ratio: float) -> Array:
    """Return the rows (γ1, ψ, γ2, d), at even steps of φ through a whole turn, ends included."""
    far, path = math.sqrt(ratio * (2 + ratio)), np.empty((_steps(ratio) + 1, 4))
    path[0] = 0.0, math.pi / 2, -math.atan(far), far
    if not _follow(path, float(ratio)) or np.abs(np.diff(path, 2, axis=0)).max() > _BRANCH_JUMP:
        raise MotionError("the loop can't be closed on its branch")
    return path.T.copy()


def _turn(design: Batch) -> dict[str, Series]:
    """Return the motion over one turn, differentiated and interpolated by its Fourier series."""
    lF, speed = design["fork_length"].item(), design["speed"].item()
    ratio = length_ratio(design).item()
    if ratio > _LONGEST:
        raise MotionError(f"the loop is closed step by step only for containers of up to {_LONGEST} fork lengths")
    phi = np.linspace(0, 2 * math.pi, _steps(ratio), endpoint=False)
    gamma1, psi, gamma2, d = close_loop(ratio)[:, :-1]
    forks = np.add(_fork(phi, gamma1)[0], _fork(psi, gamma2)[0])
    centre = lF * (forks - np.outer([1, 0, 0], d)) / 2

    def derivative(values: Array, order: int) -> Array:
        spectrum = np.fft.rfft(values, norm="forward")[..., : len(phi) // 3]
        return np.fft.irfft(spectrum * (1j * speed * np.arange(len(phi) // 3)) ** order, _SAMPLES, norm="forward")

    sense = np.sign(psi[-1] - psi[0])
    return {
        "driven_speed": Series(np.abs(derivative(psi - sense * phi, 1) + sense * speed), "rpm"),
        "shaft_distance": Series(derivative(lF * d, 0), "mm"),
        **{f"centre_{axis}": Series(values, "mm") for axis, values in zip("xyz", derivative(centre, 0), strict=True)},
        "container_acceleration": Series(np.linalg.norm(derivative(centre, 2), axis=0), "m/s^2"),
        "slider_acceleration": Series(derivative(lF * d, 2), "m/s^2"),
    }


def _measure(design: Batch, turn: Mapping[str, Series]) -> dict[str, Reading]:
    """Return the outputs as measured on the samples of a turn."""
    distance = turn["shaft_distance"].values
    return {
        "min_shaft_distance": Reading(distance.min(), "mm"),
        "max_shaft_distance": Reading(distance.max(), "mm"),
        "non_uniformity": Reading(np.ptp(turn["driven_speed"].values) / design["speed"].item(), ""),
        "peak_container_acceleration": Reading(turn["container_acceleration"].values.max(), "m/s^2"),
        "peak_slider_acceleration": Reading(np.abs(turn["slider_acceleration"].values).max(), "m/s^2"),
    }


def simulate(design: Batch, model: str, settings: Mapping[str, float]) -> Motion:
    """Return the time history at a constant drive speed, for the user's `duration` or else two turns."""
    if length_ratio(design) < 1:
        return Motion.standstill(_UNASSEMBLED)
    period = 2 * math.pi / design["speed"].item()
    time = sample_times(settings.get("duration", 2 * period), period, 512)
    turn, steps = _turn(design), np.arange(_SAMPLES) * period / _SAMPLES
    trace = {"time": Series(time, "s")}
    for name, (values, unit) in turn.items():
        trace[name] = Series(np.interp(time, steps, values, period=period), unit)
    plots = {
        "driven_speed": ("driven_speed",),
        "shaft_distance": ("shaft_distance",),
        "centre": ("centre_x", "centre_y", "centre_z"),
        "acceleration": ("container_acceleration", "slider_acceleration"),
    }
    return Motion(trace, plots, _measure(design, turn), Outcome(_CLOSES))


def verify(design: Batch, model: str) -> VerificationRun:
    """Measure the outputs on the numerically closed loop, for comparison with the closed form's."""
    if length_ratio(design) < 1:
        return VerificationRun(Outcome(_UNASSEMBLED))
    measured = _measure(design, _turn(design))
    return VerificationRun(Outcome(_CLOSES), {name: reading.value for name, reading in measured.items()})
