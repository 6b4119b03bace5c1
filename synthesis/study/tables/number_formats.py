"""The parser of a spreadsheet's number formats, which can change what a cell means.

A format may add a percentage (`0%`), a unit (`0 "mm"`), a scale (`0.0,` shows thousands) or a label's text (`"A"000`).
"""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from synthesis.errors import InputError, quoted
from synthesis.study.tables.cells import SCALED, Cell, two_units, unbracketed
from synthesis.study.units.currencies import SPELLING
from synthesis.study.units.parsing import is_unit, parse_unit

_TOKEN = re.compile(
    r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|[_*].|\[[^\]]*\]|((?i:General)|[Ee][+-]|/(?=[\d?#])[1-9]*|.)', re.DOTALL
)
_CODE = re.compile(r"[0#?.,@]|(?i:General)|[Ee][+-]|/\d*")
_DIGITS = ("0", "#", "?")
_CURRENCY = re.compile(rf"(?<![^\W\d]){SPELLING}(?![^\W\d])|[€$£]")
_MULTIPLES = ("k", "K", "M", "Mio", "Mio.", "Tsd", "Tsd.", "тыс.", "млн")
_is_unit = lru_cache(maxsize=1000)(is_unit)  # it is asked for every cell


class Format(NamedTuple):
    """A parsed number format.

    `before` and `after` are the text around the number, and `digits` its placeholders, with any text among them. The
    number that is shown is the stored one divided by `scale`.
    """

    percent: bool = False
    unit: str = ""
    scale: float = 1.0
    before: str = ""
    digits: tuple[str, ...] = ()
    after: str = ""

    def cell(self, value: float, heading: str = "") -> Cell:
        """Return the cell for a stored value, in a column whose heading has the unit `heading`.

        The result is a number in the heading's unit, or a text with its own unit, or a placeholder that is refused when
        it is read: `SCALED` for a scale with no unit, and `two_units` where format and heading disagree.
        """
        if self.percent:  # a cell shown as 8 % holds 0.08; saying so keeps a header's [%] from being applied twice
            return f"{value * 100:.15e} %"
        if not self.unit:
            return value if self.scale == 1 else SCALED
        if not _is_unit(heading):
            return f"{value / self.scale:.15e} {self.unit}"
        ratio = _ratio(self.unit, heading)
        if math.isclose(ratio, 1):
            return value / self.scale
        if math.isclose(ratio, self.scale):  # newtons that are shown in thousands, as kN
            return value
        return two_units(value / self.scale, self.unit, heading)

    def label(self, value: float) -> str:
        """Return the text that the spreadsheet shows for a value."""
        number = _fill_placeholders(self.digits, abs(value) / self.scale)
        return f"{'-' if value < 0 else ''}{self.before}{number}{self.after}".strip()

    def ignored(self, heading: str) -> str:
        """Describe any text of the format that a reader may take for the cell's unit, but that is not read as one."""
        if money := _CURRENCY.search(f"{self.before} {self.after}"):
            named = _CURRENCY.search(heading)
            agrees = not heading or (named and math.isclose(_ratio(money[0], named[0]), 1))
            return "" if agrees else f"the currency {money[0]}"
        before, after = unbracketed(self.before), unbracketed(self.after)
        if not self.unit and after not in ("k", "K", "M") and any(map(str.isalpha, after)):
            return f"{quoted(after)} after the number"
        return f"{quoted(before)} before the number" if not (heading or self.unit) and _is_unit(before) else ""


@lru_cache(maxsize=1000)
def read_format(text: str) -> Format:
    """Parse the first section of a format, that of positive numbers. Each comma after the digits divides by 1000."""
    pieces: list[str] = []
    codes: list[int] = []  # which pieces stand for the number
    for literal, escaped, currency, plain in _TOKEN.findall(text):
        if plain == ";":
            break
        if plain == "%":
            return Format(percent=True)
        is_mark = plain in (".", ",", "/")  # part of the number only where it touches it
        if _CODE.fullmatch(plain) and (not is_mark or codes[-1:] == [len(pieces) - 1] or (plain == "." and not codes)):
            codes.append(len(pieces))
        pieces.append(literal or escaped or currency or plain)
    if not codes:
        return Format()
    first, end = codes[0], codes[-1] + 1
    before, after = "".join(pieces[:first]), "".join(pieces[end:])
    commas = re.search(r"[0#?](,+)(?![,0#?])", "".join(pieces[i] for i in codes))
    scale = 1000.0 ** min(len(commas[1]), 10) if commas else 1.0
    digits = tuple(pieces[i] if i in codes else f"'{pieces[i]}" for i in range(first, end))
    unit = "%" if unbracketed(before) == "%" else unbracketed(after)  # Turkish puts the sign first
    if commas and unit in _MULTIPLES:
        return Format()
    if _CURRENCY.search(f"{before} {after}") or not _is_unit(unit):
        unit = ""
    is_coded = digits[:2] == ("0", "0") or any(piece.startswith("'") for piece in digits)
    if not ((before + after).strip() or is_coded):
        return Format(scale=scale)
    return Format(unit=unit, scale=scale, before=before, digits=digits, after=after)


def _fill_placeholders(digits: tuple[str, ...], value: float) -> str:
    """Return the placeholders with a value's digits in them. Text among them starts with an apostrophe."""
    if not all(piece in (*_DIGITS, ".", ",") or piece.startswith("'") for piece in digits):
        return f"{value:.15g}"
    point = digits.index(".") if "." in digits else len(digits)
    head, tail = digits[:point], [piece for piece in digits[point:] if piece in _DIGITS]
    whole, _, decimals = f"{value * (1 + 1e-15):.{len(tail)}f}".partition(".")  # a spreadsheet rounds halves up
    decimals = decimals.rstrip("0").ljust(tail.count("0"), "0")
    whole = whole.lstrip("0").rjust(head.count("0"), "0")
    shown = ""
    if re.search(r",[0#?]", "".join(head)) and whole:
        whole = f"{int(whole):,}"
    else:
        for piece in reversed(head):
            if piece in _DIGITS:
                whole, shown = whole[:-1], whole[-1:] + shown
            elif piece != ",":
                shown = piece[1:] + shown
    return whole + shown + (f".{decimals}" if decimals else "")


@lru_cache(maxsize=1000)
def _ratio(unit: str, heading: str) -> float:
    """Return how many of the heading's unit make one `unit`, or NaN if they measure different things."""
    if unit == heading:
        return 1.0
    for one, other, power in ((unit, heading, 1), (heading, unit, -1)):  # either may settle that lb is a force
        try:
            wanted = parse_unit(other)
            found = parse_unit(one, wanted)
        except InputError:
            continue
        if found.dimension == wanted.dimension:
            return float((found.factor / wanted.factor) ** power)
    return math.nan
