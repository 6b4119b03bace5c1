"""The lexicon of units: every meaning that one word of a unit may have, as mechanical engineers write it.

`lb` may be a mass or a force, and `Nms` is three symbols run together. Each meaning (a `Sense`) is a product of named
units, with a penalty, `doubt`, for being unlikely. The parser chooses among them by the dimension that it expects.

An `Atom` is one named unit, under its full name in the Pint library, such as "force_pound".
"""

import re
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache

from synthesis.errors import closest
from synthesis.study.units.currencies import CURRENCIES
from synthesis.study.units.definitions import DEFINED, PREFIXES, Atom, Sense, atom
from synthesis.study.units.rare import rare_name

_PREFIXES = {"u": "micro", "μ": "micro", "m": "milli", "": "", "k": "kilo", "M": "mega", "G": "giga"}
_PREFIXED = {"N": "newton", "W": "watt", "J": "joule", "Pa": "pascal", "H": "henry", "V": "volt", "A": "ampere"}
_PREFIXED |= {"Hz": "hertz", "Ω": "ohm", "ohm": "ohm", "Ohm": "ohm", "Wh": "watt*hour", "VA": "volt_ampere"}

# Symbols, in which the letter case matters first. A name may be a product, and have one divisor.
_SYMBOLS = {p + symbol: prefix + name for symbol, name in _PREFIXED.items() for p, prefix in _PREFIXES.items()} | {
    "m": "meter", "mm": "millimeter", "MM": "millimeter", "cm": "centimeter", "dm": "decimeter",
    "km": "kilometer", "um": "micrometer", "μm": "micrometer", "in": "inch", '"': "inch", "ft": "foot",
    "g": "gram", "mg": "milligram", "Mg": "megagram", "kg": "kilogram", "t": "metric_ton", "lb": "pound",
    "lbm": "avoirdupois_pound", "oz": "ounce", "daN": "decanewton", "kgf": "force_kilogram",
    "kp": "force_kilogram", "gf": "force_gram", "tf": "force_metric_ton", "lbf": "force_pound",
    "ozf": "force_ounce", "s": "second", "ms": "millisecond", "min": "minute", "h": "hour", "°": "degree",
    "%": "percent", "‰": "permille", "hp": "horsepower", "PS": "metric_horsepower", "r": "turn", "U": "turn",
    "L": "liter", "mL": "milliliter", "cL": "centiliter", "hPa": "hectopascal", "cP": "centipoise",
    "cSt": "centistokes", "Pas": "pascal*second", "mrad": "milliradian", "urad": "microradian", "μrad": "microradian",
    "krad": "kiloradian", "uin": "microinch", "μin": "microinch", "Mpsi": "megapound_force_per_square_inch",
}  # fmt: skip
_NOT_IN_ANOTHER_CASE = ("mPa", "GH", "GA")
# Symbols that mean something else, or nothing, in another case.
_EXACT = {
    "K": "kelvin", "d": "day", "y": "year", "at": "technical_atmosphere", "cN": "centinewton", "dN": "decinewton",
    "us": "microsecond", "μs": "microsecond", "Mt": "megametric_ton", "CV": "metric_horsepower", "mi": "mile",
    "Grad": "degree", "mPas": "millipascal*second", "cPs": "centipoise", "tm": "metric_ton*meter", "ML": "megaliter",
    "Ml": "megaliter", "Mrad": "megaradian", "mbar": "millibar", "Mbar": "megabar", "MBAR": "millibar",
    "Gt": "gigametric_ton", "kL": "kiloliter", "kl": "kiloliter", "Mlbf": "megaforce_pound", "Mlb": "megapound",
    "Mp": "force_metric_ton", "Mcycle": "megaturn", "Mcycles": "megaturn", "Msi": "megapound_force_per_square_inch",
    "kft": "kilofoot", "db": "piece", "mHg": "meter_Hg",
} | {prefix + code: prefix + code for code in CURRENCIES for prefix in ("", "kilo", "mega")}  # fmt: skip

