"""The detection of unit conversions that are hidden in a formula's numbers.

A handbook prints `9550 * P / n` for P in kW and n in rpm. Here all values are already in SI, so the 9550 makes the
result wrong. This module finds such numbers in a term, and searches for the units that would explain them.

A term is a monomial: a product of symbolic `factors`, of written `numbers` and of π, each with its exponent. `result`
is the quantity that it stands for. A rate is a speed of rotation or a frequency, stored in rad/s. A term has
`units_removed` if its author divided units out, as in `n / [rpm]`, and its numbers are then not questioned.
"""

import itertools
import math
from collections.abc import Mapping
from fractions import Fraction

from objectives.machine import GRAVITY
from synthesis.study.formulas.kinds import is_near
from synthesis.study.formulas.monomials import Factor, Monomial, Numbers, product_of
from synthesis.study.formulas.roles import has_word
from synthesis.study.units.dimension import ACCELERATION, FORCE, RATE, Dimension, Unit
from synthesis.study.units.parsing import declared_unit

PrintedUnits = tuple[Mapping[Dimension, str], str]  # the inputs' units by dimension, and the result's

# g in several units, and rules that contain it.
_WITH_GRAVITY = (9.807, 981, 32.17, 386.1, 102, 10.2, 367, 894500, 70414, 2.31, 75)
# Minutes and hours; 60/2π, alone and with kW, hp or PS; 1/2π; degrees; inches and pounds; horsepowers; rules of thumb.
_CONVERSIONS = (
    *(60, 3600, 60000, 3.6, 16667, 9.549, 95.49, 9549, 19099, 19.099, 5252, 63025, 7121, 7024, 716.2, 974, 0.1592),
    *(57.3, 25.4, 0.0254, 304.8, 3.281, 2.205, 4.448, 145, 231, 745.7, 735.5, 0.7457, 0.7355, 550, 33000),
    *(3.81, 3.82, 47.1, *_WITH_GRAVITY),
)
_BEAM_COEFFICIENTS = (16, 32, 48, 64, 100, 128, 192, 384)  # large numbers that are no conversions
_WITH_A_RATE = (30, 120, 12)  # 60/2, 2 × 60, and inches in a foot
_ALLOWANCES = "allow|allowed|allowable|limit|max|min|tolerance|clearance|permitted|permissible|gap|play"
_ROUNDING = 2.5e-3
"""The relative difference within which a number matches a conversion factor. It admits three digits, as in 0.159."""
_FIT_TOLERANCE = 5e-3
"""The same for a number that a choice of units must explain. It is wider, as that may combine rounded factors."""
_MOST_COMBINATIONS = 3000
"""The most combinations of units to try, which bounds the time that a formula with many inputs takes."""
# The open range of a plausible coefficient. Outside it, a number is more likely to contain a change of units.
_SMALLEST, _LARGEST = 0.009, 500
_SMALLEST_WITH_A_FORCE = 1e-3
"""The lower end of that range in a term with a force, where the number may be a coefficient of friction."""
_LARGEST_WITH_A_RATE = 50
"""The upper end of that range in a term with a rate, chosen below the 60 seconds of a minute."""


def _matches_factor(value: float, factors: tuple[float, ...] = _CONVERSIONS) -> bool:
    """Return whether a number is, to within rounding, one of these conversion factors or the reciprocal of one."""
    return is_near(value, factors, _ROUNDING) or is_near(1, (value * factor for factor in factors), _ROUNDING)


