"""Physical dimensions, units as a label with a factor to SI, and the formatting of numbers in those units."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple


class CommonUnits(NamedTuple):
    """The name of a dimension, and the units in which engineers give it."""

    noun: str
    metric_unit: str  # the unit for display in a metric study
    handbook_units: str = ""  # the units that formulas are printed for, in the order in which to try them
    us_unit: str = ""  # the unit for display among US customary units


@dataclass(frozen=True)
class Dimension:
    """A physical dimension: the exponents of the SI base units and of currencies. It is false if it has none."""

    powers: tuple[tuple[str, Fraction], ...] = ()

    @staticmethod
    def of(powers: Mapping[str, Fraction | int]) -> "Dimension":
        """Return the dimension with these exponents, by the symbols of the base units."""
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
        """Its unit in SI base units, written so that it can be parsed again."""
        return quotient(self.powers) if self.powers else ""

    @property
    def common(self) -> CommonUnits:
        """Its name and its customary units. An uncommon dimension has only its SI base units."""
        return _COMMON.get(self) or CommonUnits(f"a quantity in {self.label}", self.label)

    @property
    def noun(self) -> str:
        """Its name in a message, such as "a length"."""
        return self.common.noun

    @property
    def is_usual(self) -> bool:
        """Whether it is the dimension of a quantity that is common in machines."""
        return self in _COMMON


def raised(symbol: str, power: Fraction) -> str:
    """Return the text of a symbol raised to a power: m, m^2 or m^(1/2)."""
    return symbol if power == 1 else f"{symbol}^{power}" if power.denominator == 1 else f"{symbol}^({power})"


def quotient(powers: Sequence[tuple[str, Fraction]]) -> str:
    """Return the text of a product of symbols with their exponents, such as kg*m/s^2."""
    above = "*".join(raised(symbol, power) for symbol, power in powers if power > 0)
    return (above or "1") + "".join(f"/{raised(symbol, -power)}" for symbol, power in powers if power < 0)


def mechanical(kg: int, m: int, s: int) -> Dimension:
    """Return the dimension with these exponents of mass, length and time."""
    return Dimension.of({"kg": kg, "m": m, "s": s})


NONE, LENGTH, RATE, ACCELERATION = Dimension(), mechanical(0, 1, 0), mechanical(0, 0, -1), mechanical(0, 1, -2)
FORCE, WORK, STRESS, DAMPING = mechanical(1, 1, -2), mechanical(1, 2, -2), mechanical(1, -1, -2), mechanical(1, 0, -1)

_COMMON = {
    NONE: CommonUnits("a plain number", ""),
    RATE: CommonUnits("a rate", "rad/s", "rpm Hz rad/s"),
    LENGTH: CommonUnits("a length", "mm", "mm m in ft cm"),
    LENGTH**2: CommonUnits("an area", "mm^2", "mm^2 m^2 in^2 cm^2 ft^2"),
    LENGTH**3: CommonUnits("a volume", "m^3", "cm^3 m^3 L in^3 ft^3"),
    LENGTH**4: CommonUnits("a second moment of area", "mm^4"),
    mechanical(1, 0, 0): CommonUnits("a mass", "kg", "kg lbm t", "lb"),
    mechanical(0, 0, 1): CommonUnits("a time", "s", "s h min"),
    LENGTH * RATE: CommonUnits("a velocity", "m/s", "m/s m/min ft/min mm/s mm/min in/s in/min km/h", "ft/min"),
    ACCELERATION: CommonUnits("an acceleration", "m/s^2", "m/s^2 mm/s^2 in/s^2 ft/s^2", "ft/s^2"),
    RATE**2: CommonUnits("an angular acceleration", "rad/s^2"),
    FORCE: CommonUnits("a force", "N", "N kN lbf kgf", "lbf"),
    WORK: CommonUnits("a torque or an energy", "N*m", "N*m N*mm lbf*in lbf*ft kgf*m kgf*cm", "lbf*in"),
    WORK * RATE: CommonUnits("a power", "W", "kW W hp PS", "hp"),
    mechanical(1, 0, -2): CommonUnits("a stiffness", "N/mm", "N/m N/mm lbf/in", "lbf/in"),
    DAMPING: CommonUnits("a damping or a mass flow", "kg/s", "t/h kg/s kg/h lbm/h", "lb/h"),
    mechanical(1, 2, -1): CommonUnits("a torque per speed", "N*m*s", us_unit="lbf*in*s"),
    mechanical(1, 2, 0): CommonUnits("a moment of inertia", "kg*m^2", us_unit="lb*in^2"),
    mechanical(1, 1, 0): CommonUnits("a static moment", "kg*m", "kg*m g*mm kg*cm oz*in", "lb*in"),
    STRESS: CommonUnits("a stress", "MPa", "MPa Pa bar psi", "psi"),
    LENGTH**3 * RATE: CommonUnits("a volume flow", "m^3/h", "m^3/h L/min m^3/s L/s gal/min ft^3/min", "ft^3/min"),
    mechanical(1, -3, 0): CommonUnits("a density", "kg/m^3", "kg/m^3 t/m^3 lbm/ft^3", "lb/ft^3"),
    Dimension.of({"kg": 1, "m": 2, "s": -3, "A": -1}): CommonUnits("a voltage", "V"),
    Dimension.of({"kg": 1, "m": 2, "s": -3, "A": -2}): CommonUnits("a resistance", "ohm"),
    Dimension.of({"kg": 1, "m": 2, "s": -2, "A": -2}): CommonUnits("an inductance", "mH"),
}

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Unit:
    """A unit of measure, with its label as it was written. Angles are dimensionless, so they are counted apart."""

    label: str
    factor: float  # to SI
    dimension: Dimension
    angle: int | None = 0  # the exponent of the angle in it: 1 for deg and rpm, −1 for N*m/rad, None if unknown
    atoms: tuple[str, ...] = field(default=(), compare=False)  # how it was written: ("kilonewton", "meter")
    by_weight: bool = False  # a static moment that is, or may be, written as a weight times an arm

    @property
    def is_angle(self) -> bool:
        """Whether it is a unit of angle, such as deg or rev."""
        return not self.dimension and self.angle == 1

    @property
    def noun(self) -> str:
        """The name of what it measures, for a message, such as "an angle"."""
        return "an angle" if self.is_angle else self.dimension.noun

    @property
    def pretty(self) -> str:
        """The label in typographic form, such as kg·m²."""
        label = "°" if self.label == "deg" else self.label.replace("**", "^").replace("*", "·")
        return re.sub(r"\^(-?\d+)(?![.\d])", lambda match: match[1].translate(_SUPERSCRIPTS), label)

    def show(self, value: float, digits: int = 4) -> str:
        """Return a value in SI as text in this unit, rounded to significant digits."""
        number = format_number(value / self.factor, digits)
        if value != value or not self.label:
            return number
        return number + ("" if self.pretty == "°" else " ") + self.pretty

    def exact(self, value: float) -> str:
        """Return a value in SI as text in this unit, with enough digits to be read back as the same value."""
        return f"{value / self.factor:.15g} {self.label}".strip()


PLAIN = Unit("", 1.0, NONE)


def format_number(value: float, digits: int = 4) -> str:
    """Return a number to so many significant digits, with no exponent from 1 up to 10⁷. NaN is a dash."""
    if value != value:
        return "–"
    if digits > 12 and 1e-6 <= abs(value) < 1e12:  # every digit, and no exponent
        return format(Decimal(f"{value:.{digits}g}"), "f")
    if 10**digits <= abs(value) < 1e7:
        return f"{value:.0f}"
    text = f"{value + 0.0:.{digits}g}"
    return f"{float(text):.0f}" if "e+" in text and abs(value) < 1e7 else text
