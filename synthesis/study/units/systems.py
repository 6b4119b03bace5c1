"""The choice of metric or US customary units for results to which the user's input file (the study) gives no unit."""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction

from synthesis.study.units.dimension import LENGTH, Unit, mechanical, raised
from synthesis.study.units.parsing import declared_unit

_US_ATOMS = ("inch", "foot", "pound", "ounce", "thou", "psi", "kip", "slug", "gallon", "horsepower")
_METRIC_ATOMS = ("meter", "gram", "newton", "pascal", "bar", "liter", "metric_ton")

# US units that the dimension alone doesn't give, by the label of the metric unit.
_US_BY_LABEL = {"J": "ft*lbf", "N*s/m": "lbf*s/in", "N*m/rad": "lbf*in/rad", "N*m*s/rad": "lbf*in*s/rad"}
_MASS_PER_LENGTH = mechanical(1, -1, 0)
_MAX_LENGTH_POWER = 6
"""The highest power of length in a property of a cross-section, which is that of the warping constant."""


class System:
    """The system of most of the units that a study is `written` in, with its commonest unit of length."""

    def __init__(self, written: Iterable[Unit]) -> None:
        units = list(written)
        us, metric = (sum(_mentions(unit, atoms) for unit in units) for atoms in (_US_ATOMS, _METRIC_ATOMS))
        self._is_us = us > metric
        lengths = Counter(u for u in units if u.dimension == LENGTH and not u.angle and u.label.isalpha())
        self._length = next((unit for unit, _ in lengths.most_common(1)), declared_unit("in") if self._is_us else None)

    def unit_for(self, usual: Unit, own_length: bool = False) -> Unit:
        """Return this system's counterpart of the `usual`, metric unit.

        With `own_length`, a length, an area or a volume is in a power of the study's unit of length in a metric study
        too.
        """
        powers = dict(usual.dimension.powers)
        length = powers.get("m", Fraction(0))
        geometric = powers.keys() == {"m"} and length in range(1, _MAX_LENGTH_POWER + 1) and not usual.angle
        if geometric and self._length is not None and (own_length or self._is_us):
            return declared_unit(raised(self._length.label, length))
        by_dimension = "lb/ft" if usual.dimension == _MASS_PER_LENGTH else usual.dimension.common.us_unit
        label = _US_BY_LABEL.get(usual.label) or (None if usual.angle else by_dimension)
        return declared_unit(label) if label and self._is_us else usual


def _mentions(unit: Unit, words: tuple[str, ...]) -> bool:
    """Return whether any of the words occurs in the full names of a unit's parts."""
    return any(word in atom for atom in unit.atoms for word in words)
