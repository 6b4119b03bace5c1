"""Designs of the machine sprung-system: their studies, and believable random ones. All values are in SI."""

import json
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from testbed.sprung_steady import GRAVITY, model_of

UNITS = {  # by the ending of a parameter's name; the first that fits counts
    "": ("axis_x", "axis_y", "axis_z", "count", "coils", "set", "ratio", "factor", "coupling", "friction"),
    "kg*m^2": ("inertia", "inertia_x", "inertia_y", "inertia_z", "inertia_xz"),
    "m": ("_x", "_y", "_z", "spacing", "diameter", "travel", "length", "width", "height"),
    "kg": ("mass",),
    "kg*m": ("unbalance",),
    "N": ("force", "load"),
    "N/m": ("stiffness",),
    "N*s/m": ("damping",),
    "N*m": ("torque", "torque_mismatch"),
    "N*m*s/rad": ("torque_slope",),
    "rad": ("angle", "slope", "tilt", "phase"),
    "rad/s": ("speed",),
}
SPEEDS = (76.0, 102.0, 152.0)  # of induction motors with 8, 6 and 4 poles at 50 Hz
ROOM = (3.5, 22.0)  # of a soft spring, over the deck's running amplitude; a stop takes about 3 to 10
TUNED_ROOM = (1.0, 3.0)  # of the stiff springs of a two-mass conveyor, over their intended amplitude


class System(NamedTuple):
    structure: dict[str, dict[str, tuple[str, ...]]]  # "bodies", "mounts" and "exciters"
    parameters: dict[str, float]


def _quantity(name: str, value: float | str) -> str:
    if isinstance(value, str):
        return f'"{value}"'
    for unit, endings in UNITS.items():
        if name.endswith(endings):
            return f'"{float(value)!r} {unit}"' if unit else f"{value:.17g}"
    raise ValueError(f"{name} has no known unit. Add its ending to UNITS.")


def study_text(system: System) -> str:
    lines = ['machine = "sprung-system"']
    for section, entries in system.structure.items():
        lines += ["", f"[{section}]"]
        for name, names in entries.items():
            is_rotor = section == "exciters" and len(names) == 1
            lines.append(f"{name} = {json.dumps(names[0] if is_rotor else names)}")
    lines += ["", "[parameters]", *(f"{name} = {_quantity(name, value)}" for name, value in system.parameters.items())]
    return "\n".join(lines) + "\n"