# Words, in any letter case and with or without a plural s.
_WORDS = {
    "piece": "pc pce piece ea each stk stück count tooth teeth part item",
    "turn": "rev revolution turn cycle stroke vibration umdr vib osc oscillation schwingungen schw giri obr",
    "kiloturn": "krev kcycle", "megaturn": "mrev",
    "revolutions_per_minute": "rpm cpm vpm spm upm", "kilorevolutions_per_minute": "krpm",
    "revolutions_per_second": "rps cps",
    "radian": "rad", "degree": "deg", "arcminute": "arcmin", "arcsecond": "arcsec",
    "second": "sec", "millisecond": "msec", "minute": "min", "hour": "hr std", "week": "wk", "year": "yr",
    "kilogram": "kg kilo kilogramme", "gram": "gramme grm", "pound": "lb", "kilopound": "klb", "metric_ton": "tonne",
    "meter": "mtr", "inch": "inche", "foot": "feet", "thou": "mil", "micrometer": "micron", "yard": "yd",
    "liter": "ltr", "cubic_centimeter": "cc ccm", "gallon": "gal", "oil_barrel": "bbl",
    "standard_gravity": "gs", "kip": "klbf", "force_kilogram": "kilopond", "force_metric_ton": "tonnef",
    "pound_force_per_square_inch": "psi psia psig", "kip_per_square_inch": "ksi kpsi", "bar": "bara barg",
    "kilobar": "kbar", "standard_atmosphere": "atm", "force_pound/square_foot": "psf",
    "millimeter_Hg": "mmhg", "centimeter_Hg": "cmhg", "inch_Hg": "inhg", "millimeter_H2O": "mmaq",
    "centimeter_H2O": "cmaq", "meter_H2O": "maq", "inch_H2O": "inaq", "foot_H2O": "ftaq",
    "calorie": "cal", "kilocalorie": "kcal", "british_thermal_unit": "btu", "kilobritish_thermal_unit": "kbtu",
    "megabritish_thermal_unit": "mmbtu", "horsepower": "bhp", "ampere": "amp", "centistokes": "centistoke",
    "mile/hour": "mph", "kilometer/hour": "kph kmh kmph", "foot/minute": "fpm sfm sfpm", "foot/second": "fps",
    "inch/second": "ips", "inch/minute": "ipm", "inch/turn": "ipr", "meter/minute": "mpm",
    "gallon/minute": "gpm", "gallon/hour": "gph", "liter/minute": "lpm", "liter/second": "lps", "liter/hour": "lph",
    "cubic_foot/minute": "cfm", "cubic_foot/second": "cfs", "cubic_foot/hour": "cfh", "metric_ton/hour": "tph mtph",
    "metric_ton/day": "tpd", "short_ton/hour": "stph", "pound/cubic_foot": "pcf",
}  # fmt: skip
_SPELLED_OUT = {name.lower(): name for name in DEFINED} | {
    prefix + word: prefix + word.replace("tre", "ter")
    for word in "meter metre liter litre gram second newton pascal joule watt hertz volt ampere radian".split()  # noqa: SIM905
    for prefix in PREFIXES
}
_NAMES = {
    word + s: name
    for word, name in (_SPELLED_OUT | {word: name for name, words in _WORDS.items() for word in words.split()}).items()
    for s in ("s", "")
} | {"ins": "inch", "ozs": "ounce", "cms": "centimeter", "mms": "millimeter", "gms": "gram", "kms": "kilometer"}

