"""The parser of a number with its unit, as people type it in any locale: "1 200,5 kg", "1 1/2 in", "€5", "7×10⁵ Pa".

A number that reads differently in two locales, as 1,200 does, is refused unless its file shows which is meant.
"""

import math
import re
from typing import Literal, NamedTuple

from synthesis import caps
from synthesis.errors import InputError, quoted
from synthesis.study.units.currencies import SPELLING
from synthesis.study.units.dimension import PLAIN, Unit
from synthesis.study.units.parsing import normalise, parse_unit

# What a file's numbers show its decimal mark to be. "typed" is a study or a command line: a point is
# always decimal there, and a comma is decimal unless it could separate thousands. A "grouped" file
# has shown, by a number such as 1,200.5, that its other mark separates thousands.
Notation = Literal["typed", "point", "comma", "grouped point", "grouped comma", "unsure"]

_DIGITS = r"\d{1,3}(?:[ '_]\d{3})+(?![\d/])(?:[.,]\d+)?|\d[\d.,]*|[.,]\d+"
_QUANTITY = re.compile(
    rf"""(?P<sign>[+-])?\ ?
    (?: (?:(?P<whole>\d+)[ -])? (?P<above>\d+)/(?P<below>\d+)
      | 10(?:\^|\*\*)\(?(?P<bare_power>[+-]?\d+)\)?
      | (?P<digits>{_DIGITS})
        (?:[eE](?P<exponent>[+-]?\d+) | \ ?[*xX]\ ?10(?:\^|\*\*)\(?(?P<power>[+-]?\d+)\)?)?
    )\ ?\*?\ ?(?P<unit>.*)""",
    re.VERBOSE | re.ASCII,
)
_CURRENCY_FIRST = re.compile(rf"([+-]?)({SPELLING}|Ft)(?:\.(?= )|(?<=Rs)\.)? ?(?=[+-]? ?[\d.,])")
_DECIMAL_OR_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")  # as 1,200
LARGEST_VALUE = 1e100
"""The bound on a value in SI. It is far above any real one, and a product of three such is still finite."""


class Measure(NamedTuple):
    """A value in SI, with the unit that it was written in."""

    value: float
    unit: Unit | None  # as written, if it was


def read_quantity(
    raw: object, wanted: Unit | None, notation: Notation = "typed", implied: Unit | None = None
) -> Measure:
    """Convert a number, or a text with a number and a unit, to SI.

    The unit must have the dimension of `wanted`, if that is given. `implied` is the unit of a number that has none, as
    from a table's header.
    """
    if isinstance(raw, bool) or not isinstance(raw, int | float | str):
        raise InputError(f'{quoted(raw)} is not a number. Write a number with its unit, like "{_example(wanted)}".')
    if isinstance(raw, str):
        if wanted == PLAIN and (ratio := re.fullmatch(r"([\d.,]+) ?: ?1", raw.strip())):
            raw = ratio[1]
        number, label = split_quantity(raw, notation, wanted)
    else:
        number, label = (float(raw) if abs(raw) < 1e308 else math.inf), ""
    unit = parse_unit(label, wanted) if label else implied
    if unit is None and wanted is not None and (wanted.dimension or wanted.is_angle) and number != 0:
        fix = f'Write it like "{number:g} {wanted.label}".'
        raise InputError(f"{number:g} needs a unit, as this is {wanted.noun}. {fix}")
    value = number * (unit or PLAIN).factor
    if not abs(value) < LARGEST_VALUE:
        raise InputError(f"{quoted(raw)} is not a finite number below 1e100. Give a real value.")
    return Measure(value, unit)


def split_quantity(text: str, notation: Notation = "typed", wanted: Unit | None = None) -> tuple[float, str]:
    """Return a quantity's number and the text of its unit. `wanted` serves only for an error's example."""
    caps.QUANTITY_LENGTH.enforce(len(text))
    currency, match = _match(text)
    if match is None or (match["below"] and not int(match["below"])):
        raise InputError(f'{quoted(text)} is not a number. Write it like "{_example(wanted)}".')
    if match["above"]:
        number = int(match["whole"] or 0) + int(match["above"]) / int(match["below"])
    else:
        exponent = match["exponent"] or match["power"] or match["bare_power"]
        # Nobody separates thousands in front of an exponent, so there a point is decimal.
        digits = _plain_digits(match["digits"] or "1", "typed" if exponent and notation == "unsure" else notation)
        number = float(f"{digits}e{exponent or 0}")
    return -number if match["sign"] == "-" else number, currency + match["unit"]


def _match(text: str) -> tuple[str, re.Match[str] | None]:
    """Return the currency that stands before the number, if one does, and the match of the rest."""
    text = normalise(text)
    if first := _CURRENCY_FIRST.match(text):
        return "HUF" if first[2] == "Ft" else first[2], _QUANTITY.fullmatch(first[1] + text[first.end() :])
    return "", _QUANTITY.fullmatch(text)


def decimal_mark(text: str) -> str | None:
    """Return a cell's decimal mark, if it has a number with one that can be read in only one way."""
    match = _match(text)[1] if len(text) <= caps.QUANTITY_LENGTH.most else None
    digits = match["digits"] if match else None
    if not match or not digits or (_DECIMAL_OR_THOUSANDS.fullmatch(digits) and not match["exponent"]):
        return None
    marks = re.findall("[.,]", digits)
    return marks[-1] if marks and marks.count(marks[-1]) == 1 and digits[-1].isdigit() else None


def _plain_digits(digits: str, notation: Notation) -> str:
    """Return a number's digits with a decimal point and no thousands separators. Raise if they are ambiguous."""
    if either := _DECIMAL_OR_THOUSANDS.fullmatch(digits):
        mark = either[1]
        decimal, thousands = digits.replace(",", "."), digits.replace(mark, "")
        if notation.endswith(("typed", "point") if mark == "." else "comma"):
            return decimal
        if notation.startswith("grouped"):
            return thousands
        raise InputError(
            f"{digits} is ambiguous: it may be {float(decimal):g} or {thousands}. "
            "Write the one that you mean, with no mark between the thousands."
        )
    plain = re.sub("[ '_]", "", digits)
    if re.fullmatch(r"\d*[.,]?\d*", plain):
        return plain.replace(",", ".")
    for group, mark in (",.", ".,"):
        if re.fullmatch(rf"[1-9]\d{{0,2}}(\{group}\d{{3}})+(\{mark}\d*)?", plain):
            return plain.replace(group, "").replace(mark, ".")
    raise InputError(f"{digits} is not a number. Write it with one decimal mark, like 1200.5.")


def _example(wanted: Unit | None) -> str:
    """Return an example of a valid quantity, for a message."""
    return f"1.5 {'mm' if wanted is None else wanted.label}".strip()
