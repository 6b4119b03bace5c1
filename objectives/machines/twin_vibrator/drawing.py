"""The drawing of the twin vibrator: a deck on springs, shaken by two unbalanced motors that turn opposite ways.

A `View` holds one design's values and curves. Its `phase` is the share of a cycle at which to draw a frame of an
animation, or None for a still drawing. In the code, `xi` is the direction of the line of force, and `u` the size of a
symbol.

A point is the complex number x + iy. β is the angle of the line of force from the deck. The vibrators are R back along
that line from the centre of mass, and r to either side of it. The line passes w below the centre of mass.
"""

import cmath
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from objectives.machine import View
from objectives.machines.screen.declarations import is_sprung
from objectives.machines.twin_vibrator.body import has_layout
from objectives.numerics.cycle import point_at_phase
from objectives.sketch import (
    Angle,
    Circle,
    Item,
    Joint,
    Length,
    Line,
    Note,
    Sketch,
    box,
    ground,
    polar,
    spring,
    turning,
)


def sketch(view: View) -> Sketch:
    """Return the side view to scale if the design gives the vibrators' places (its layout), and else a scheme."""
    return _side_view(view) if has_layout(view.values) else _scheme(view)


class _Pose(NamedTuple):
    """The body's displacement and its small rotation, both magnified by `gain`."""

    shift: complex = 0
    pitch: float = 0
    gain: float = 1

    def of(self, point: complex) -> complex:
        """Return the place to which a point of the body has moved."""
        return point + self.shift + 1j * self.pitch * point


def _pose(view: View, reach: float) -> _Pose:
    """Return the body's pose at the view's phase, magnified so that the deck moves by up to `reach`."""
    if view.phase is None:
        return _Pose()
    laid_out = has_layout(view.values)
    trace = view.traces["paths" if laid_out else "path"]
    starts = np.flatnonzero(trace["phase"].values == 0)[1:]
    paths = np.split(np.array([trace["x"].values, trace["y"].values]), starts, axis=1)
    gain = reach / float(np.abs(paths).max() or reach)
    if not laid_out:
        return _Pose(gain * point_at_phase(view.phase, paths[0]))
    gain = max(1, round(gain))
    feed, discharge = (gain * point_at_phase(view.phase, paths[k]) for k in (0, 4))  # the deck's ends
    return _Pose((feed + discharge) / 2, (discharge - feed).imag / view.values["deck_length"], gain)


def _unbalances(view: View, axes: tuple[complex, complex], xi: complex, radius: float) -> Iterator[Item]:
    """Yield the arrows and the unbalances. The first turns anticlockwise, and leads by `phase_shift`."""
    for axis, sense in zip(axes, (1, -1), strict=True):
        yield turning(axis, 1.35 * radius, cmath.phase(xi) + sense * math.pi / 2, sense)
    if view.phase is None:
        return
    angle = math.tau * view.phase
    lead = view.values["phase_shift"] if has_layout(view.values) else 0.0
    for axis, way in zip(axes, (angle + lead - math.pi / 2, math.pi / 2 - angle), strict=True):
        yield Circle(axis + xi * polar(0.6 * radius, way), 0.3 * radius, "part", "unbalances")


def _springs(span: float, top: float, u: float, pose: _Pose) -> Iterator[Item]:
    """Yield a spring on the ground at each of x = ±`span`."""
    for x in (-span, span):
        foot = complex(x, top - 2.2 * u)
        yield from (spring(pose.of(complex(x, top)), foot, u), *ground(foot - u, foot + u, u / 2))


def _scheme(view: View) -> Sketch:
    """Return the scheme of a design with no layout. It has no length to draw, so the deck is 2 long."""
    values, u = view.values, 1 / 14
    beta = values.get("force_angle", math.pi / 2)
    xi = polar(1, beta)
    pose = _pose(view, u / 2)
    axes = (pose.of(1j * u * xi), pose.of(-1j * u * xi))
    items: list[Item] = [
        box(pose.shift, 2, 5 * u, "part", "body"),
        Line([-4 * u * xi, 7 * u * xi], "ghost", "line_of_force"),
        *(Circle(axis, 0.8 * u, "part", "vibrators") for axis in axes),
        *map(Joint, axes),
        *_unbalances(view, axes, xi, 0.8 * u),
        Note(complex(-1 + u, 0), f"mass {view.show('vibrating_mass')}", "left"),
        Note(-6.5j * u, f"unbalance 2 × {view.show('unbalance')} at {view.show('speed')}"),
    ]
    if "force_angle" in values:
        items += [Line([0, 7 * u], "ghost"), Angle(0, 0, beta, 5.5 * u, view.show("force_angle"))]
    if is_sprung(values):
        items += _springs(0.75, -2.5 * u, u, pose)
    caption = "A scheme: with no layout, the vibrators act in phase through the centre of mass."
    return Sketch(items, caption if view.phase is None else f"{caption} The motion is magnified.", to_scale=False)


def _side_view(view: View) -> Sketch:
    """Return the dimensioned side view of a design with a layout."""
    values = view.values
    half, span, beta = values["deck_length"] / 2, values.get("spring_half_span", 0.0), values["force_angle"]
    R, r, w = values["drive_distance"], values["drive_half_spacing"], values["force_offset"]
    xi, u = polar(1, beta), max(half, span, abs(R)) / 14
    pair = (-R - 1j * w) * xi
    first, second = pair + 1j * r * xi, pair - 1j * r * xi
    radius = min(0.9 * u, 0.8 * r) or u
    pose = _pose(view, u / 2)
    axes = (pose.of(first), pose.of(second))
    items: list[Item] = [
        Line([pose.of(-half), pose.of(half)], "part", "deck"),
        Line([pair - 2 * u * xi, pair + (max(R, 0) + 4.5 * u) * xi], "ghost", "line_of_force"),
        Line(list(axes), name="vibrator_axes"),
        *(Circle(axis, radius, "part", "vibrators") for axis in axes),
        *map(Joint, (pose.shift, *axes)),
        *_unbalances(view, axes, xi, radius),
        Length(-half, half, 6.2 * u, f"deck {view.show('deck_length')}"),
        Angle(-1j * w * xi, 0, beta, 3 * u, view.show("force_angle")),
        Note(
            complex(half, min(-6 * u, pair.imag)),
            f"unbalance 2 × {view.show('unbalance')}\nforce_offset {view.show('force_offset')}",
            "right",
        ),
    ]
    if is_sprung(values):
        items.append(Length(-span, 0, 1.6 * u, f"springs at ±{view.show('spring_half_span')}"))
        items += _springs(span, 0, u, pose)
    if r:
        spacing = view.show("drive_half_spacing", 2 * r)
        items.append(Length(first, second, -math.copysign(2.6 * u, R), f"axes {spacing}"))
    if R:
        items.append(Length(pair, -1j * w * xi, -math.copysign(r + 1.6 * u, R), view.show("drive_distance")))
    caption = "The side view, to scale. The deck is drawn through the centre of mass; the line of force is dashed. "
    caption += "Both shafts lie across the deck, and turn as the arrows show."
    return Sketch(items, f"{caption} The motion is magnified {pose.gain} times." if pose.gain > 1 else caption)
