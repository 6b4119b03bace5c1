"""The traversal of one formula that finds where its value in SI differs from what its author meant.

All angles are stored in radians, and all rates (speeds of rotation and frequencies) in rad/s. The formula is expanded
into monomials (products of powers), from the leaves of its syntax tree upwards, and each is checked for:

- revolutions taken for radians: `lead * n` is 2π too high, and its correction is `lead * n / [rev]`;
- degrees taken for radians: the correction of `tan(20)` is `tan([20 deg])`;
- hidden unit conversions: the 9550 in `9550 * P / n` converts from kW and rpm, but P and n are in SI already.

Four things describe a value:

- Its `Dimension` has the exponents of the SI base units. An angle has none.
- Its `Kind` is the inferred type of a subexpression: the dimension, whether it is an angle, and its `literal` value if
  it is made of written numbers alone.
- A `Factor` is one symbol of a monomial, such as `lead` or `[2 mm]`, with its unit and its role.
- A role tells apart quantities of one dimension, by their unit and name. Those used here are "rate" (rpm, Hz, rad/s),
  "angle" (deg, rad), "turns" (rev), "per turn" (mm/rev), "swept angle" (a formula's result that is a rate times a time)
  and "degrees" (a result that its author has made a plain number of degrees).

Angles are dimensionless, so they are counted apart, in two ways. A factor's `angle_exponent` counts the radians that
must be accounted for: 1 for a rate, turns or a swept angle, and −1 for "per turn". A monomial's is the sum over its
factors, such as 2 for m·r·ω². `term.power("angle")` counts the factors with the role "angle", whose radian a formula
may keep or drop, as in arc = r·θ. A term with [rev] or [rad] in it has `explicit_angle`, and is not checked for 2π.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from synthesis.study.formulas.angle_balance import AngleMismatch, angle_mismatch, root_in_hertz
from synthesis.study.formulas.conversion_factors import suspect_numbers
from synthesis.study.formulas.formula import Formula, Span, Step
from synthesis.study.formulas.kinds import Kind, is_near, kind_of, means_degrees, simple_fraction
from synthesis.study.formulas.monomials import Factor, Monomial, Numbers, distinct
from synthesis.study.formulas.operations import ADDITIVE, COMPARISONS, INVERSES, ROUNDINGS, TRIGONOMETRY
from synthesis.study.formulas.roles import has_symbol, has_word, role_of
from synthesis.study.units.dimension import PLAIN, RATE, Dimension, Unit
from synthesis.study.units.parsing import declared_unit

_DEGREE_DIVISORS = (180, 360, 90, 57.3, 57.296)  # by which people convert degrees to radians or turns
_LEAST_DEGREE_SCALE = 10
"""The net numerical factor above which a term may convert an angle to degrees. Less is too far from 180/π."""
_ANGLE = Factor("an angle", "angle", PLAIN)


class Subexpression(NamedTuple):
    """A node of a formula's syntax tree: its kind of quantity, its expansion, and its place in the text."""

    kind: Kind
    monomials: list[Monomial]
    span: Span


class Correction(NamedTuple):
    """A finding that a span of the text must be multiplied by a power of a unit, "rev" or "deg".

    If `certain`, the formula is wrong, and is refused. Otherwise it may be right as it is, and only gets a warning.
    """

    span: Span
    unit: str
    power: Fraction
    certain: bool
    reason: str


class HiddenConversion(NamedTuple):
    """A finding that some numbers of a term look like conversion factors. The term lacks the factor (2π)^`turns`."""

    numbers: Numbers
    term: Monomial
    turns: Fraction


