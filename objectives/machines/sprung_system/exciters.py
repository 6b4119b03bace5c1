"""A sprung system's exciters: unbalanced rotors, each with its vibrator and bearings, and harmonic forces.

A vector has the shape (3, designs). A phasor g stands for the direction Re(g e^{iθ}), where θ is the rotor's angle or
ωt. Each component declares its quantities under its own names, which get the exciter's name as their prefix.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from constraints.limit import hard
from objectives.components.bearing import Bearing
from objectives.components.component import Component, Declarations, joined, listed, optional, same_names
from objectives.components.shaker import Phasors
from objectives.components.shaker.declarations import LIGHT_ROTOR, MOTOR_PARAMETERS, USUAL_LOAD_FACTOR
from objectives.components.shaker.orbit import wrapped
from objectives.components.vibrator import Vibrator, least_inertia
from objectives.machine import ANY, Array, Batch, Caveat, Output, Parameter, ValidationError
from objectives.machines.sprung_system.body import AXES, coordinates, place_of

_AXIS = ("axis_x", "axis_y", "axis_z")
_UPRIGHT = 1e-9  # the sine of the angle from z below which an axis is upright
_IN_PHASE = 1e-10  # rad; a smaller phase shift is round-off
_OUT_OF_STEP = "the two rotors of {label} settle more than 90° from in step, so they shake the body and don't throw"

_PARAMETERS = (
    *coordinates("the unbalance of {label}, on its axis"),
    *(
        optional(name, "", f"Part along {axis} of the axis about which {{label}} turns right-handed", ANY)
        for name, axis in zip(_AXIS, AXES, strict=True)
    ),
    optional("spacing", "m", "Distance along y between the two of {label}, which makes it a pair", usual=(0.02, 10)),
    optional("force_angle", "deg", "Angle from x towards z along which the pair {label} pushes", ANY, usual=(0, 3.2)),
    optional("phase", "deg", "Phase of {label}, which gears it to the other rotors that have one", ANY),
    *MOTOR_PARAMETERS,
)
_CAVEATS = (
    Caveat(
        "geared_pair",
        "Each value of {label} is that of one of its two weights. If one motor turns both, give half of its torques, "
        "its inertia and its power.",
        ("spacing", "phase", ("torque_slope", "rated_power")),
    ),
    Caveat(
        "rotor_inertia",
        "{rotor_inertia} " + LIGHT_ROTOR,
        ("rotor_inertia",),
        lambda values: values["rotor_inertia"] < least_inertia(values["unbalance"]),
    ),
    Caveat(
        "brake_torque",
        "The stop relies on the brake of {label}. If that does not act when the power fails, check the design without "
        "{brake_torque} too.",
        ("brake_torque",),
        lambda values: values["brake_torque"] > 0,
    ),
)


def _validate(known: Batch) -> ValidationError | None:
    """Refuse an axis that is given in two ways, or that has no direction."""
    axis = [name for name in _AXIS if name in known]
    if "force_angle" in known and "spacing" not in known:
        cause = "{force_angle} is for a pair, as one rotor's force turns and has no line"
        return ValidationError("force_angle", f"{cause}. Give {{spacing}}, or the axis in its place.")
    if "force_angle" in known and axis:
        return ValidationError(axis[0], f"{{force_angle}} already sets the axis. Remove it, or {listed(axis)}.")
    if axis and all(len(known[name]) and not known[name].any() for name in axis):
        return ValidationError(
            axis[0], "the axis of {label} has no direction. Give a part other than 0, like {axis_y} = 1."
        )
    return None


@dataclass(frozen=True, kw_only=True, eq=False)
class Rotor(Component):
    """An unbalanced rotor, or a mirrored pair, on the body of the index `body`.

    `mass` is the machine's name of that body's mass, and `dampers` are those of the mounts' damping.
    """

    body: int
    mass: str
    dampers: tuple[str, ...]

    # A rotor is a key of mappings, which its fields can't be.
    __hash__ = object.__hash__
    __eq__ = object.__eq__

    @cached_property
    def vibrator(self) -> Vibrator:
        """The rotor's motor and weights."""
        losses = ("damping_ratio", *self.dampers, "goods_mass")
        power = Output("", "kW", "", rests_on=(*((name,) for name in losses), ("bearing_bore", "bearing_friction")))
        connections = same_names("speed", *losses) | {"mass": self.mass}
        return Vibrator(self.prefix, f"{self.label} vibrator", connections=connections, mean_power=power)

    @cached_property
    def bearings(self) -> Bearing:
        """The bearings of one rotor."""
        load, label = "Load on each {label}, from the unbalance", f"{self.label} bearing"
        return Bearing(
            self.name("bearing_"), label, connections=same_names("speed"), load=load, load_factor=USUAL_LOAD_FACTOR
        )

    def declare(self) -> Declarations:
        """Return the declarations of the rotor's place, its axis and its phase."""
        shift = "Phase of {label} from the first rotor; for a pair, that of the right one from the left one"
        return Declarations(
            parameters=_PARAMETERS,
            outputs=(
                Output("phase_shift", "deg", shift),
                Output(
                    "left_phase_shift",
                    "deg",
                    "Phase of the left one of {label} from the first rotor",
                    needs=("spacing",),
                ),
            ),
            conditions=(Output("pair_shift", "deg", "Phase between the two of {label}", needs=("spacing",)),),
            limits=(hard("pair_shift", _OUT_OF_STEP, max=math.pi / 2, quiet=True),),
            caveats=_CAVEATS,
            validate=_validate,
        )

    @cached_property
    def declarations(self) -> Declarations:
        """The declarations in the machine's names, with those of the vibrator and the bearings."""
        vibrator = self.vibrator.declarations
        [line], [setting, power] = vibrator.parts, vibrator.omissions
        # A vibrator alone has a level axis and is not geared, so it would give another swing_ratio.
        line = replace(line, working={own: name for own, name in line.working.items() if own != "swing_ratio"})
        vibrator = replace(vibrator, parts=(line,), omissions=(setting, replace(power, unless=(self.name("phase"),))))
        whole = joined(self.renamed(self.declare()), vibrator, self.bearings)
        return replace(whole, parts=tuple(part.times(lambda values: 1 + self.is_pair(values)) for part in whole.parts))

    def is_pair(self, given: Collection[str]) -> bool:
        """Return whether the study makes it a pair."""
        return self.name("spacing") in given

    def is_geared(self, given: Collection[str]) -> bool:
        """Return whether the study fixes its phase."""
        return self.name("phase") in given

    def place(self, batch: Batch, sign: int) -> Array:
        """Return the place of the left rotor, or with the `sign` −1 of the right one."""
        place = place_of(self, batch)
        place[1] += sign * batch.get(self.name("spacing"), 0.0) / 2
        return place

    def axis(self, batch: Batch) -> Array:
        """Return the unit vector about which the rotor, or the left one of a pair, turns right-handed."""
        own = self.own(batch)
        zero = np.zeros_like(own["x"])
        if "force_angle" in own:
            return np.array([-np.sin(own["force_angle"]), zero, np.cos(own["force_angle"])])
        if not any(name in own for name in _AXIS):
            return np.array([zero, zero + 1, zero])
        axis = np.array([own.get(name, zero) for name in _AXIS])
        return np.asarray(axis / np.sqrt((axis**2).sum(axis=0)))

    def direction(self, batch: Batch) -> Phasors:
        """Return the phasor u − i (axis × u) of the (left) unbalance, where u is across the axis and nearest to z."""
        x, y, z = self.axis(batch)
        is_upright, zero, tilt = np.hypot(x, y) < _UPRIGHT, np.zeros_like(x), np.maximum(np.hypot(x, y), _UPRIGHT)
        u = np.where(is_upright, [zero + 1, zero, zero], [-z * x / tilt, -z * y / tilt, tilt])
        return np.asarray(u - 1j * np.array([y * u[2] - z * u[1], z * u[0] - x * u[2], x * u[1] - y * u[0]]))

    def static_moment(self, batch: Batch, sign: int) -> Phasors:
        """Return the phasor of the unbalance, with its size and phase. With the `sign` −1 it is the mirror image."""
        size = batch[self.name("unbalance")] * np.exp(1j * batch.get(self.name("phase"), 0.0))
        return np.asarray(size * self.direction(batch) * np.array([[1], [sign], [1]]))

    def bearing_power(self, batch: Batch) -> Array:
        """Return the power that the friction in one rotor's bearings takes."""
        own = self.own(batch)
        return np.asarray(
            own["bearing_friction"] * own["unbalance"] * batch["speed"] ** 3 * own.get("bearing_bore", 0.0) / 2
        )

    def evaluate(self, batch: Batch, power: Array, shift: Array, left_shift: Array) -> dict[str, Array]:
        """Return its outputs, where one vibrator gives `power`. The phase shifts may be in any turn."""
        found = self.vibrator.evaluate(batch, power)
        load = found[self.name("centrifugal_force")] / batch[self.bearings.name("count")]
        found |= self.bearings.evaluate(batch, load, batch["speed"])
        shift, left_shift = (
            np.where(np.abs(own) < _IN_PHASE, 0.0, own) for own in (wrapped(shift), wrapped(left_shift))
        )
        return found | self.prefixed(
            {"phase_shift": shift, "pair_shift": np.abs(shift), "left_phase_shift": left_shift}
        )


@dataclass(frozen=True, kw_only=True)
class Force(Component):
    """A harmonic force on the body of the index `upper`, with its opposite on `lower`, as of a magnet."""

    upper: int
    lower: int

    def declare(self) -> Declarations:
        """Return the force's declarations."""
        size = Parameter("force", "N", "Amplitude of the force of {label} on its first body", usual=(0.1, 2e6))
        angle = Parameter("force_angle", "deg", "Angle of the force of {label}, from x towards z", ANY, usual=(0, 3.2))
        return Declarations(parameters=(size, angle, *coordinates("the force {label}")))

    def amplitude(self, batch: Batch) -> Array:
        """Return the force on the first body when ωt is zero."""
        size, angle = batch[self.name("force")], batch[self.name("force_angle")]
        return np.array([size * np.cos(angle), np.zeros_like(size), size * np.sin(angle)])