# Words that the expected dimension must decide. Without one the first meaning wins, unless the word is in UNSETTLED.
FORCES = {
    "kilogram": "force_kilogram", "pound": "force_pound", "ounce": "force_ounce", "metric_ton": "force_metric_ton",
    "kilopound": "kip", "short_ton": "force_short_ton", "long_ton": "force_long_ton",
}  # fmt: skip
_SECOND_MEANINGS = FORCES | {"gram": "standard_gravity"}
_IN_ORDER = {
    "G": ("standard_gravity", "gram"), "T": ("metric_ton", "tesla"), "a": ("year", "ampere"), "Ft": ("foot", "HUF"),
    "nm": ("newton*meter", "nanometer"), "ns": ("newton*second", "nanosecond"), "gm": ("gram", "gram*meter"),
    "kt": ("kilometric_ton", "knot"), "cps": ("revolutions_per_second", "centipoise"), "H": ("henry", "hour"),
}  # fmt: skip
UNSETTLED = {
    "T": "tonnes (t) or tesla", "Ft": "feet (ft) or forints (HUF)", "Ft/h": "ft/h or HUF/h", "nm": "N*m or nanometer",
    "ns": "N*s or nanosecond", "gm": "grams (g) or g*m", "kt": "kilotonne or knot", "a": "year or amperes (A)",
}  # fmt: skip

# Words that no dimension can decide.
_TONS = ("metric_ton", "short_ton", "long_ton")
_AMBIGUOUS = {
    "ton": _TONS, "tons": _TONS, "tonf": tuple(FORCES[ton] for ton in _TONS), "Mm": ("millimeter", "megameter"),
    "gr": ("gram", "grain"), "grs": ("gram", "grain"), "grad": ("degree", "gon"), "grads": ("degree", "gon"),
    "год": ("hour", "year"), "кгсм": ("force_kilogram*meter", "kilogram*centimeter"),
}  # fmt: skip
_MEANINGS = {
    "mt mts mton mtons mtonne mtonnes": "tonnes (t) or metres (m)",
    "c f": "a temperature, which must be in K, or coulomb or farad",
    "k": "a thousand, as in kN or k€, or kelvins (K)",
    "barrel barrels": "an oil barrel (bbl) or a beer_barrel",
    "cwt hundredweight": "100 lb (short_hundredweight) or 112 lb (long_hundredweight)",
    "mbtu": "a thousand BTU (kBtu) or a million (MMBtu)",
    "th": "tonnes an hour (tph) or thou",
    "grade": "a slope in % or an angle in gon",
}

# Symbols that people run together, as in kgm, Nms or cmkg, by kind (force, mass, length, power, second, hour).
_PARTS = {
    "F": "N kN mN MN daN cN dN uN μN kgf gf tf kp lbf ozf kip", "M": "kg g lb lbs oz", "L": "m mm cm km ft in",
    "P": "W kW", "T": "s", "H": "h",
}  # fmt: skip
_PRODUCTS = re.compile("(?:[FM]L|L[FM]|[FMLP])T?|[FM]TL")  # the orders of those kinds that occur
_RATES = re.compile("[ML][TH]")  # with a negative power, ms⁻¹ is m/s before it is 1/ms
_NEVER_SPLIT = re.compile("(?i:mn|mm|min|mg|lbm|m(?:lb|oz|kip).*)|M[a-z].*")

# Penalties on a word's meanings. Their order is what matters: a wrong letter case outweighs any of the others.
_RUN_TOGETHER, _SECOND_MEANING, _LATER_IN_ORDER, _WRONG_CASE = 1, 3, 4, 10
_RATE_BONUS = 3
"""The amount taken off the penalty of a rate such as ms⁻¹ read as m/s. It outweighs that of two symbols run together.
"""
_MOST_SYMBOLS = 3
"""The most symbols that are run together in one word, as in Nms."""


@lru_cache(maxsize=1024)
def senses(word: str, power: Fraction = Fraction(1)) -> tuple[Sense, ...]:
    """Return all the meanings of a word, or none if it is refused.

    `power` is the word's own exponent, which in symbols that are run together belongs to the last.
    """
    if _meanings(word):
        return ()
    if word not in _EXACT and (ambiguous := _AMBIGUOUS.get(word) or _AMBIGUOUS.get(word.lower())):
        return tuple(sense for name in ambiguous for sense in _readings(name, 0))
    found = list(_whole_word(word, power))
    for kinds, sense in () if _NEVER_SPLIT.fullmatch(word) else _splits(word, _MOST_SYMBOLS):
        if power < 0 and _RATES.fullmatch(kinds):
            found.append(sense._replace(doubt=sense.doubt - _RATE_BONUS))
        elif len(set(kinds)) == len(kinds) > 1 and (power < 0 or _PRODUCTS.fullmatch(kinds)):
            found.append(sense)
    if not found and (name := rare_name(word)):
        found = [Sense((atom(name),), 0)]
    return tuple(dict.fromkeys(found))


