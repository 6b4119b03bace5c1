"""The physical role of a quantity in a formula, which decides whether a rotational speed beside it counts radians.

A radius goes with radians and a screw's lead with revolutions, yet both are lengths. So the role is guessed from the
unit as it was written (`mm/rev`, `J`), and from the words of the name (`crank_radius`, `feed`).
"""

import re
from typing import Literal

from synthesis.study.units.dimension import ACCELERATION, DAMPING, LENGTH, RATE, WORK, Dimension, Unit, mechanical

RateRole = Literal["rate", "per second"]
""""rate" is any quantity in 1/s, stored in rad/s. "per second" is a rate that a formula has divided by 2π."""
AngleRole = Literal["angle", "degrees", "turns", "swept angle", "per turn"]
""""angle" is written in deg or rad, "turns" in rev, and "per turn" in a unit such as mm/rev. "degrees" is an angle that
a formula has made a plain number of degrees, and "swept angle" is a rate times a time.
"""
LengthRole = Literal["radius", "diameter", "stroke", "lead", "length"]
WorkRole = Literal["torque", "energy", "torque or energy", "power"]
MotionRole = Literal["velocity", "acceleration", "gravity"]
# "reactive" is an inertia, a damping, an inductance or the like, whose law takes the rate in rad/s.
OtherRole = Literal["area", "volume", "mass", "money", "viscosity", "reactive", "other"]
Role = RateRole | AngleRole | LengthRole | WorkRole | MotionRole | OtherRole

_BY_DIMENSION: dict[Dimension, Role] = {
    mechanical(0, 2, 0): "area",
    mechanical(0, 3, 0): "volume",
    mechanical(1, 0, 0): "mass",
    mechanical(1, 2, -3): "power",
    mechanical(0, 1, -1): "velocity",
    ACCELERATION: "acceleration",
    mechanical(1, -1, -1): "viscosity",  # dynamic
    mechanical(0, 2, -1): "viscosity",  # kinematic
    mechanical(1, 2, 0): "reactive",  # moment of inertia
    mechanical(1, 1, 0): "reactive",  # unbalance
    mechanical(1, 2, -1): "reactive",  # rotary damping
    Dimension.of({"kg": 1, "m": 2, "s": -2, "A": -2}): "reactive",  # inductance
    Dimension.of({"kg": -1, "m": -2, "s": 4, "A": 2}): "reactive",  # capacitance
}

# A length's role comes from a word anywhere in its name, or else from its leading symbol. The first match counts.
_LENGTH_WORDS: dict[Role, str] = {
    "lead": "lead|feed|advance|circumference|perimeter|per|chip",
    "radius": "radius|radii|rad|eccentric|ecc|amplitude|amp|crank|arm|lever|offset|link|fork|rocker|rod|blade|half",
    "diameter": "diameter|dia|diam|bore|module|pcd|od",
    "stroke": "stroke|travel|lift",
}
_LENGTH_SYMBOLS: dict[Role, str] = {
    "lead": "pitch|spacing|step|[pP][hz]?|f[znr]?|t",
    "radius": "[rR][a-z]?|[eaAXxYy]|rho",
    "diameter": "[dD][a-zA-Z]?|m[nt]?",
    "stroke": "[sS]",
}


def _words(name: str) -> list[str]:
    """Split a name in snake_case or camelCase into its words."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z]{3})(?=[A-Z])", "_", name)) or [name]


def has_word(name: str, words: str) -> bool:
    """Return whether any word of a name matches the regular expression `words`, in any case or in the plural."""
    return any(re.fullmatch(f"(?:{words})(?:s|ity)?", word.casefold()) for word in _words(name))


def has_symbol(name: str, symbols: str) -> bool:
    """Return whether a name's first word matches the regular expression `symbols`, in the same letter case."""
    return re.fullmatch(symbols, _words(name)[0]) is not None


def names_a_frequency(name: str) -> bool:
    """Return whether a name is that of a frequency, such as f_n or natural_freq."""
    return has_symbol(name, "[fF][a-z]?") or has_word(name, "freq|frequency")


def in_turns(unit: Unit) -> bool:
    """Return whether a unit is written with revolutions, as rev and mm/rev are."""
    return any(atom.endswith("turn") for atom in unit.atoms)


def role_of(name: str, unit: Unit, written: bool = True) -> Role:
    """Return the role of a named quantity. Unless the user has `written` the unit, only its dimension counts.

    For example, `feed` in mm is a "lead", `r` in mm a "radius", and any name in mm/rev is "per turn". `unit.angle` is
    the exponent of the angle in the unit, and `unit.atoms` are the names of the units of which it is made.
    """
    dimension = unit.dimension
    if dimension == RATE:
        return "rate"
    if written and unit.is_angle:
        return "turns" if in_turns(unit) else "angle"
    if written and (unit.angle or 0) < 0:
        return "per turn" if in_turns(unit) else "reactive"
    if dimension == LENGTH:
        return _length_role(name)
    if dimension == WORK:
        return _work_role(name, unit if written else None)
    if dimension == DAMPING:
        by_force = written and any("newton" in atom or "force" in atom for atom in unit.atoms)
        return "reactive" if by_force or has_word(name, "damping|damper") or has_symbol(name, "[cb][a-z]?") else "other"
    if not dimension:
        return "reactive" if has_word(name, "zeta|ζ|xi|damping") else "other"
    if any(base not in ("kg", "m", "s", "A", "K") for base, _ in dimension.powers):
        return "money"
    role = _BY_DIMENSION.get(dimension, "other")
    return "gravity" if role == "acceleration" and name in ("g", "gravity") else role


def _length_role(name: str) -> Role:
    """Return the role that a length's name suggests."""
    by_word = (role for role, words in _LENGTH_WORDS.items() if has_word(name, words))
    by_symbol = (role for role, symbols in _LENGTH_SYMBOLS.items() if has_symbol(name, symbols))
    return next(by_word, None) or ("lead" if has_word(name, "pitch|spacing") else next(by_symbol, "length"))


def _work_role(name: str, unit: Unit | None) -> Role:
    """Return whether a quantity in N·m is an energy or a torque, by its name and its written unit, if any."""
    energy_units = ("joule", "watt", "calorie", "thermal", "btu")
    by_unit = unit and any(word in atom.casefold() for atom in unit.atoms for word in energy_units)
    if by_unit or has_word(name, "energy|work|heat|ke") or has_symbol(name, "d?[EW][a-z]?|ΔE"):
        return "energy"
    is_torque = unit or has_word(name, "torque|moment") or has_symbol(name, "[TM][a-z]{0,3}")
    return "torque" if is_torque else "torque or energy"
