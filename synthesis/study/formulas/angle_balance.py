"""The check of one term of a formula for revolutions that are taken for radians, an error of 2π.

Every rate (a speed of rotation or a frequency) is stored in rad/s. That is right where a law of physics absorbs the
radian, as in `radius * n` or `torque * n`, but 2π too high where the rate counts what happens once a turn, as in
`lead * n`. Angles are dimensionless, so their exponent is tracked separately: any that is left over must be explained
by the physical roles of the other factors, or by a π that the author wrote.

A term is a monomial, and `result` is the quantity that it stands for. Each factor has a role, guessed from its unit and
name: a "lead" is a length for each turn, and "reactive" marks an inertia, a damping or the like, whose law takes rad/s.
Of a term:

- `power(*roles)` is the net exponent of the factors with those roles, and `names(*roles)` lists them;
- `angle_exponent` is the net exponent of the radian in its rates and counts of turns: 2 for m·r·ω²;
- `pi_exponents` are those of π in the numerator and the denominator, and `coefficient` is the product of its numbers;
- `has_root` marks a square root of a quantity with time in it, such as √(k/m);
- `explicit_angle` says that the author wrote [rev] or [rad], which settles the question.
"""

import math
from fractions import Fraction
from typing import NamedTuple, get_args

from synthesis.study.formulas.kinds import is_near
from synthesis.study.formulas.monomials import Factor, Monomial
from synthesis.study.formulas.roles import LengthRole, Role, has_word, names_a_frequency

_ONCE_A_TURN: tuple[Role, ...] = ("energy", "lead", "stroke", "volume", "mass", "money", "area")
_CIRCULAR: tuple[Role, ...] = ("radius", "diameter")
_LENGTHS: tuple[Role, ...] = get_args(LengthRole)
# Coefficients of a root that gives a natural frequency in rad/s, such as the eigenvalues (βL)² of uniform beams.
_EIGENVALUES = (1, 2, 3, 3.516, 4.730**2, 1.875**2, 3.927**2, 22.03, 61.67, math.pi, math.pi**2, 4 * math.pi**2)
_HERTZ_COEFFICIENTS = (0.5, 0.25, math.pi / 2)  # π, π/2 and π², each divided by 2π
_COEFFICIENT_TOLERANCE = 2e-3
"""The relative difference within which a coefficient matches. It admits three digits, as in 3.52 and 22.4."""


class AngleMismatch(NamedTuple):
    """A finding that the intended value is the term's times (2π)^`turns`. Unless `certain`, the term may be right."""

    turns: Fraction
    certain: bool
    reason: str


def angle_mismatch(term: Monomial, result: Factor) -> AngleMismatch | None:
    """Return the factor of 2π by which a term is, or may be, wrong for the quantity `result`, or None."""
    if term.explicit_angle:
        return None
    optional = term.power("angle")  # a formula may keep or drop the radian of an angle such as 30 deg
    excess = term.angle_exponent - result.angle_exponent + (optional if term.names("lead", side=1) else 0)
    if not excess:
        return None if optional and not term.names("lead") else _redundant_pi(term, result)
    if excess * (excess + optional) <= 0:  # such an angle makes up for the excess
        return None
    return _Balance(term * Monomial.of(result) ** Fraction(-1), result, excess).mismatch()


def root_in_hertz(term: Monomial, result: Factor) -> AngleMismatch | None:
    """Return a possible mismatch for a root that gives Hz with no π to show it, as ½ √(k/m) for a spring's surge."""
    if not term.has_root or result.role != "rate" or term.explicit_angle or term.angle_exponent or result.in_radians:
        return None
    if is_near(term.outer_coefficient, _EIGENVALUES, _COEFFICIENT_TOLERANCE):
        return None
    by_name = names_a_frequency(result.name) or has_word(result.name, "hz|surge")
    if by_name or is_near(term.outer_coefficient, _HERTZ_COEFFICIENTS, _COEFFICIENT_TOLERANCE):
        return AngleMismatch(Fraction(1), False, "a root gives rad/s, and handbooks print this kind of formula for Hz")
    return None


