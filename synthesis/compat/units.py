"""The words for units as the first release read them, mistakes included, for the results that it saved.

This must never change. A word has several senses (meanings), each with a penalty, `doubt`; the unit parser takes the
least doubtful combination that has the wanted dimension.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from fractions import Fraction

from synthesis.study.units.definitions import Sense, atom, is_proportional, pint_atom, registry
from synthesis.study.units.parsing import UnitRules, reading_units_by

_PREFIXES = {"u": "micro", "μ": "micro", "m": "milli", "": "", "k": "kilo", "M": "mega", "G": "giga"}
_PREFIXED = {"N": "newton", "W": "watt", "J": "joule", "Pa": "pascal", "H": "henry", "V": "volt", "A": "ampere"}
_PREFIXED |= {"Hz": "hertz", "Ω": "ohm", "ohm": "ohm", "Ohm": "ohm", "rad": "radian"}
_CURRENCIES = {"€": "EUR", "$": "USD", "£": "GBP"} | {
    code: code for code in ("EUR", "USD", "GBP", "CHF", "JPY", "CNY", "INR", "PLN", "UAH", "CAD", "AUD")
}
_SYMBOLS = {p + symbol: prefix + name for symbol, name in _PREFIXED.items() for p, prefix in _PREFIXES.items()} | {
    "m": "meter", "mm": "millimeter", "MM": "millimeter", "cm": "centimeter", "dm": "decimeter",
    "km": "kilometer", "um": "micrometer", "μm": "micrometer", "in": "inch", '"': "inch", "ft": "foot",
    "g": "gram", "mg": "milligram", "Mg": "megagram", "kg": "kilogram", "t": "metric_ton", "lb": "pound",
    "lbm": "avoirdupois_pound", "oz": "ounce", "daN": "decanewton", "kgf": "force_kilogram",
    "kp": "force_kilogram", "gf": "force_gram", "tf": "force_metric_ton", "lbf": "force_pound",
    "ozf": "force_ounce", "s": "second", "ms": "millisecond", "min": "minute", "h": "hour", "°": "degree",
    "%": "percent", "hp": "horsepower", "PS": "metric_horsepower", "r": "turn", "U": "turn", "K": "kelvin",
}  # fmt: skip
_WORDS = {
    "turn": "rev revolution turn cycle stroke vibration umdr",
    "revolutions_per_minute": "rpm cpm vpm spm upm",
    "revolutions_per_second": "rps cps",
    "degree": "deg degree",
    "second": "sec second",
    "minute": "min minute",
    "hour": "hr hour",
    "kilogram": "kg kilo kilogram kilogramme",
    "pound": "lb pound",
    "ounce": "ounce",
    "inch": "inch inche",
    "foot": "foot feet",
    "metric_ton": "tonne",
    "ohm": "ohm",
    "thou": "mil thou",
    "micrometer": "micron",
}
_NAMES = {word + s: name for name, words in _WORDS.items() for word in words.split() for s in ("", "s")}
_ALSO = {
    "kilogram": "force_kilogram",
    "pound": "force_pound",
    "ounce": "force_ounce",
    "metric_ton": "force_metric_ton",
    "gram": "standard_gravity",
}
_TONS = ("metric_ton", "short_ton", "long_ton", "force_metric_ton", "force_short_ton", "force_long_ton")
_AMBIGUOUS = {"ton": _TONS, "tons": _TONS, "Mm": ("millimeter", "megameter")}
_PARTS = "N kN mN MN daN kg kgf g gf kp m mm cm s lb lbf lbs oz ft in W kW h".split()  # noqa: SIM905
_NEVER_SPLIT = ("mN", "MN", "mn", "Mn", "mm", "min")


def as_first_release() -> AbstractContextManager[None]:
    """Return a context in which units are read as the first release read them, so its results keep their numbers."""
    return reading_units_by(UnitRules(_senses, reads_phrases=False, refuses_misleading=False))


def _senses(word: str, _exponent: Fraction) -> tuple[Sense, ...]:
    """Return the meanings that a word may have, each with a score of how doubtful it is."""
    if word.upper() in _CURRENCIES:
        return (Sense((atom(_CURRENCIES[word.upper()]),), 0),)
    if ambiguous := _AMBIGUOUS.get(word) or _AMBIGUOUS.get(word.casefold()):
        return tuple(Sense((pint_atom(name),), 0) for name in ambiguous)
    if exact := _SYMBOLS.get(word) or _NAMES.get(word.casefold()):
        found = _both(exact, 0)
    else:
        found = [
            s for symbol, name in _SYMBOLS.items() if symbol.casefold() == word.casefold() for s in _both(name, 10)
        ]
    if word not in _NEVER_SPLIT:
        found += [s for s in _splits(word, 3) if 1 < len(s.atoms) == len({part.dimension for part in s.atoms})]
    for spelling in () if found else (word, word.casefold()) if len(word) > 3 else (word,):
        for prefix, name, _ in registry().parse_unit_name(spelling)[:1]:
            if is_proportional(name):
                return (Sense((pint_atom(prefix + name),), 0),)
    return tuple(found)


def _both(name: str, doubt: int) -> list[Sense]:
    """Return the sense of a unit's name, and its less likely second sense if it has one, as a force is for pound."""
    return [Sense((pint_atom(each),), doubt + more) for each, more in ((name, 0), (_ALSO.get(name), 3)) if each]


def _splits(word: str, most: int) -> Iterator[Sense]:
    """Yield each way to read a word as at most `most` symbols that are run together, as in kNm."""
    if not word:
        yield Sense((), 0)
    for part in _PARTS if word and most else ():
        if (head := word[: len(part)]).casefold() == part.casefold():
            for first in _both(_SYMBOLS.get(part) or _NAMES[part], 1 if head == part else 11):
                for rest in _splits(word[len(part) :], most - 1):
                    yield Sense(first.atoms + rest.atoms, first.doubt + rest.doubt)
