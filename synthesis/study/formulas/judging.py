"""A linter for the formulas of a study (the user's input file), which accepts each, warns of it, or refuses it.

`lead * n` is refused, as it is certainly 2π too high; `L * n` gets a warning, as L may be a lead or a radius. Formulas
use each other's results, so this module also infers the physical role of each result, and passes that on.

All rates (speeds of rotation and frequencies) are stored in rad/s. A role, such as "radius", "lead" or "energy", tells
apart quantities of one dimension, and so decides whether a rate beside one should count radians or turns. A `Factor` is
a name with its unit and role, and a `Kind` is a value's inferred dimension. `Review` expands a formula into monomials,
whose sum is `root`, and collects corrections, which are `certain` if the formula can't be right without them. A
`printed` formula states the units of its inputs, and is not checked.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from synthesis.study.formulas import advice
from synthesis.study.formulas.formula import Formula
from synthesis.study.formulas.kinds import Kind
from synthesis.study.formulas.monomials import Factor, Monomial
from synthesis.study.formulas.review import Review, Subexpression, factor_of, is_in_degrees, result_factor
from synthesis.study.formulas.roles import Role, has_word, in_turns, names_a_frequency, role_of
from synthesis.study.units.dimension import DAMPING, LENGTH, PLAIN, RATE, STRESS, WORK, Dimension, Unit
from synthesis.study.units.parsing import declared_unit

_ANGLE_WORDS = "angle|phase|theta|phi|psi|alpha|beta|gamma|rotation|twist|θ|φ"
# Real dimensions with a fractional exponent: fracture toughness, and the elastic coefficient of a gear's flank.
_REAL_FRACTIONAL = (STRESS * LENGTH ** Fraction(1, 2), STRESS ** Fraction(1, 2))
_PER_SECOND = Unit("1/s", 1.0, RATE, 0)


class Use(NamedTuple):
    """What a study does with a formula's result.

    `by_formulas` says that other formulas use it, and `by_goals` that an objective, a constraint or the machine does.
    `unit` is the unit that the study gives it, and `bare` says that a limit on it has no unit.
    """

    by_formulas: bool = False
    by_goals: bool = False
    unit: Unit | None = None
    bare: bool = False


def is_odd(dimension: Dimension) -> bool:
    """Return whether a dimension has a fractional exponent that no real quantity has, as an empirical rule gives."""
    return any(power.denominator > 1 for _, power in dimension.powers) and dimension not in _REAL_FRACTIONAL


@dataclass
class Judge:
    """The linter's state while it is given the formulas, each after those that it uses.

    `factors` describes every name so far. If `lenient`, an intermediate result may be in turns a second, as n/(2*pi)
    is, provided that the formulas which use it treat it so.
    """

    factors: dict[str, Factor]
    lenient: bool
    stops: dict[str, str] = field(default_factory=dict)  # error messages, by formula
    asks: dict[str, str] = field(default_factory=dict)  # warnings, by formula
    shown: dict[str, Unit] = field(default_factory=dict)  # display units, where the dimension would suggest another

    def judge(self, name: str, formula: Formula, kinds: Mapping[str, Kind], use: Use) -> None:
        """Check one formula, and record its message, if any, and the role of its result."""
        if formula.printed:
            self.factors[name] = factor_of(name, formula.unit or PLAIN)
            return
        review = Review(formula, kinds, self.factors)
        root = review.expand()
        result = self._expected_result(name, root, use)
        inner = len(review.corrections)
        review.check(root, result, use.by_formulas)
        if use.unit and use.unit.angle and not in_turns(use.unit) and any(map(is_in_degrees, root.monomials)):
            review.correct_degrees(root.span, "it makes degrees of an angle, which is then converted again")
        outer = {(c.span, c.unit, c.power, c.certain) for c in review.corrections[inner:]}
        lacks_one_turn = outer == {(root.span, "rev", Fraction(1), True)}
        counts_turns = result.role == "rate" and lacks_one_turn and not review.conversions
        if counts_turns and self.lenient and use.by_formulas and not use.by_goals and not use.unit:
            del review.corrections[inner:]
            result, self.shown[name] = result._replace(role="per second", angle_exponent=0), _PER_SECOND
        self.factors[name] = self._as_input(result, root)
        self._report(name, review, root, use)

    def _expected_result(self, name: str, root: Subexpression, use: Use) -> Factor:
        """Return what a result stands for: by the unit that the study gives it, by its terms, or by its name."""
        dimension, unit, terms = root.kind.dimension, use.unit, root.monomials
        if unit is not None and (dimension or unit.angle):
            stated = factor_of(name, unit)
            if stated.role in ("turns", "per turn", "angle", "energy", "reactive", "torque"):
                return stated
        angular = [[(factor, power) for factor, power in term.factors if factor.angle_exponent] for term in terms]
        if all(len(own) == 1 and own[0][1] == 1 and own[0][0].unit.dimension == dimension for own in angular):
            scaled = angular[0][0][0]  # a multiple of a quantity in rev or mm/rev is in that unit too
            if scaled.role in ("turns", "per turn") and not any(term.net_pi for term in terms) and not unit:
                self.shown[name] = scaled.unit
                return scaled._replace(name=name, is_unit=False)
        result, is_angle = result_factor(name, dimension), has_word(name, _ANGLE_WORDS)
        is_swept = not dimension and not use.bare and all(map(_is_rate_times_time, terms))
        if is_swept and (is_angle or (use.by_formulas and not use.by_goals)):
            self.shown[name] = declared_unit("deg" if is_angle else "rev")
            return result._replace(role="swept angle", angle_exponent=1)
        return result

    def _as_input(self, result: Factor, root: Subexpression) -> Factor:
        """Return a result as later formulas see it. Where its name gives no role, its first term may."""
        role, dimension, first = result.role, result.unit.dimension, root.monomials[0]
        if not dimension and role in ("other", "angle"):
            is_angle = root.kind.angle or role == "angle"
            role = "degrees" if is_in_degrees(first) else "angle" if is_angle else role_of(result.name, PLAIN)
        elif dimension == LENGTH and role != "per turn":
            role = _derived_length(first, role)
        elif dimension == WORK and role == "torque or energy":
            role = _derived_work(first)
        if role == "energy" or (role == "reactive" and dimension == DAMPING):
            self.shown.setdefault(result.name, declared_unit("J" if role == "energy" else "N*s/m"))
        is_natural_frequency = role == "rate" and first.has_root
        if is_natural_frequency and names_a_frequency(result.name):
            self.shown.setdefault(result.name, declared_unit("Hz"))
        return result._replace(role=role, in_radians=result.in_radians or is_natural_frequency)

    def _report(self, name: str, review: Review, root: Subexpression, use: Use) -> None:
        """Record the message for a formula's findings: an error if a correction is certain, and else a warning."""
        formula, dimension = review.formula, root.kind.dimension
        certain = any(correction.certain for correction in review.corrections)
        messages = self.stops if certain else self.asks
        if review.conversions:
            messages[name] = advice.on_conversions(review, root, self._written_unit)
            if certain and "…" in messages[name]:  # the number may be no conversion, but the turns are surely off
                messages[name] += f" Even if it is no conversion, {advice.on_corrections(formula, review.corrections)}"
        elif is_odd(dimension) and (use.by_goals or not use.by_formulas):
            fix = advice.template(formula, self._written_unit)
            self.asks[name] = f"its result is in {dimension.label}, which no machine has. {fix}"
        elif review.corrections:
            messages[name] = advice.on_corrections(formula, review.corrections)

    def _written_unit(self, name: str) -> Unit:
        """Return the unit in which the user wrote a name, or m/s² for the built-in `gravity`."""
        return declared_unit("m/s^2") if name == "gravity" else self.factors[name].unit