def _redundant_pi(term: Monomial, result: Factor) -> AngleMismatch | None:
    """Return the mismatch of a balanced term whose π converts a rate once more, unless that π belongs to a circle."""
    pi, rates = term.net_pi, term.names("rate")
    if not pi or not rates or term.power(*_CIRCULAR) * pi > 0:
        return None
    if not term.power("rate"):  # a ratio of rates may have its π for any reason, unless it has nothing else
        alone = len(term.factors) == 2 and math.isclose(term.coefficient, 2.0 ** float(pi))
        if not alone or result.role == "angle":
            return None
    return AngleMismatch(-pi, True, f"{rates[0]} is in rad/s already, however it was written, and π converts it again")


class _Balance:
    """The search for a physical law that absorbs a term's excess angle.

    `ratio` is the term divided by its result, and so dimensionless. `excess` is the exponent of the angle left in it,
    and its sign, `side`, says whether the rate is in the numerator. The exponents in `lengths` are positive on the
    rate's side of the fraction.
    """

    def __init__(self, ratio: Monomial, result: Factor, excess: Fraction) -> None:
        self.ratio, self.result, self.excess = ratio, result, excess
        self.side = 1 if excess > 0 else -1
        self.lengths = {factor: power * self.side for factor, power in ratio.factors if factor.role in _LENGTHS}

    def mismatch(self) -> AngleMismatch | None:
        """Return the mismatch, or None if the author's own π or a law accounts for the excess."""
        pi_beside, pi_opposite = self.ratio.pi_exponents[:: self.side]
        areas = sum(power <= -2 for factor, power in self.lengths.items() if factor.role in _CIRCULAR)
        if pi_opposite - areas >= abs(self.excess):  # the author's own correction
            return None
        if pi_beside < abs(self.excess):
            return self._by_roles(circles=False)
        if (self.ratio.has_root and self.result.role == "rate") or self._cancel_circles(pi_beside) >= abs(self.excess):
            return self._found(
                "every rate is in rad/s already, however it is written or shown, and π converts it again"
            )
        return self._by_roles(circles=True)

    def _cancel_circles(self, pi: Fraction) -> Fraction:
        """Cancel each π of a circumference or an area against its radius, and return the exponent of π that is left."""
        for factor in sorted((f for f in self.lengths if f.role in _CIRCULAR), key=lambda f: -self.lengths[f]):
            if (share := min(pi, Fraction(1), self.lengths[factor])) > 0:
                self.lengths[factor], pi = max(self.lengths[factor] - 2 * share, Fraction(0)), pi - share
        return pi

    def _found(self, reason: str, certain: bool = True) -> AngleMismatch:
        """Return a mismatch of the whole excess."""
        return AngleMismatch(-self.excess, certain, reason)

    def _once_a_turn(self, *roles: Role) -> AngleMismatch | None:
        """Return a mismatch if the rate multiplies a factor with one of these roles, which occur once a turn."""
        if self.ratio.power(*roles) * self.side <= 0:
            return None
        name = self.ratio.names(*roles, side=self.side)[0]
        return self._found(f"{name} comes once a turn, but a rate counts 2π radians in each")

    def _net(self, *roles: Role) -> Fraction:
        """Return the net exponent, on the rate's side, of the lengths with these roles."""
        return Fraction(sum(power for factor, power in self.lengths.items() if factor.role in roles))

    def _by_roles(self, circles: bool) -> AngleMismatch | None:
        """Return the mismatch, or None, by the roles of the other factors. The first rule that applies decides.

        - A lead counts turns.
        - An even excess is right, as in m·r·ω², but doubtful beside a diameter (a fan's law) or a length (a string's).
        - A dimensionless number with a viscosity in it is doubtful, and an energy counts turns.
        - A radius, half a diameter, half a stroke, a reactive factor or a torque absorbs the radian.
        - A circumference or a swept volume counts turns.
        - A mass times a rate in rad/s (a damping), or a root, absorbs the radian.
        - Any other factor in `_ONCE_A_TURN` counts turns.

        With `circles`, a π has been taken for a circle's. That is believed only if a law still absorbs the radian.
        """
        ratio = self.ratio
        halved = ratio.coefficient**self.side <= 0.5 + 1e-9 or self.excess.denominator > 2  # a diameter made a radius
        if found := self._once_a_turn("lead"):
            return found
        if self.excess % 2 == 0 and not circles:  # as in m ω², unless it is a fan's or a string's law
            fan = self._net("diameter") > 0 and not halved
            string = self._net("length") > 0 and ratio.coefficient >= 2
            doubtful = (fan or string) and self.side > 0 and not self._net("radius") and not self._in_radians()
            return self._uncertain("diameter", "length") if doubtful else None
        if ratio.names("viscosity") and not self.result.unit.dimension and not self._in_radians():
            return self._found("handbooks put turns a second into a number such as Sommerfeld's or Reynolds's", False)
        if found := self._once_a_turn("energy"):
            return found
        swept = self._net(*_LENGTHS) + 2 * self.side * ratio.power("area")
        if self._net(*_CIRCULAR) > 0 and (self._net("radius") > 0 or halved):
            return None
        is_amplitude = any(math.isclose(ratio.coefficient, share**self.side) for share in (0.5, math.sqrt(1 / 8)))
        if self._net("stroke") == 1 and is_amplitude and swept < 3 and not circles:
            return None  # half a stroke is an amplitude, and that over √2 is its RMS value
        if (ratio.names("reactive") and abs(self.excess) <= 1) or ratio.power("torque") * self.side > 0:
            return None
        if circles or swept == 3:
            return self._found("it goes round, or sweeps a volume, once a turn, but a rate counts 2π radians in each")
        is_damping = ratio.names("mass") and any(f.in_radians and f.role == "rate" for f, _ in ratio.factors)
        if is_damping or ratio.has_root:
            return None
        return self._once_a_turn(*_ONCE_A_TURN) or (None if self._is_harmonic() else self._unexplained())

    def _in_radians(self) -> bool:
        """Return whether the author thinks of all the rates in rad/s, as a name such as omega shows."""
        rates = [factor for factor, _ in self.ratio.factors if factor.role == "rate" and factor != self.result]
        return all(factor.in_radians for factor in rates or [self.result])

    def _is_harmonic(self) -> bool:
        """Return whether the term is a velocity times a rate (an acceleration), or a power over a rate (a torque)."""
        ratio, side = self.ratio, self.side
        is_acceleration = ratio.power("velocity") * side > 0 and not ratio.names("gravity") and not self._net(*_LENGTHS)
        is_torque = ratio.power("power") * side < 0 and self.result.role != "power"
        return is_acceleration or (is_torque and self._net("length", "diameter") <= 0)

    def _unexplained(self) -> AngleMismatch | None:
        """Return the mismatch of an excess that no known law absorbs."""
        if per_turn := self.ratio.names("per turn"):
            return self._found(f"{per_turn[0]} is held for each radian, and no turns multiply it")
        if self.ratio.names("per second") or self.ratio.only_times:
            return self._found("a rate counts radians, and here it is taken to count turns")
        return None if self._in_radians() else self._uncertain("length", "diameter", "torque or energy")

    def _uncertain(self, *roles: Role) -> AngleMismatch:
        """Return a possible mismatch, which names the first factor with one of these ambiguous roles."""
        names = self.ratio.names(*roles, side=self.side)
        which = f"{names[0]} may go with each turn or with each radian" if names else "it may mean turns or radians"
        turns = self.excess if abs(self.excess) != 3 or names else Fraction(self.side)  # ω² of ω³ is in an energy
        return AngleMismatch(-turns, False, f"a rate counts radians, and {which}")
