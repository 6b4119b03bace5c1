"""Parses the text of a unit, such as "kN*m/s", into its factor to SI and its dimension.

A word may have several meanings, as lb has a mass and a force. Every combination of them is a reading. Of those that
have the wanted dimension, the likeliest wins, and a tie is refused as ambiguous.

An atom is one named unit, such as kilonewton, and a sense is one meaning of a word, as a product of atoms. A `Term` is
a word, the power that division and parentheses give it, and its own exponent: in `kg/m^2`, m has −1 and 2. Angles are
dimensionless, so their exponent is counted apart, and a rate (1/s) is converted to rad/s.
"""

import itertools
import math
import re
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from synthesis import caps
from synthesis.errors import AmbiguousError, InputError, attempt, quoted
from synthesis.study.units.definitions import Atom, Sense, atom
from synthesis.study.units.dimension import DAMPING, NONE, PLAIN, RATE, Dimension, Unit
from synthesis.study.units.phrases import as_viscosity, single_words
from synthesis.study.units.spelling import Term, atom_powers, spelled
from synthesis.study.units.vocabulary import FORCES, UNSETTLED, ambiguity, refusal, senses

_SUPERSCRIPTS = "⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOOKALIKES = str.maketrans(
    dict.fromkeys("−–—‐‑", "-") | dict.fromkeys("·⋅∙•×∗", "*") | dict.fromkeys("”“″", '"')
    | dict.fromkeys("º˚", "°") | dict.fromkeys("\u200b\ufeff\u200e\u200f", "") | {"’": "'", "⁄": "/"}
)  # fmt: skip
_EXPONENT = r"\^\s*(?:\(\s*([+-]?\d+(?:[./]\d+)?)\s*\)|([+-]?\d+(?:\.\d+)?))|(?<=[^\W\d])(-?\d)(?!\d)"
_TOKEN = re.compile(rf"(?:{_EXPONENT})|(?P<word>[^\W\d]*¥m?|[^\W\d]+|[°%‰\"€$£])|(?P<mark>[/()])|[-.*\s]|1(?=\s*/)")
# Bounds that are far above any real unit, and that keep any text from taking long or overflowing.
_MOST_WORDS = 8
_MOST_READINGS = 4096
_HIGHEST_POWER = 8
_SMALLEST_FACTOR, _LARGEST_FACTOR = 1e-100, 1e100
_COUNTED = {"minute", "hour", "day", "week", "month", "year", "piece"}
"""The units that make a rate count turns, as nobody means radians by 1/min or pcs/s."""
_GRAVITY = atom("standard_gravity")


class UnitRules(NamedTuple):
    """How the words of a unit are read. The defaults are those for every new study."""

    senses: Callable[[str, Fraction], tuple[Sense, ...]] = senses  # the meanings of a word that has this exponent
    reads_phrases: bool = True  # whether several words may name one unit, and units of viscosity are recognised
    refuses_misleading: bool = True  # whether to refuse what is often meant as another unit, such as Nm3


_STANDARD = UnitRules()
_RULES = ContextVar("unit_rules", default=_STANDARD)


class _Reading(NamedTuple):
    """One way to read a unit's text. Each term is a word with its power."""

    doubt: int  # a penalty for unlikely meanings; of the readings that fit, that with the least wins
    factor: float
    dimension: Dimension
    angle: int  # the power of the angle, which the dimension leaves out
    terms: tuple[Term, ...]
    choice: tuple[Sense, ...]  # the meaning that each term is given

    @property
    def atoms(self) -> tuple[Atom, ...]:
        """The simple units, such as newton and metre, of which it is the product."""
        return tuple(part for sense in self.choice for part in sense.atoms)

    @property
    def names(self) -> tuple[str, ...]:
        """The full names of its atoms."""
        return tuple(part.name for part in self.atoms)


def _rank(reading: _Reading) -> tuple[int, float]:
    """Return the key by which the likeliest reading sorts first."""
    return reading.doubt, reading.factor


def normalise(text: str) -> str:
    """Return the text with plain characters for typographic ones. Raised digits go first, or 10⁵ would become 105."""
    if not text.isascii():
        lower = str.maketrans(_SUPERSCRIPTS, "+-0123456789")
        text = re.sub(f"-?[{_SUPERSCRIPTS}]+", lambda run: "^" + run[0].translate(lower), text.translate(_LOOKALIKES))
        text = unicodedata.normalize("NFKC", re.sub("(?=[¼-¾⅐-⅞])", " ", text)).translate(_LOOKALIKES)
    return " ".join(text.split())


@contextmanager
def reading_units_by(rules: UnitRules) -> Iterator[None]:
    """Read every unit by `rules` within this context."""
    token = _RULES.set(rules)
    try:
        yield
    finally:
        _RULES.reset(token)