def _is_rate_times_time(term: Monomial) -> bool:
    """Return whether a term is an angle swept at some rate, and not divided by π or part of a law such as ζωt."""
    return term.angle_exponent == 1 and term.only_times and not term.pi_exponents[1] and not term.names("reactive")


def _derived_length(term: Monomial, by_name: Role) -> Role:
    """Return the role of a computed length: π d is a lead, and d/2 is a radius unless its name gives a role."""
    lengths = {factor.role for factor, power in term.factors if factor.unit.dimension == LENGTH and power > 0}
    if term.net_pi == 1 and term.power("radius", "diameter") == 1 and not term.names("angle"):
        return "lead"  # a circumference
    if by_name != "length" or len(lengths) != 1:
        return by_name
    [role] = lengths
    halved = role in ("diameter", "stroke") and abs(term.coefficient - 0.5) < 1e-9
    return "radius" if halved else role


def _derived_work(term: Monomial) -> Role:
    """Return whether a computed quantity in N·m is an energy or a torque, by the roles of its factors."""
    is_kinetic = term.angle_exponent == 2 or term.power("velocity") == 2
    if is_kinetic or term.power("energy", "volume", "stroke", "lead", "angle") > 0:
        return "energy"
    if term.power("torque", "radius", "diameter") > 0 or term.angle_exponent:
        return "torque"
    return "energy" if term.power("power") > 0 or term.names("gravity") else "torque or energy"