class _Draft:
    """A random design as it is drawn. It begins as a bare deck, whose middle is the origin."""

    def __init__(self, seed: int) -> None:
        self.random = np.random.default_rng(seed)
        self.system = System({"bodies": {}, "mounts": {}, "exciters": {}}, {})
        self.p = self.system.parameters
        self.rooms: dict[str, float] = {}
        self.speed = self.p["speed"] = float(self.random.choice(SPEEDS, p=(0.3, 0.5, 0.2)))
        self.amplitude = self.between(2.0, 4.5) * GRAVITY / self.speed**2
        self.room = self.amplitude * self.between(*ROOM)
        self.force_angle = math.radians(self.between(30, 60))
        self.mass = self.between(200, 4000)
        self.length = 3.0 * (self.mass / 1000) ** (1 / 3) * self.between(0.8, 1.25)
        self.width = self.length * self.between(0.3, 0.5)
        self.damping_ratio = self.between(0.01, 0.08)
        self.has_dashpots = self.chance(0.25)
        if not self.has_dashpots:
            self.p["damping_ratio"] = self.damping_ratio
        self.add_body("deck", self.mass, ("feed", "discharge"))
        self.set("feed", x=-self.length / 2, y=self.width / 2, z=0.03 * self.length)
        self.set("discharge", x=self.length / 2)
        if self.chance(0.35):
            self.set("deck", y=self.about_zero(0.04 * self.width))
        if self.chance(0.3):
            self.set("goods", mass=self.mass * self.between(0.05, 0.3), coupling=self.between(0.2, 0.5))
            self.set("goods", x=self.about_zero(0.15 * self.length), z=0.03 * self.length)

    def between(self, low: float, high: float) -> float:
        """Draw evenly on a logarithmic scale."""
        return math.exp(self.random.uniform(math.log(low), math.log(high)))

    def about_zero(self, most: float) -> float:
        return self.random.uniform(-most, most)

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def set(self, name: str, **values: float) -> None:
        self.p.update({f"{name}_{quantity}": float(value) for quantity, value in values.items()})

    def on_force_line(self, distance: float, across: float = 0.0) -> dict[str, float]:
        """Return a place by its distances from the deck's middle, along the line of force and across it."""
        sin, cos = math.sin(self.force_angle), math.cos(self.force_angle)
        return {"x": distance * cos - across * sin, "z": distance * sin + across * cos}

    def add_body(self, name: str, mass: float, points: tuple[str, ...] = ()) -> None:
        """The inertias come from second moments of mass, so that a real body could have them."""
        sizes = (self.length, self.width, self.length * self.between(0.12, 0.25))
        xx, yy, zz = (mass * size**2 / 12 * self.between(0.8, 1.3) for size in sizes)
        self.system.structure["bodies"][name] = points
        self.set(name, mass=mass, inertia_x=yy + zz, inertia_y=xx + zz, inertia_z=xx + yy)
        if self.chance(0.4):
            self.set(name, inertia_xz=self.about_zero(0.4) * math.sqrt(xx * zz))

    def add_mounts(self, prefix: str, bodies: tuple[str, str], mass: float, frequency: float, z: float) -> list[str]:
        """Add a front and a rear pair, on which the mass bounces at about the frequency. Return their names."""
        names = [f"{prefix}front", f"{prefix}rear"]
        count, lateral = int(self.random.integers(1, 4)), self.between(0.35, 1.1)
        factor = self.between(1.1, 1.6) if self.chance(0.3) else 1.0
        for name, end in zip(names, (1, -1), strict=True):
            rate = mass * frequency**2 / (4 * count) * self.between(0.85, 1.15)
            self.system.structure["mounts"][name] = bodies
            self.set(name, x=end * self.length * self.between(0.28, 0.42), z=z + self.about_zero(0.03 * self.length))
            self.set(name, spacing=self.width * self.between(1.0, 1.2), count=count)
            self.set(name, stiffness=rate / factor, lateral_stiffness=lateral * rate / factor)
            if factor > 1:
                self.set(name, dynamic_factor=factor)
            if self.has_dashpots:
                self.set(name, damping=2 * self.damping_ratio * rate / frequency)
            self.rooms[name] = self.room * self.between(0.9, 1.1)
        return names

    def add_rotors(self, body: str, unbalances: dict[str, float], motor_size: float = 1.0) -> None:
        """Add rotors with motors of one make. Torques are drawn against the unbalance's greatest moment of weight."""
        inertia, slip = self.between(0.1, 0.2), self.between(0.02, 0.045)
        lift = self.between(0.55, 1.0) if self.chance(0.25) else self.between(1.1, 2.8)  # 0.72 just swings it over
        stop_time = self.between(3, 25)
        brake = self.between(1.5, 4) if stop_time > 8 and self.chance(0.45) else 0.0
        for name, unbalance in unbalances.items():
            moment, coast = motor_size * unbalance * GRAVITY, inertia * unbalance * self.speed / stop_time
            self.system.structure["exciters"][name] = (body,)
            self.set(name, unbalance=unbalance, rotor_inertia=inertia * unbalance, coast_torque=coast)
            self.set(name, starting_torque=coast + lift * moment, torque_slope=0.8 * moment / (slip * self.speed))
            if brake:
                self.set(name, brake_torque=brake * coast)

    def add_mismatch(self) -> None:
        """The starting torques grow with the mismatch, so that it tests the synchronisation and not the start."""
        if self.chance(0.25):
            return
        names = list(self.system.structure["exciters"])
        share = self.between(0.8, 4.0) if self.chance(0.3) else self.between(0.005, 0.2)
        mismatch = share * self.p[f"{names[0]}_unbalance"] * GRAVITY
        self.p["torque_mismatch"] = math.copysign(mismatch, self.about_zero(1))
        for name in names:
            self.p[f"{name}_starting_torque"] += mismatch / 2


def _cross_shaft(draft: _Draft) -> None:
    draft.add_rotors("deck", {"shaft": draft.mass * draft.amplitude})
    draft.set("shaft", x=draft.about_zero(0.08 * draft.length), z=draft.length * draft.between(0.02, 0.12))


def _side_motors(draft: _Draft) -> None:
    unbalance, distance = draft.mass * draft.amplitude / 2, draft.about_zero(0.22 * draft.length)
    draft.add_rotors("deck", {"drive": unbalance})
    draft.set("drive", spacing=draft.width * draft.between(0.6, 1.3), force_angle=draft.force_angle)
    draft.set("drive", **draft.on_force_line(distance, draft.about_zero(0.015 * draft.length)))
    draft.add_mismatch()


def _motors_in_line(draft: _Draft) -> None:
    unbalance = draft.mass * draft.amplitude / 2
    draft.add_rotors("deck", {"drive": unbalance})
    draft.set("drive", spacing=draft.width * draft.between(0.7, 1.6))
    draft.set("drive", x=draft.about_zero(0.05 * draft.length), z=draft.about_zero(0.06 * draft.length))
    draft.add_mismatch()


