"""The definition of each named unit in SI.

The common units are defined here, under the names that the Pint library has for them, as Pint is slow to load. It is
asked only for the rest.
"""

import math
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from synthesis.study.units.currencies import CURRENCIES
from synthesis.study.units.dimension import Dimension


class Atom(NamedTuple):
    """A single named unit, with its prefix, such as "kilonewton"."""

    name: str
    factor: float  # to SI
    dimension: Dimension
    angle: int  # the exponent of the angle in it


class Sense(NamedTuple):
    """One meaning of a word in a unit, as a product of atoms. Of those that fit, the lowest penalty, `doubt`, wins."""

    atoms: tuple[Atom, ...]
    doubt: int
    is_one_unit: bool = False  # gpm² squares every atom, and kgm² the last alone


_POUND, _INCH, _FOOT, _GRAVITY = 0.45359237, 0.0254, 0.3048, 9.80665
_LBF, _GALLON, _YEAR = _POUND * _GRAVITY, 231 * _INCH**3, 365.25 * 86400
_MERCURY, _WATER = 13595.1 * _GRAVITY, 1000 * _GRAVITY  # the conventional columns, in Pa/m

# Each unit's factor to SI, grouped by the exponents of kg, m, s, A, K and the angle.
_FACTORS: dict[tuple[int, ...], dict[str, float]] = {
    (0, 0, 0, 0, 0, 0): {"piece": 1, "percent": 0.01, "permille": 1e-3, "ppm": 1e-6},
    (0, 0, 0, 0, 0, 1): {
        "radian": 1, "turn": math.tau, "degree": math.pi / 180, "arcminute": math.pi / 10800,
        "arcsecond": math.pi / 648000, "gon": math.pi / 200,
    },
    (0, 0, -1, 0, 0, 1): {
        "hertz": math.tau, "revolutions_per_second": math.tau, "revolutions_per_minute": math.tau / 60,
    },
    (0, 1, 0, 0, 0, 0): {"meter": 1, "inch": _INCH, "foot": _FOOT, "thou": 2.54e-5, "yard": 0.9144, "mile": 1609.344},
    (0, 2, 0, 0, 0, 0): {"square_foot": _FOOT**2},
    (0, 3, 0, 0, 0, 0): {
        "liter": 1e-3, "cubic_centimeter": 1e-6, "cubic_foot": _FOOT**3, "gallon": _GALLON,
        "imperial_gallon": 4.54609e-3, "oil_barrel": 42 * _GALLON,
    },
    (1, 0, 0, 0, 0, 0): {
        "gram": 1e-3, "metric_ton": 1e3, "pound": _POUND, "avoirdupois_pound": _POUND, "ounce": _POUND / 16,
        "grain": _POUND / 7000, "short_ton": 2000 * _POUND, "long_ton": 2240 * _POUND, "slug": _LBF / _FOOT,
    },
    (0, 0, 1, 0, 0, 0): {
        "second": 1, "minute": 60, "hour": 3600, "day": 86400, "week": 604800, "month": _YEAR / 12, "year": _YEAR,
    },
    (0, 1, -1, 0, 0, 0): {"knot": 1852 / 3600},
    (0, 1, -2, 0, 0, 0): {"standard_gravity": _GRAVITY},
    (1, 1, -2, 0, 0, 0): {
        "newton": 1, "force_kilogram": _GRAVITY, "force_gram": _GRAVITY / 1e3, "force_metric_ton": _GRAVITY * 1e3,
        "force_pound": _LBF, "force_ounce": _LBF / 16, "kip": 1e3 * _LBF, "force_short_ton": 2000 * _LBF,
        "force_long_ton": 2240 * _LBF,
    },
    (1, -1, -2, 0, 0, 0): {
        "pascal": 1, "bar": 1e5, "standard_atmosphere": 101325, "technical_atmosphere": _GRAVITY * 1e4,
        "torr": 101325 / 760, "pound_force_per_square_inch": _LBF / _INCH**2,
        "kip_per_square_inch": 1e3 * _LBF / _INCH**2, "meter_Hg": _MERCURY, "inch_Hg": _MERCURY * _INCH,
        "meter_H2O": _WATER, "inch_H2O": _WATER * _INCH, "foot_H2O": _WATER * _FOOT,
    },
    (1, 2, -2, 0, 0, 0): {"joule": 1, "calorie": 4.184, "british_thermal_unit": 1055.056},
    (1, 2, -3, 0, 0, 0): {
        "watt": 1, "volt_ampere": 1, "horsepower": 550 * _FOOT * _LBF, "metric_horsepower": 75 * _GRAVITY,
    },
    (1, -1, -1, 0, 0, 0): {"poise": 0.1},
    (0, 2, -1, 0, 0, 0): {"stokes": 1e-4},
    (0, 0, 0, 1, 0, 0): {"ampere": 1},
    (0, 0, 0, 0, 1, 0): {"kelvin": 1},
    (1, 2, -3, -1, 0, 0): {"volt": 1},
    (1, 2, -3, -2, 0, 0): {"ohm": 1},
    (1, 2, -2, -2, 0, 0): {"henry": 1},
    (1, 0, -2, -1, 0, 0): {"tesla": 1},
}  # fmt: skip
_BASES = {"kilogram": "kg", "meter": "m", "second": "s", "ampere": "A", "kelvin": "K"}
DEFINED = {name: (factor, powers) for powers, group in _FACTORS.items() for name, factor in group.items()}
PREFIXES = {
    "": 1.0, "nano": 1e-9, "micro": 1e-6, "milli": 1e-3, "centi": 1e-2, "deci": 0.1, "deca": 10.0, "hecto": 100.0,
    "kilo": 1e3, "mega": 1e6, "giga": 1e9,
}  # fmt: skip


@cache
def atom(name: str) -> Atom:
    """Return the unit that has this full name, which may have an SI prefix or be a currency."""
    for prefix, scale in PREFIXES.items():
        stem = name.removeprefix(prefix)
        if stem in CURRENCIES:
            return Atom(name, scale, Dimension.of({stem: 1}), 0)
        if stem in DEFINED:
            factor, (*powers, angle) = DEFINED[stem]
            return Atom(name, scale * factor, Dimension.of(dict(zip(_BASES.values(), powers, strict=True))), angle)
    return pint_atom(name)


@cache
def pint_atom(name: str) -> Atom:
    """Return the unit that has this full name, as Pint defines it."""
    # Pint takes 1 Hz as 1 rad/s. Here it is a turn a second.
    base = registry().Quantity(1.0, f"{name} * turn" if name.endswith("hertz") else name).to_base_units()
    powers = {_BASES.get(unit, unit): Fraction(power).limit_denominator(12) for unit, power in base.unit_items()}
    angle = int(powers.pop("radian", 0))
    return Atom(name, float(base.magnitude), Dimension.of(powers), angle)


def is_proportional(name: str) -> bool:
    """Return whether a unit of Pint's is a plain multiple of SI, as °C and dB are not."""
    return bool(registry().get_root_units(name)[0] and registry().Quantity(0.0, name).to_base_units().magnitude == 0)


@cache
def registry() -> Any:
    """Return Pint's unit registry, which is loaded on the first call."""
    import pint

    return pint.UnitRegistry()