def parse_unit(text: str, wanted: Unit | None = None) -> Unit:
    """Return the unit that `text` names. It must have the dimension of `wanted`, if that is given."""
    if (rules := _RULES.get()) is not _STANDARD:
        with suppress(InputError):  # other rules may lack a unit that a machine declares
            return _parse(text, wanted, rules)
    return _parse(text, wanted, _STANDARD)


def is_unit(text: str) -> bool:
    """Return whether a text is a unit, even an ambiguous one."""
    return bool(text) and isinstance(attempt(parse_unit, text), Unit | AmbiguousError)


def as_force(unit: Unit) -> Unit | None:
    """Return the reading as a force of a unit whose lb, kg, oz or t was taken as a mass, or None if it has none."""
    names = tuple(FORCES.get(name, name) for name in unit.atoms)
    if names == unit.atoms:
        return None
    forces = (reading for reading in _readings(unit.label, _RULES.get()) if reading.names == names)
    force = min(forces, key=_rank, default=None)
    return None if force is None else Unit(unit.label, force.factor, force.dimension, force.angle, names)


@lru_cache(maxsize=4096)
def _parse(text: str, wanted: Unit | None, rules: UnitRules) -> Unit:
    """Return the likeliest reading of `text` that fits `wanted`. A static moment may be a weight times an arm."""
    caps.QUANTITY_LENGTH.enforce(len(text))
    label = normalise(text).replace("''", '"')
    if re.search(r"(?:°|\bdeg) ?[CFС]\b", label):
        raise InputError(f"{quoted(label)} has a temperature with an offset, which can't be multiplied. Use K.")
    if rules.refuses_misleading:
        _refuse_unsettled(label, wanted)
    as_written = not rules.reads_phrases or (wanted is not None and wanted.dimension == DAMPING)
    readings = _readings(label if as_written else as_viscosity(label), rules)
    fitting = [r for r in readings if wanted is None or r.dimension == wanted.dimension]
    by_weight = bool(wanted and wanted.by_weight and not fitting)
    if wanted and by_weight:
        weights = (r for r in readings if r.dimension == wanted.dimension * _GRAVITY.dimension and len(r.atoms) > 1)
        fitting = [r._replace(factor=r.factor / _GRAVITY.factor, dimension=wanted.dimension) for r in weights]
    if wanted is not None and not fitting:
        reading = min(readings, key=_rank)
        given = Unit(label, 1.0, reading.dimension, reading.angle).noun
        raise InputError(f"{quoted(label)} is the unit of {given}, but this is {wanted.noun}. {_advice(wanted)}")
    best = min(fitting, key=_rank)
    rivals = {f"{r.factor:.9g}": r for r in fitting if r.doubt == best.doubt and r.dimension == best.dimension}
    if len(rivals) > 1:
        raise _ambiguous(label, " or ".join(_spellings(rivals)))
    factor, angle = _with_turns(best, label, wanted)
    if not _SMALLEST_FACTOR < factor < _LARGEST_FACTOR:
        raise InputError(f"{quoted(label)} is too large or too small a unit. Use a common one.")
    label = "in" if label == '"' else "1" + label if label.startswith("/") else label
    return Unit(label, factor, best.dimension, angle, best.names, by_weight)


def _spellings(rivals: dict[str, _Reading]) -> Iterator[str]:
    """Yield each rival reading as it can be typed, followed by its words and by its size, which is its key."""
    choices = zip(*(reading.choice for reading in rivals.values()), strict=True)
    doubtful = [k for k, own in enumerate(choices) if len({sense.atoms for sense in own}) > 1]
    for size, reading in rivals.items():
        text = spelled(reading.terms, reading.choice, doubtful)
        names = (part.name for k in doubtful for part in reading.choice[k].atoms)
        words = "".join(f"{name.replace('_', ' ')}, " for name in names if name not in text)
        yield f"{text} ({words}{size} in SI)"


def declared_unit(text: str) -> Unit:
    """Return the unit that a machine declares, for which an empty text means a plain number."""
    return parse_unit(text) if text else PLAIN


def _refuse_unsettled(label: str, wanted: Unit | None) -> None:
    """Refuse a unit that is often meant as something else than it says."""
    if wanted is None and label in UNSETTLED:
        raise _ambiguous(label, UNSETTLED[label], " here")
    if re.search(r"(?:° ?|\bdeg )R\b", label):
        raise InputError(f"{quoted(label)} has a temperature in Rankine or Réaumur. Use K.")
    if re.match(r"[Nn]m\^?3\b", label):
        raise InputError(f"{quoted(label)} counts gas at normal conditions. Give its real volume in m^3, or its mass.")
    if re.fullmatch(r"(?:mpa|Mpa|MPA)[-*. ]?(?i:s|sec)", label):
        raise _ambiguous(label, "mPa*s or MPa*s")


def _ambiguous(label: str, meanings: str, where: str = "") -> AmbiguousError:
    """Return the error that a unit may have any of these meanings."""
    return AmbiguousError(f"{quoted(label)} is ambiguous{where}: it may be {meanings}. Write the one that you mean.")


