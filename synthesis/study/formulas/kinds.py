"""The dimensional analysis of a formula, which is done once, before any value is computed.

It works as type inference does: each node of the syntax tree gets a kind of quantity from those of its arguments. It
refuses `length + mass`, `sin(length)` and `length^x`, and tracks which dimensionless values are angles.

A formula is a list of steps in postfix order. A step's `token` is a number, a name or an operation, and its `arity` is
the number of its arguments. Angles are in radians, unless a kind has `degrees`.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from synthesis.errors import InputError
from synthesis.study.formulas import operations as ops
from synthesis.study.formulas.formula import Formula, Step
from synthesis.study.units.dimension import ACCELERATION, NONE, Dimension

_FIX = "Check the formula; a number that needs a unit goes in brackets, like [2 mm]."
_UNITS_ADVICE = (
    'If it is printed for certain units, name them: { formula = "9550 * P / n", units = { P = "kW", n = "rpm" }, '
    'unit = "N*m" }.'
)
_ROUND_DEGREES = (90, 180, 360)
_LEAST_DEGREES = 7  # the first whole number above 2π: nobody writes more than a turn in radians
_ROUNDING = 1e-3
"""The relative difference within which a number matches a constant. It admits 3.14 for π, and 57.3 for 180/π."""
# Bounds on an exponent, far beyond any physical one. They keep the exact arithmetic on fractions small.
_MAX_EXPONENT, _MAX_DENOMINATOR = 100, 1000


class Kind(NamedTuple):
    """A kind of quantity: the dimension of a value, and what else is known of it before it is computed."""

    dimension: Dimension = NONE
    angle: bool = False
    literal: float | None = None  # its value, if it is made of written numbers alone
    degrees: bool = False  # it is an angle as a plain number of degrees
    has_pi: bool = False  # π is among its factors


_BUILT_IN = {"pi": Kind(literal=math.pi, has_pi=True), "gravity": Kind(ACCELERATION)}


def kind_of(step: Step, arguments: list[Kind], kinds: Mapping[str, Kind]) -> Kind:
    """Return the kind of a step's result, from those of its arguments and of the names. Raise if they conflict."""
    if isinstance(step.token, float):
        return Kind(step.unit.dimension, step.unit.is_angle) if step.unit else Kind(literal=step.token)
    if not step.arity:
        return kinds[step.token] if step.token in kinds else _BUILT_IN[step.token]
    operation, has_pi = step.token.removesuffix(ops.IN_DEGREES), any(argument.has_pi for argument in arguments)
    literals = [argument.literal for argument in arguments if argument.literal is not None]
    if len(literals) == len(arguments):
        with np.errstate(all="ignore"):
            value = float(ops.apply(step.token, literals))
        return Kind(angle=operation in (*ops.INVERSES, "atan2"), literal=value, has_pi=has_pi)
    if operation in ("*", "/"):
        return _product_kind(operation, *arguments)._replace(has_pi=has_pi)
    if operation in ("^", "sqrt"):
        return Kind(_power_dimension(arguments[0].dimension, arguments[1] if operation == "^" else Kind(literal=0.5)))
    if operation == "if":
        _require_dimensionless("the condition of if", arguments[0], "Compare it with something, like x > [2 mm].")
        return _common_kind(operation, arguments[1:])
    if operation in ops.ROUNDINGS and len(arguments) == 1:
        _require_dimensionless(operation, arguments[0], f"Give it a step, like {operation}(x, [5 mm]).")
        return Kind(degrees=arguments[0].degrees)
    if operation in (*ops.ADDITIVE, *ops.ROUNDINGS):
        return _common_kind(operation, arguments)
    if operation in ("atan2", *ops.COMPARISONS):
        _common_kind(operation, arguments)
        return Kind(angle=operation == "atan2")
    for argument in arguments:
        _require_dimensionless(operation, argument, "Divide it by one first.")
    return Kind(angle=operation in ops.INVERSES)


def means_degrees(argument: Kind) -> bool:
    """Return whether the argument of a sine, or the like, is in degrees, or is too large a number for radians."""
    is_large = abs(argument.literal or 0) >= _LEAST_DEGREES
    return argument.degrees or (is_large and not argument.has_pi and not argument.angle)