def suspect_numbers(term: Monomial, result: Factor, is_intermediate: bool, turns: Fraction) -> Numbers:
    """Return the numbers of a term that look like conversion factors.

    `is_intermediate` says that other formulas use the `result`, and `turns` is the exponent of 2π that the term lacks.

    A number is suspect if it is a known factor, is implausibly large or small, converts minutes, or is a metric prefix
    in an intermediate result. Failing those, the unusual numbers are suspect if their product converts exactly from the
    units that the user typed.
    """
    dimensional = [factor for factor, _ in term.factors if factor.unit.dimension or factor.angle_exponent]
    if term.units_removed or not dimensional:
        return []
    dimension, has_rate = result.unit.dimension, result.unit.dimension == RATE or bool(term.names("rate"))
    mixed = len(dimensional) > 1 or dimensional[0].unit.dimension != dimension  # it does more than scale one quantity
    has_force = any(factor.unit.dimension == FORCE or factor.role == "gravity" for factor in dimensional)
    smallest = _SMALLEST_WITH_A_FORCE if has_force else _SMALLEST
    largest = _LARGEST_WITH_A_RATE if has_rate and dimension else _LARGEST
    has_pi = any(term.pi_exponents)

    def is_suspect(value: float) -> bool:
        is_power_of_ten = math.isclose(math.log10(value) % 1, 0, abs_tol=1e-9)
        extreme = not smallest < value < largest and value not in _BEAM_COEFFICIENTS
        implausible = extreme and mixed and (bool(dimension) or not is_power_of_ten)
        converts_minutes = has_rate and value in _WITH_A_RATE and (value == 120 or has_pi or bool(turns))
        is_prefix = is_intermediate and value in (1000, 2000, 0.001) and not has_word(result.name, _ALLOWANCES)
        return _matches_factor(value) or converts_minutes or implausible or is_prefix

    found = [(value, power) for value, power in term.numbers if value and is_suspect(value)]
    constants = ((factor.value or 0.0, power) for factor, power in term.factors)  # named, so only the unmistakable
    found += [(value, power) for value, power in constants if value > 1000 and value % 100 and _matches_factor(value)]
    if found or not mixed:
        return found
    unusual = [(value, power) for value, power in term.numbers if _is_unusual(value)]
    sizes = (product_of(unusual) * multiplier for multiplier in ((1, 2, 0.5) if has_pi else (1,)))
    return unusual if unusual and any(_fit_units(term, dimension, size, as_typed=True) for size in sizes) else []


def _is_unusual(value: float) -> bool:
    """Return whether a number is none that geometry gives, such as a small multiple of ¼ or a beam's coefficient."""
    return value not in (0, 12, 24, *_BEAM_COEFFICIENTS) and not (0.1 < value < 10 and (4 * value).is_integer())


def printed_units(term: Monomial, dimension: Dimension, suspects: Numbers, turns: Fraction) -> PrintedUnits | None:
    """Return the units for which a term's `suspects` are exactly the conversion factor, or None if none are found.

    `dimension` is the term's, and `turns` is the exponent of 2π that it lacks.
    """
    known = [(value, power) for value, power in suspects if _matches_factor(value)]
    with_gravity = any(_matches_factor(value, _WITH_GRAVITY) for value, _ in suspects)
    if any(_is_unusual(value) for value, power in term.numbers if (value, power) not in suspects):
        return None  # that number may contain a part of the conversion
    with_geometry = known or any(term.pi_exponents) or any(value in (2000, *_WITH_A_RATE) for value, _ in suspects)
    multipliers = (1, 2, 0.5, math.pi / 4) if with_geometry else (1,)
    for multiplier, numbers in itertools.product(multipliers, filter(None, (known, suspects))):
        size = product_of(numbers) / math.tau ** float(turns) / multiplier
        if found := _fit_units(term, dimension, size, with_gravity=with_gravity):
            return found
    return None


def _fit_units(
    term: Monomial, dimension: Dimension, size: float, as_typed: bool = False, with_gravity: bool = False
) -> PrintedUnits | None:
    """Return the units whose conversion factor is `size`, with the fewest changes from those that the user typed.

    With `as_typed`, only the result's unit is free. With `with_gravity`, `size` contains g or 1/g as well.
    """
    powers = term.by_dimension()
    options: dict[Dimension, list[Unit]] = {}
    for factor, _ in term.factors:
        if own := factor.unit.dimension:
            # No handbook has a constant for a rate in rad/s, so only a result may be in that.
            others = [] if as_typed else [unit for unit in _handbook_units(own) if unit.label != "rad/s"]
            options.setdefault(own, [factor.unit, *others])
    choices = itertools.islice(itertools.product(*map(enumerate, options.values())), _MOST_COMBINATIONS)
    for choice in sorted(choices, key=lambda choice: sum(rank > 0 for rank, _ in choice)):
        units = dict(zip(options, (unit for _, unit in choice), strict=True))
        remainder = size / product_of((unit.factor, powers[own]) for own, unit in units.items())
        for g_exponent in (1, -1) if with_gravity else (0,):
            for unit in _handbook_units(dimension * ACCELERATION**g_exponent):
                if math.isclose(remainder * unit.factor, GRAVITY**g_exponent, rel_tol=_FIT_TOLERANCE):
                    return {own: unit.label for own, unit in units.items()}, unit.label
    return None


def _handbook_units(dimension: Dimension) -> list[Unit]:
    """Return the units in which handbooks print a quantity of this dimension."""
    return [declared_unit(label) for label in (dimension.common.handbook_units.split() if dimension else [""])]
