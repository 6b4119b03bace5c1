"""Monomials: the products of powers into which a formula is expanded, so that each term can be checked by itself.

For example, `(a + 2*b) * n / pi` expands into `a·n·π⁻¹` and `2·b·n·π⁻¹`. Signs are dropped, and π is kept apart from
the other numbers, because it shows where the author has converted between revolutions and radians.

A factor's role, such as "radius", "lead" or "rate" (a speed of rotation or a frequency, in rad/s), tells apart
quantities of one dimension. Angles are dimensionless, so `angle_exponent` counts the radians apart.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from synthesis.study.formulas.formula import Span
from synthesis.study.formulas.roles import Role
from synthesis.study.units.dimension import NONE, RATE, Dimension, Unit

Numbers = list[tuple[float, Fraction]]  # numbers written in a formula, each with its exponent

_MOST_MONOMIALS = 24
"""The most terms that an expansion keeps, as their number grows exponentially and further ones repeat the patterns."""
# Multiples of π that people write as decimals, as (exponent of π, multiplier): 3.14, 6.28, 0.785, 9.87…
_PI_MULTIPLES = ((1, 1.0), (1, 2.0), (1, 0.25), (1, 0.5), (2, 1.0), (2, 2.0), (2, 4.0))
_PI_TOLERANCE = 6e-4
"""The relative difference within which a decimal is taken for such a multiple. It just admits 3.14."""


class Factor(NamedTuple):
    """A symbolic factor of a monomial: a name, a quantity in brackets, or the angle that a function takes or gives."""

    name: str
    role: Role
    unit: Unit
    angle_exponent: int = 0  # the exponent of the radian in it: 1 for rpm or rev, −1 for mm/rev, 0 for deg
    in_radians: bool = False  # it is a rate that its author thinks of in rad/s
    value: float | None = None  # its value, if it is a dimensionless constant
    is_unit: bool = False  # it is a unit in brackets, as in n / [rpm]


@dataclass(frozen=True)
class Monomial:
    """A product of powers of symbolic factors, of written numbers and of π."""

    factors: tuple[tuple[Factor, Fraction], ...] = ()
    numbers: tuple[tuple[float, Fraction], ...] = ()
    pi_exponents: tuple[Fraction, Fraction] = (Fraction(0), Fraction(0))  # in the numerator, and in the denominator
    outer_coefficient: float = 1.0  # the product of the numbers and π that are under no root
    has_root: bool = False  # it has a square root of a quantity with time in it, such as √(k/m)
    explicit_angle: bool = False  # it contains [rev] or [rad], so its author has said which is meant
    units_removed: bool = False  # its author has divided units out, so its numbers may rightly contain conversions
    span: Span | None = None  # the place in the text of the term of a sum that it comes from

    @staticmethod
    def of(factor: Factor) -> "Monomial":
        """Return the monomial of a single factor."""
        return Monomial(((factor, Fraction(1)),))

    @staticmethod
    def of_number(value: float) -> "Monomial":
        """Return the monomial of a number's magnitude, in which a decimal such as 6.28 is recognised as 2π."""
        for power, multiplier in _PI_MULTIPLES:
            if math.isclose(abs(value), multiplier * math.pi**power, rel_tol=_PI_TOLERANCE):
                return Monomial((), ((multiplier, Fraction(1)),), (Fraction(power), Fraction(0)), abs(value))
        return Monomial((), ((abs(value), Fraction(1)),), outer_coefficient=abs(value))

    def __mul__(self, other: "Monomial") -> "Monomial":
        powers = dict(self.factors)
        for factor, power in other.factors:
            powers[factor] = powers.get(factor, 0) + power
        cancelled = _cancel_units(powers)
        return Monomial(
            tuple((factor, power) for factor, power in powers.items() if power),
            self.numbers + other.numbers,
            (self.pi_exponents[0] + other.pi_exponents[0], self.pi_exponents[1] + other.pi_exponents[1]),
            self.outer_coefficient * other.outer_coefficient,
            self.has_root or other.has_root,
            self.explicit_angle or other.explicit_angle,
            self.units_removed or other.units_removed or cancelled,
        )

    def __pow__(self, exponent: Fraction) -> "Monomial":
        above, below = (abs(exponent) * power for power in self.pi_exponents)
        has_time = sum(dict(factor.unit.dimension.powers).get("s", 0) * power for factor, power in self.factors) != 0
        return replace(
            self,
            factors=tuple((factor, power * exponent) for factor, power in self.factors if exponent),
            numbers=tuple((value, power * exponent) for value, power in self.numbers),
            pi_exponents=(above, below) if exponent > 0 else (below, above),
            outer_coefficient=product_of([(self.outer_coefficient, exponent)]) if exponent.denominator == 1 else 1.0,
            has_root=self.has_root or (exponent.denominator == 2 and has_time and not self.angle_exponent),
        )

    @property
    def angle_exponent(self) -> Fraction:
        """The net exponent of the angle in its rates and counts of turns: 2 for m·r·ω²."""
        return Fraction(sum(factor.angle_exponent * power for factor, power in self.factors))

    @property
    def net_pi(self) -> Fraction:
        """The net exponent of π."""
        return self.pi_exponents[0] - self.pi_exponents[1]

    @property
    def coefficient(self) -> float:
        """The product of its written numbers, without π."""
        return product_of(self.numbers)

    @property
    def only_times(self) -> bool:
        """Whether it is made only of rates, times and plain numbers, among which ratios such as C/P count."""
        return all(dimension in (RATE, RATE**-1, NONE) for dimension, power in self.by_dimension().items() if power)

    def by_dimension(self) -> dict[Dimension, Fraction]:
        """Return the net exponent of the factors of each dimension."""
        net: dict[Dimension, Fraction] = {}
        for factor, power in self.factors:
            net[factor.unit.dimension] = net.get(factor.unit.dimension, 0) + power
        return net

    def power(self, *roles: Role) -> Fraction:
        """Return the net exponent of the factors that have any of these roles."""
        return Fraction(sum(power for factor, power in self.factors if factor.role in roles))

    def names(self, *roles: Role, side: int = 0) -> list[str]:
        """Return the names of the factors with these roles: in the numerator for `side` 1, the denominator for −1."""
        return [factor.name for factor, power in self.factors if factor.role in roles and power * side >= 0]


def product_of(numbers: Iterable[tuple[float, Fraction]]) -> float:
    """Return the product of numbers raised to their exponents, ignoring 0 and ∞, and clipped to a float's range."""
    logarithm = sum(float(power) * math.log(value) for value, power in numbers if 0 < value < math.inf)
    return math.exp(max(-700, min(logarithm, 700)))


def _cancel_units(powers: dict[Factor, Fraction]) -> bool:
    """Cancel, in place, each unit against a factor of its dimension, as in n / [rpm]. Return whether any did cancel."""
    cancelled = False
    for divisor in [factor for factor in powers if factor.is_unit]:
        for factor in powers:
            alike = (factor.unit.dimension, factor.unit.is_angle) == (divisor.unit.dimension, divisor.unit.is_angle)
            if alike and not factor.is_unit and powers[factor] * powers[divisor] < 0:
                shared = min(abs(powers[factor]), abs(powers[divisor])) * (1 if powers[factor] > 0 else -1)
                powers[factor], powers[divisor], cancelled = powers[factor] - shared, powers[divisor] + shared, True
    return cancelled


def distinct(monomials: Iterable[Monomial]) -> list[Monomial]:
    """Return the monomials without repeats, up to a fixed number of them."""
    return list(dict.fromkeys(monomials))[:_MOST_MONOMIALS]
