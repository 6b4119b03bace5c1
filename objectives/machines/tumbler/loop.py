"""The closed-form kinematics of the tumbler's spatial loop: two parallel shafts, their forks, and a container between.

Lengths are in fork lengths, and λ is the container's. Seen from the container, each fork turns in a plane of its own,
by the angles a and b. The shafts are parallel when (1 + λ cos a)(1 + λ cos b) = 1, and τ runs once round that curve in
a turn. docs/machines/tumbler.md derives it.

That is, 1 + λ cos b = (1 + λ)^cos 2τ. φ and ψ are the angles of the drive shaft and the driven one, and A and B are the
container's pins on their forks. In the frame, x runs from the drive shaft to the driven one, and z along the shafts.
`pose_at` first finds these axes in the container's own, whose first runs from A to B.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from objectives.machine import Array

_CELLS, _FINE_CELLS, _LONG = 64, 192, 3.5
"""The intervals in a quarter turn, which the other three mirror. A container whose λ is above `_LONG` moves more
abruptly, and gets `_FINE_CELLS`.
"""
_AT_ONCE = 128  # the designs that are computed together, so that their arrays stay in the processor's cache


class Pose(NamedTuple):
    """The loop's position in the frame, from the foot of the driven shaft. Each array is (designs, points)."""

    drive: NDArray[np.complex128]  # e^{iφ}
    driven: NDArray[np.complex128]  # e^{iψ}
    distance: Array  # the distance between the shafts
    centre: Array  # the container's centre, with the shape (3, designs, points) for x, y and z
    along: tuple[Array, Array, Array]  # the unit vector from the pin A to the pin B


class Rates(NamedTuple):
    """The derivatives of the loop's position by the drive shaft's angle."""

    speed_ratio: Array
    centre_acceleration: Array
    slider_acceleration: Array


def pose_at(ratio: Array, tau: Array) -> Pose:
    """Return the pose for each λ in `ratio`, at each τ in `tau`."""
    lam = ratio[:, None]
    log = np.log1p(lam)

    def fork(s: Array) -> tuple[Array, Array]:
        """Return the cosine and the sine, by way of 1 − cos, which keeps its digits where the sine changes sign."""
        drop = -(1 + lam) / lam * np.expm1(-2 * log * s**2)
        return 1 - drop, np.copysign(np.sqrt(drop * (2 - drop)), s)

    (ca, sa), (cb, sb) = fork(-np.cos(tau)), fork(np.sin(tau))
    between = np.array([lam + ca + cb, sb, sa])
    distance = np.where(lam == 1, np.sqrt(3), _length(between))  # without round-off where the slider rests
    x = between / distance
    z = np.array([ca, -sb / (1 + lam * cb), sa])
    z /= _length(z)
    y = np.array([z[1] * x[2] - z[2] * x[1], z[2] * x[0] - z[0] * x[2], z[0] * x[1] - z[1] * x[0]])
    across = x + 1j * y
    centre = np.array([-(lam / 2 + cb) * axis[0] - sb * axis[1] for axis in (x, y, z)])
    return Pose(sa * across[0] - ca * across[2], sb * across[0] - cb * across[1], distance, centre, (x[0], y[0], z[0]))


def _length(vector: Array) -> Array:
    return np.asarray(np.sqrt(np.square(vector).sum(axis=0)))


def _derivatives(values: Array, step: float) -> tuple[Array, Array]:
    """Return the first and the second derivative, by five-point differences. Two points are lost at each end."""
    a, b, c, d, e = (values[..., k : values.shape[-1] - 4 + k] for k in range(5))
    return (a - e + 8 * (d - b)) / (12 * step), (16 * (b + d) - (a + e) - 30 * c) / (12 * step**2)


def rates(drive: Array, driven: Array, pose: Pose, step: float) -> Rates:
    """Return the rates from the shafts' angles and the pose, which are given at even steps of τ."""
    dphi, ddphi = _derivatives(drive, step)

    def acceleration(values: Array) -> Array:
        first, second = _derivatives(values, step)
        return (second - first * (ddphi / dphi)) / dphi**2

    ratio = np.abs(_derivatives(driven, step)[0] / dphi)
    slider = np.where(np.ptp(pose.distance, axis=1, keepdims=True) == 0, 0.0, acceleration(pose.distance))
    return Rates(ratio, _length(acceleration(pose.centre)), slider)


def _peak(values: Array) -> Array:
    """Return each row's peak, on the parabola through its largest inner point and that point's neighbours."""
    rows, top = np.arange(len(values)), values[:, 1:-1].argmax(axis=1) + 1
    before, here, after = values[rows, top - 1], values[rows, top], values[rows, top + 1]
    curvature = 2 * here - before - after
    curved = curvature > np.abs(after - before) / 2
    return np.asarray(here + np.divide((after - before) ** 2, 8 * curvature, out=np.zeros_like(here), where=curved))


def peaks(ratio: Array) -> Array:
    """Return a row each of the speed ratio's range, and of the centre's and the slider's largest accelerations."""
    found = np.empty((3, len(ratio)))
    for cells, designs in ((_CELLS, np.flatnonzero(~(ratio > _LONG))), (_FINE_CELLS, np.flatnonzero(ratio > _LONG))):
        step = np.pi / 2 / cells
        for start in range(0, len(designs), _AT_ONCE):
            rows = designs[start : start + _AT_ONCE]
            pose = pose_at(ratio[rows], step * np.arange(-3, cells + 4, dtype=np.float64))
            drive, driven = (np.angle(turn * turn[:, [cells // 2]].conj()) for turn in (pose.drive, pose.driven))
            speed, centre, slider = rates(drive, driven, pose, step)
            found[:, rows] = _peak(speed) + _peak(-speed), _peak(centre), _peak(np.abs(slider))
    return found