def _advice(wanted: Unit) -> str:
    """Return the sentence that suggests a unit of the wanted kind."""
    return f"Use a unit such as {wanted.label}." if wanted.label else "Leave the unit out."


def _with_turns(reading: _Reading, label: str, wanted: Unit | None) -> tuple[float, int]:
    """Return the factor and the power of the angle. Supply the turn that 1/min implies; refuse a stray angle."""
    expected = 1 if reading.dimension == RATE else None if wanted is None else wanted.angle
    if expected is None or reading.angle == expected:
        return reading.factor, reading.angle
    if reading.angle == 0 and _COUNTED & set(reading.names):
        return reading.factor * math.tau**expected, expected
    if reading.angle == 0 and reading.dimension == RATE:
        raise AmbiguousError(
            f"{quoted(label)} is ambiguous: it may be rad/s, or turns a second (Hz), which is 6.283 times as fast. "
            "Write rad/s, Hz or rpm."
        )
    only_radians = all(part.angle == 0 or part.name == "radian" for part in reading.atoms)
    if reading.dimension and reading.dimension != RATE and only_radians:
        return reading.factor, expected
    wanted = wanted or parse_unit("rpm")
    raise InputError(f"{quoted(label)} is not a unit of {wanted.noun}. {_advice(wanted)}")


def _readings(label: str, rules: UnitRules) -> list[_Reading]:
    """Return every combination of the meanings of the unit's words."""
    terms = _terms(label, single_words(label) if rules.reads_phrases else label)
    options = [rules.senses(word, own) for word, _, own in terms]
    for (word, _, _), found in zip(terms, options, strict=True):
        if not found:
            raise (AmbiguousError if ambiguity(word) else InputError)(f"{quoted(word)} {refusal(word)}")
    if math.prod(map(len, options)) > _MOST_READINGS:
        raise InputError(f"{quoted(label)} can be read in too many ways. Write it as N*m*s is written.")
    return [_combine(terms, choice) for choice in itertools.product(*options)]


def _combine(terms: list[Term], choice: tuple[Sense, ...]) -> _Reading:
    """Return the reading that gives the terms these meanings."""
    factor, dimension, angle = 1.0, NONE, Fraction(0)
    for term, sense in zip(terms, choice, strict=True):
        for part, power in zip(sense.atoms, atom_powers(term, sense), strict=True):
            factor *= part.factor ** float(power)
            dimension, angle = dimension * part.dimension**power, angle + part.angle * power
    return _Reading(sum(sense.doubt for sense in choice), factor, dimension, int(angle), tuple(terms), choice)


def _terms(label: str, words: str) -> list[Term]:
    """Return each word, with the power that division and parentheses give it, and with its own exponent."""
    text = re.sub(r"(?i)\bper\b", "/", words.replace("**", "^"))
    text = re.sub(r"(?i)\b([rcvs])\.p\.([ms])\b\.?", r"\1p\2", text)
    text = re.sub(r"(?i)\b(pounds?|lbs?|kilograms?|kg)[- ]force\b", lambda m: "kgf" if m[1][0] in "kK" else "lbf", text)
    unreadable = InputError(f"{quoted(label)} can't be read as a unit. Write it as mm, N*m or kg*m^2 are written.")
    terms: list[Term] = []
    groups: list[tuple[int, int]] = []  # the sign outside each open parenthesis, and its first term
    outer, sign, position = 1, 1, 0
    raisable: slice | int | None = None  # what an exponent here would apply to
    while position < len(text):
        token = _TOKEN.match(text, position)
        if token is None or len(terms) > _MOST_WORDS:
            raise unreadable
        position, exponent = token.end(), token[1] or token[2] or token[3]
        if exponent:
            if raisable is None or re.search(r"/0+$", exponent) or not 0 < abs(Fraction(exponent)) <= _HIGHEST_POWER:
                raise unreadable
            if isinstance(raisable, int):
                terms[raisable] = (*terms[raisable][:2], Fraction(exponent))
            else:
                terms[raisable] = [(word, power * Fraction(exponent), own) for word, power, own in terms[raisable]]
            raisable = None
        elif token["word"]:
            terms.append((token["word"], Fraction(outer * sign), Fraction(1)))
            sign, raisable = 1, len(terms) - 1
        elif token["mark"] == "(":
            groups.append((outer, len(terms)))
            outer, sign, raisable = outer * sign, 1, None
        elif token["mark"] == ")" and groups:
            outer, first = groups.pop()
            raisable = slice(first, None)
        elif token["mark"] == "/" and sign == 1:
            sign, raisable = -1, None
        elif token["mark"]:
            raise unreadable
    if groups or sign < 0 or not terms or any(abs(power * own) > _HIGHEST_POWER for _, power, own in terms):
        raise unreadable
    return terms