def as_printed(formula: Formula, kinds: Mapping[str, Kind]) -> tuple[Formula, Kind]:
    """Return a handbook's formula with its sines set to take degrees where it means them, and its result's kind.

    In such a formula, each name in `formula.units` stands for a plain number in that unit.
    """
    degree = math.pi / 180
    bare = {name: Kind(degrees=u.is_angle and math.isclose(u.factor, degree)) for name, u in formula.units.items()}
    steps = []

    def visit(step: Step, arguments: list[Kind]) -> Kind:
        if step.arity and step.token in ops.TRIGONOMETRY and means_degrees(arguments[0]):
            step = step._replace(token=f"{step.token}{ops.IN_DEGREES}")
        if step.arity and step.token in ("+", "-"):
            degrees = any(k.degrees or (k.literal in _ROUND_DEGREES) for k in arguments)
            if degrees and any(argument.angle for argument in arguments):
                raise InputError(
                    "it adds degrees to an angle in radians, such as atan gives. "
                    "Write that one as atan(…) / [deg], or leave out units and write the others like [180 deg]."
                )
        steps.append(step)
        return kind_of(step, arguments, {**kinds, **bare})

    kind = formula.fold(visit)
    return replace(formula, steps=tuple(steps)), kind


def _product_kind(operation: str, first: Kind, last: Kind) -> Kind:
    """Return the kind of a product or a quotient."""
    dimension = first.dimension * last.dimension ** (1 if operation == "*" else -1)
    literals = [kind.literal for kind in (first, last) if kind.literal is not None]
    by_hand = any(is_near(literal, (math.pi, math.tau, 180 / math.pi, math.pi / 180)) for literal in literals)
    # An angle stays one when it is scaled, unless by π, which converts it by hand.
    scaled = first.angle != last.angle and (operation == "*" or first.angle)
    split = operation == "/" and first.literal in _ROUND_DEGREES and not last.angle  # as in sin(180/teeth)
    degrees = split or (first.degrees != last.degrees and (operation == "*" or first.degrees))
    degrees &= not (by_hand or first.has_pi or last.has_pi or first.angle or last.angle or dimension)
    return Kind(dimension, scaled and not dimension and not by_hand, degrees=degrees)


def is_near(value: float, candidates: Iterable[float], tolerance: float = _ROUNDING) -> bool:
    """Return whether a number is within a relative tolerance of any candidate, as a rounded constant is."""
    return any(math.isclose(value, candidate, rel_tol=tolerance) for candidate in candidates)


def _common_kind(operation: str, arguments: list[Kind]) -> Kind:
    """Return the kind of a sum or the like, whose arguments must have one dimension. A written 0 fits any."""
    dimensions = list(dict.fromkeys(argument.dimension for argument in arguments if argument.literal != 0)) or [NONE]
    if len(dimensions) > 1:
        printed = f" {_UNITS_ADVICE}" if any(argument.literal for argument in arguments) else ""
        raise InputError(f"{operation} can't combine {dimensions[0].noun} with {dimensions[1].noun}. {_FIX}{printed}")
    return Kind(dimensions[0], any(a.angle for a in arguments), degrees=any(a.degrees for a in arguments))


def _require_dimensionless(operation: str, argument: Kind, fix: str) -> None:
    """Raise InputError, with the advice `fix`, if an operation's argument has a dimension."""
    if argument.dimension:
        raise InputError(f"{operation} needs a plain number, but gets {argument.dimension.noun}. {fix}")


def _power_dimension(dimension: Dimension, exponent: Kind) -> Dimension:
    """Return the dimension of a power. Only a simple written number may be the exponent of a dimension."""
    if exponent.dimension:
        noun = exponent.dimension.noun
        raise InputError(f"an exponent must be a plain number, but this is {noun}. Divide it by one first.")
    if not dimension:
        return NONE
    if (power := simple_fraction(exponent.literal)) is not None:
        raised = dimension**power
        if all(abs(p) <= _MAX_EXPONENT and p.denominator <= _MAX_DENOMINATOR for _, p in raised.powers):
            return raised
    raise InputError(
        f"{dimension.noun} can be raised only to a simple written number, such as 2 or 1/3. "
        f"Divide it by its unit first, like (d / [mm])^m. {_UNITS_ADVICE}"
    )


def simple_fraction(value: float | None) -> Fraction | None:
    """Return a number as a fraction with a small denominator, such as 1/3, or None if it is none."""
    if value is None or not abs(value) <= _MAX_EXPONENT:
        return None
    fraction = Fraction(value).limit_denominator(_MAX_DENOMINATOR)
    return fraction if math.isclose(fraction, value, abs_tol=1e-9) else None