@dataclass
class Review:
    """The findings on one formula. Call `expand`, and then `check` with the quantity that the result stands for.

    `kinds` and `factors` have the `Kind` and the `Factor` of each name that the formula uses. A span is a (start, end)
    in `formula.plain`, the formula's text without typographic characters.
    """

    formula: Formula
    kinds: Mapping[str, Kind]
    factors: Mapping[str, Factor]
    corrections: list[Correction] = field(default_factory=list)
    conversions: list[HiddenConversion] = field(default_factory=list)

    def expand(self) -> Subexpression:
        """Return the whole formula expanded into monomials, and check its functions' arguments on the way."""
        return self.formula.fold(self._visit)

    def check(self, node: Subexpression, result: Factor, is_intermediate: bool = False) -> None:
        """Record the findings on a subexpression that stands for `result`.

        One correction serves for all its terms if they need the same. `is_intermediate` says that other formulas use
        the result.
        """
        mismatches = [_mismatch(term, result) for term in node.monomials]
        for term, own in zip(node.monomials, mismatches, strict=True):
            turns = own.turns if own else Fraction(0)
            if numbers := suspect_numbers(term, result, is_intermediate, turns):
                lacking = turns if own and (own.certain or not term.has_root) else Fraction(0)
                self.conversions.append(HiddenConversion(numbers, term, lacking))
            if own and (own.certain or not numbers):
                alike = all(other and other.turns == own.turns for other in mismatches)
                self.corrections.append(Correction(node.span if alike else term.span or node.span, "rev", *own))
            if _converts_from_degrees(term):
                reason = "an angle is in radians already, however it was written, and this converts it from degrees"
                self.correct_degrees(term.span or node.span, reason, power=-1)

    def correct_degrees(self, span: Span, reason: str, power: int = 1) -> None:
        """Record that a span of the text must be multiplied by [deg] to the given power."""
        self.corrections.append(Correction(span, "deg", Fraction(power), True, reason))

    def _visit(self, step: Step, arguments: list[Subexpression]) -> Subexpression:
        """Return one node of the syntax tree with its kind and its expansion, given those of its arguments."""
        kind = kind_of(step, [node.kind for node in arguments], self.kinds)
        monomials = self._operation(str(step.token), arguments, kind) if step.arity else [self._leaf(step)]
        return Subexpression(kind, monomials, step.span)

    def _leaf(self, step: Step) -> Monomial:
        """Return the monomial of a name, a number or a quantity in brackets.

        A unit alone, such as [rpm], is marked `is_unit`, so that it can cancel a factor of its dimension.
        """
        if isinstance(step.token, str):
            if step.token == "gravity":
                return Monomial.of(Factor("gravity", "gravity", declared_unit("m/s^2")))
            return Monomial.of_number(math.pi) if step.token == "pi" else Monomial.of(self.factors[step.token])
        if step.unit is None:
            return Monomial.of_number(step.token)
        factor = factor_of(self.formula.plain[slice(*step.span)], step.unit, name_counts=False)
        explicit = factor.role in ("turns", "per turn") or (factor.role == "angle" and step.token == 1)
        factor = factor._replace(is_unit=step.token == step.unit.factor and not explicit)
        return replace(Monomial.of(factor), explicit_angle=explicit)

    def _operation(self, operation: str, arguments: list[Subexpression], kind: Kind) -> list[Monomial]:
        """Return the expansion of an operation, in which `Monomial()` is the number 1.

        A function that can't be expanded has its arguments checked here, and then counts as 1, or as an angle. A power
        of a sum is taken term by term, as only the pattern of factors matters and not the value.
        """
        first, last = arguments[0], arguments[-1]
        if operation in ("*", "/"):
            sign = Fraction(1 if operation == "*" else -1)
            return distinct(a * b**sign for a in first.monomials for b in last.monomials)
        exponent = Fraction(1, 2) if operation == "sqrt" else simple_fraction(last.kind.literal)
        if operation in ("sqrt", "^") and exponent is not None:
            return [term**exponent for term in first.monomials]
        if operation in TRIGONOMETRY:
            if means_degrees(first.kind) or any(map(is_in_degrees, first.monomials)):
                self.correct_degrees(first.span, f"{operation} takes radians, and this looks like degrees")
            self.check(first, _ANGLE)
            return [Monomial()]
        if operation == "if":
            self._check_argument(first)
            return self._sum(arguments[1:], kind)
        if operation in ADDITIVE:
            return self._sum(arguments, kind)
        if operation in ROUNDINGS and len(arguments) == 2:
            return first.monomials
        for node in arguments:  # an angle may be compared, or be the exponent of the capstan equation
            self._check_argument(node, may_be_angle=operation in (*COMPARISONS, "atan2", "exp"))
        return [Monomial.of(_ANGLE) if operation in (*INVERSES, "atan2") else Monomial()]

    def _check_argument(self, node: Subexpression, may_be_angle: bool = False) -> None:
        """Check a subexpression of which only the dimension is known."""
        has_rate = any(term.names("rate", "swept angle") for term in node.monomials)
        is_angle = may_be_angle and not node.kind.dimension and not has_rate
        self.check(node, _ANGLE if is_angle else result_factor("", node.kind.dimension))

    def _sum(self, arguments: list[Subexpression], kind: Kind) -> list[Monomial]:
        """Return the terms of a sum, or of a choice such as min.

        A dimensionless sum with only even exponents of the angle, such as 1 − m·ω²/k, is a plain number: its terms are
        checked here, and it counts as 1. One with any other exponent, such as ω·t + φ, may be an angle. Its terms are
        passed up, like those of a sum with a dimension, to be checked where their use is known.
        """
        nodes = [node for node in arguments if node.kind.literal != 0]
        terms = [replace(term, span=term.span or node.span) for node in nodes for term in node.monomials]
        if not kind.dimension and (kind.angle or any(term.power("angle") == 1 for term in terms)):
            for node in nodes:
                if means_degrees(node.kind):
                    reason = "an angle is in radians, however it was written, and this adds degrees to it"
                    self.correct_degrees(node.span, reason)
        terms = distinct(terms)
        has_angle = any((term.angle_exponent + term.power("angle")) % 2 or is_in_degrees(term) for term in terms)
        if kind.dimension or len(arguments) == 1 or has_angle:
            return terms or [Monomial()]
        for node in nodes:
            self._check_argument(node)
        return [Monomial()]