def _two_cross_shafts(draft: _Draft, upper_share: float) -> None:
    """Add shafts that turn opposite ways, and whose resultant passes near the deck's middle."""
    total, gap = draft.mass * draft.amplitude, draft.length * draft.between(0.1, 0.2)
    distance, offset = draft.length * draft.between(0.06, 0.3), draft.about_zero(0.015 * draft.length)
    draft.add_rotors("deck", {"upper": upper_share * total, "lower": (1 - upper_share) * total})
    draft.set("upper", **draft.on_force_line(distance, offset + (1 - upper_share) * gap))
    draft.set("lower", **draft.on_force_line(distance, offset - upper_share * gap), axis_y=-1)


def _free_shafts(draft: _Draft) -> None:
    _two_cross_shafts(draft, 0.5)
    draft.add_mismatch()


def _geared_shafts(draft: _Draft) -> None:
    """Both point along the line of force at once. In half of the designs one motor drives the two."""
    _two_cross_shafts(draft, draft.between(0.55, 0.7))
    draft.set("upper", phase=0)
    draft.set("lower", phase=2 * draft.force_angle - math.pi)
    if draft.chance(0.5):
        for quantity in ("starting_torque", "torque_slope", "brake_torque"):
            if f"lower_{quantity}" in draft.p:
                draft.p[f"upper_{quantity}"] += draft.p.pop(f"lower_{quantity}")


DRIVES: tuple[Callable[[_Draft], None], ...] = (
    _cross_shaft,
    _side_motors,
    _motors_in_line,
    _free_shafts,
    _geared_shafts,
)


def _deck_on_ground(draft: _Draft) -> None:
    draft.add_mounts("", ("deck", "ground"), draft.mass, draft.between(12, 28), -0.05 * draft.length)
    DRIVES[draft.random.integers(len(DRIVES))](draft)


def _deck_on_frame(draft: _Draft) -> None:
    mass, z = draft.mass * draft.between(0.4, 1.0), -0.16 * draft.length
    draft.add_body("frame", mass)
    draft.set("frame", x=draft.about_zero(0.03 * draft.length), z=z)
    draft.add_mounts("", ("deck", "frame"), draft.mass, draft.between(12, 20), -0.06 * draft.length)
    draft.add_mounts("floor_", ("frame", "ground"), draft.mass + mass, draft.between(13, 22), z - 0.03 * draft.length)
    DRIVES[draft.random.integers(len(DRIVES))](draft)


def _two_mass_conveyor(draft: _Draft) -> None:
    """Small unbalances on a sprung base drive the deck through stiff springs, a little below their resonance."""
    draft.speed = draft.p["speed"] = draft.between(55, 105)
    draft.amplitude = draft.between(1.5, 3.0) * GRAVITY / draft.speed**2
    draft.room = draft.amplitude * draft.between(*ROOM) / 4  # the unbalances are small for the whole mass
    draft.force_angle = math.radians(draft.between(25, 40))
    mass, tuning = draft.mass * draft.between(1.0, 2.5), draft.between(0.82, 0.94)
    centre = draft.on_force_line(-0.2 * draft.length, draft.about_zero(0.01 * draft.length))
    draft.add_body("base", mass)
    draft.set("base", **centre)

    reduced_mass, lateral = 1 / (1 / mass + 1 / draft.mass), draft.between(3, 8)  # guided, as by leaf springs
    for name in draft.add_mounts("", ("deck", "base"), reduced_mass, draft.speed / tuning, centre["z"] / 2):
        draft.set(name, tilt=math.pi / 2 - draft.force_angle, lateral_stiffness=lateral * draft.p[f"{name}_stiffness"])
        draft.rooms[name] = draft.amplitude * draft.mass / reduced_mass * draft.between(*TUNED_ROOM)
    floor = centre["z"] - 0.05 * draft.length
    draft.add_mounts("floor_", ("base", "ground"), draft.mass + mass, draft.between(11, 18), floor)

    unbalance, motors = draft.amplitude * (draft.mass + mass) * (1 - tuning**2), 1 + draft.chance(0.4)
    draft.add_rotors("base", {"drive": unbalance / motors}, motor_size=1.5)
    draft.set("drive", **draft.on_force_line(-draft.length * draft.between(0.2, 0.35)))
    if motors == 2:
        draft.set("drive", spacing=draft.width * draft.between(0.7, 1.3), force_angle=draft.force_angle)
        draft.add_mismatch()


def random_system(seed: int) -> System:
    """Draw a machine of one or two bodies, driven by rotors, with all that its start and its stop need."""
    draft = _Draft(seed)
    layouts = (_deck_on_ground, _deck_on_frame, _two_mass_conveyor)
    layouts[draft.random.choice(len(layouts), p=(0.6, 0.22, 0.18))](draft)
    for name, sags in model_of(draft.system).sags.items():
        draft.set(name, max_travel=sags.max() + draft.rooms[name])
    return draft.system
