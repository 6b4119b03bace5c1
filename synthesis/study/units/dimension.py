"""Dimensions, and units as a label with a factor to SI."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction


@dataclass(frozen=True)
class Dimension:
    """Powers of the SI base units, and of currencies. Angles have none."""

    powers: tuple[tuple[str, Fraction], ...] = ()

    @staticmethod
    def of(powers: Mapping[str, Fraction | int]) -> "Dimension":
        return Dimension(tuple(sorted((base, Fraction(power)) for base, power in powers.items() if power)))

    def __mul__(self, other: "Dimension") -> "Dimension":
        mine, theirs = dict(self.powers), dict(other.powers)
        return Dimension.of({base: mine.get(base, 0) + theirs.get(base, 0) for base in mine | theirs})

    def __pow__(self, exponent: Fraction | int) -> "Dimension":
        return Dimension.of({base: power * exponent for base, power in self.powers})

    def __bool__(self) -> bool:
        return bool(self.powers)

    @property
    def label(self) -> str:
        """Its unit in SI base units, written so that it can be read back."""
        above = "*".join(_power(base, power) for base, power in self.powers if power > 0)
        below = "".join(f"/{_power(base, -power)}" for base, power in self.powers if power < 0)
        return (above or "1") + below if self.powers else ""

    @property
    def noun(self) -> str:
        return _KNOWN[self][0] if self in _KNOWN else f"a quantity in {self.label}"

    @property
    def is_usual(self) -> bool:
        return self in _KNOWN

    @property
    def usual_unit(self) -> str:
        return _KNOWN[self][1] if self in _KNOWN else self.label


def _power(base: str, power: Fraction) -> str:
    if power == 1:
        return base
    return f"{base}^{power}" if power.denominator == 1 else f"{base}^({power})"


def mechanical(kg: int, m: int, s: int) -> Dimension:
    return Dimension.of({"kg": kg, "m": m, "s": s})


NONE = Dimension()
RATE = mechanical(0, 0, -1)

_KNOWN = {
    NONE: ("a plain number", ""),
    RATE: ("a rate", "rad/s"),
    mechanical(0, 1, 0): ("a length", "mm"),
    mechanical(0, 2, 0): ("an area", "mm^2"),
    mechanical(0, 3, 0): ("a volume", "m^3"),
    mechanical(1, 0, 0): ("a mass", "kg"),
    mechanical(0, 0, 1): ("a time", "s"),
    mechanical(0, 1, -1): ("a velocity", "m/s"),
    mechanical(0, 1, -2): ("an acceleration", "m/s^2"),
    mechanical(0, 0, -2): ("an angular acceleration", "rad/s^2"),
    mechanical(1, 1, -2): ("a force", "N"),
    mechanical(1, 2, -2): ("a torque or an energy", "N*m"),
    mechanical(1, 2, -3): ("a power", "W"),
    mechanical(1, 0, -2): ("a stiffness", "N/mm"),
    mechanical(1, 0, -1): ("a damping or a mass flow", "kg/s"),
    mechanical(1, 2, -1): ("a torque per speed", "N*m*s"),
    mechanical(1, 2, 0): ("a moment of inertia", "kg*m^2"),
    mechanical(1, 1, 0): ("a static moment", "kg*m"),
    mechanical(1, -1, -2): ("a stress", "MPa"),
    mechanical(0, 4, 0): ("a second moment of area", "mm^4"),
    mechanical(0, 3, -1): ("a volume flow", "m^3/h"),
    mechanical(1, -3, 0): ("a density", "kg/m^3"),
    Dimension.of({"kg": 1, "m": 2, "s": -3, "A": -1}): ("a voltage", "V"),
    Dimension.of({"kg": 1, "m": 2, "s": -3, "A": -2}): ("a resistance", "ohm"),
    Dimension.of({"kg": 1, "m": 2, "s": -2, "A": -2}): ("an inductance", "mH"),
}

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Unit:
    """`angle` is the power of the angle in it: 1 for deg and rpm, −1 for N*m/rad, None where unknown."""

    label: str
    factor: float
    dimension: Dimension
    angle: int | None = 0
    atoms: tuple[str, ...] = field(default=(), compare=False)  # how it was written: ("kilonewton", "meter")
    by_weight: bool = False  # a static moment that is, or may be, written as a weight times an arm

    @property
    def is_angle(self) -> bool:
        return not self.dimension and self.angle == 1

    @property
    def noun(self) -> str:
        return "an angle" if self.is_angle else self.dimension.noun

    @property
    def pretty(self) -> str:
        """The label as a page prints it."""
        label = "°" if self.label == "deg" else self.label.replace("**", "^").replace("*", "·")
        return re.sub(r"\^(-?\d+)(?![.\d])", lambda match: match[1].translate(_SUPERSCRIPTS), label)

    def show(self, value: float, digits: int = 4) -> str:
        """A value in SI as a number of this unit, with the unit."""
        number = format_number(value / self.factor, digits)
        if value != value or not self.label:
            return number
        return number + ("" if self.pretty == "°" else " ") + self.pretty

    def exact(self, value: float) -> str:
        """A value in SI as text that reads back as the same value."""
        return f"{value / self.factor:.15g} {self.label}".strip()


PLAIN = Unit("", 1.0, NONE)


def format_number(value: float, digits: int = 4) -> str:
    if value != value:
        return "–"
    if digits > 12 and 1e-6 <= abs(value) < 1e12:  # every digit, and no exponent
        return format(Decimal(f"{value:.{digits}g}"), "f")
    if 10**digits <= abs(value) < 1e7:
        return f"{value:.0f}"
    text = f"{value + 0.0:.{digits}g}"
    return f"{float(text):.0f}" if "e+" in text and abs(value) < 1e7 else text