def _mismatch(term: Monomial, result: Factor) -> AngleMismatch | None:
    """Return a term's error of 2π as a value of `result`, or None.

    Two kinds of result allow either of two angle exponents. An angle has 0 (arc/radius) or 1 (ω·t). A quantity in 1/s²
    has 1 (an angular acceleration, ω/t) or 2 (ω²). A term with a lower exponent is accepted, and one with a higher
    exponent is compared with the higher of the two.
    """
    if result.unit.dimension == RATE**2 or result.role == "angle":
        least = 1 if result.unit.dimension else 0
        if term.angle_exponent < least:
            return None
        result = result._replace(angle_exponent=min(int(term.angle_exponent), least + 1))
    return angle_mismatch(term, result) or root_in_hertz(term, result)


def _converts_from_degrees(term: Monomial) -> bool:
    """Return whether a term divides an angle by a number such as 180, as if the angle were in degrees."""
    scales = (value ** float(power) for value, power in term.numbers if value and abs(power) == 1)
    divides = is_near(1, (scale * divisor for scale in scales for divisor in _DEGREE_DIVISORS))
    return term.power("angle") == 1 and divides and not term.units_removed


def is_in_degrees(term: Monomial) -> bool:
    """Return whether the author has made a term a plain number of degrees, as with `* 180 / pi`."""
    multipliers = [value for value, power in term.numbers if power == 1]
    by_pi = term.pi_exponents[1] >= 1 and (180 in multipliers or 360 in multipliers)
    converts = by_pi or is_near(57.296, multipliers)
    scale = term.coefficient * math.pi ** float(term.net_pi)
    return (converts and scale > _LEAST_DEGREE_SCALE) or term.power("degrees") == 1


def factor_of(name: str, unit: Unit, value: float | None = None, name_counts: bool = True) -> Factor:
    """Return the factor for a quantity whose unit the user wrote.

    Its role comes from the unit, and with `name_counts` from the name too. `value` is kept only for a plain number.
    """
    role = role_of(name if name_counts else "", unit)
    angle_exponent = {"rate": 1, "turns": 1, "per turn": -1}.get(role, 0)
    in_radians = role == "rate" and ("radian" in unit.atoms or _names_an_angular_velocity(name))
    return Factor(name, role, unit, angle_exponent, in_radians, None if unit.dimension or unit.angle else value)


def result_factor(name: str, dimension: Dimension) -> Factor:
    """Return the factor for a formula's result, of which only the name and the dimension are known."""
    unit = Unit("rad/s" if dimension == RATE else dimension.label, 1.0, dimension, None)
    role = role_of(name, unit, written=False) if dimension else "other"
    is_rate = role == "rate"
    return Factor(name or "the result", role, unit, int(is_rate), is_rate and _names_an_angular_velocity(name))


def _names_an_angular_velocity(name: str) -> bool:
    """Return whether a name, such as omega or w_n, shows that its author thinks of it in rad/s."""
    return has_word(name, "omega|ω") or has_symbol(name, "[wωΩ][a-z]?|om")