def symbol(name: str) -> str:
    """Return the usual symbol of the unit with this full name, or else the name."""
    return next((word for word, own in _SYMBOLS.items() if own == name and word.isalpha()), name)


def ambiguity(word: str) -> str | None:
    """Return the possible meanings, in words, of a word that is refused as ambiguous, or None if it is just unknown."""
    if (code := word.removesuffix("m")) in CURRENCIES:
        return f"millions (M{code}) or a price a metre ({code}/m)"
    return _meanings(word)


def refusal(word: str) -> str:
    """Return why a word has no meanings, as the text that follows the word in a message."""
    if meanings := ambiguity(word):
        return f"is ambiguous: it may be {meanings}. Write the one that you mean."
    # A digit ends a word, so the names of water columns can't be typed.
    near = closest(word, [*_SYMBOLS, *(name for name in _NAMES if "h2o" not in name)], cutoff=0.8)
    fix = f"Did you mean {near}?" if near else "Check its spelling; write a product as N*m."
    return f"is not a known unit. {fix}"


def _meanings(word: str) -> str | None:
    """Return the possible meanings, in words, of a word that is always refused."""
    if word in ("K", "Mt", "mT"):
        return None
    return next((meanings for words, meanings in _MEANINGS.items() if word.lower() in words.split()), None)


def _whole_word(word: str, power: Fraction) -> Iterator[Sense]:
    """Yield the meanings of a word as a single name or symbol, and failing that, in another letter case."""
    if word in _IN_ORDER:
        names = _IN_ORDER[word][1:] if word == "gm" and power != 1 else _IN_ORDER[word]  # gm² is g·m²
        for place, name in enumerate(names):
            yield from _readings(name, _LATER_IN_ORDER * place)
    elif exact := _EXACT.get(word) or _SYMBOLS.get(word) or _NAMES.get(word.lower()):
        yield from _readings(exact, 0)
    else:
        for symbol, name in _SYMBOLS.items():  # "mn" finds both mN and MN, and is then refused
            if symbol.lower() == word.lower() and symbol not in _NOT_IN_ANOTHER_CASE:
                yield from _readings(name, _WRONG_CASE)


def _readings(name: str, doubt: int) -> Iterator[Sense]:
    """Yield the meaning of a full name, such as "gallon/minute", and then its second one, such as a mass's weight."""
    above, _, below = name.partition("/")
    first, *rest = above.split("*")
    others = [*map(atom, rest), *([_inverse(atom(below))] if below else [])]
    is_one_unit = bool(below) or rest == ["hour"]
    yield Sense((atom(first), *others), doubt, is_one_unit)
    if first in _SECOND_MEANINGS:
        yield Sense((atom(_SECOND_MEANINGS[first]), *others), doubt + _SECOND_MEANING, is_one_unit)


def _inverse(unit: Atom) -> Atom:
    """Return the reciprocal of a unit, under the same name."""
    return Atom(unit.name, 1 / unit.factor, unit.dimension**-1, -unit.angle)


def _splits(word: str, most: int) -> Iterator[tuple[str, Sense]]:
    """Yield each way to split a word into at most `most` symbols, with the letters of their kinds."""
    if not word:
        yield "", Sense((), 0)
    for kind, parts in _PARTS.items() if word and most else ():
        for part in parts.split():
            if (head := word[: len(part)]).lower() == part.lower():
                name = _EXACT.get(part) or _SYMBOLS.get(part) or _NAMES[part]
                for first in _readings(name, _RUN_TOGETHER + (0 if head == part else _WRONG_CASE)):
                    for kinds, rest in _splits(word[len(part) :], most - 1):
                        yield kind + kinds, Sense(first.atoms + rest.atoms, first.doubt + rest.doubt)
