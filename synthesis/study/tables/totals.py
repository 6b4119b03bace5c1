"""Finds the rows of a table that only sum up or average the others, so that they are not read as data."""

import re
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from synthesis import caps
from synthesis.errors import InputError
from synthesis.study.tables.cells import Cell, Row, cell_at, is_numeric
from synthesis.study.units.quantities import LARGEST_VALUE, Notation, split_quantity

# The words for a sum and for a mean, in many languages.
_SUMS = (
    "(?:grand |sub-?)?totals?|sum|summe|gesamt(?:summe)?|insgesamt|zwischensumme|totale|totaal|totalt|totales|"
    "sous-total|total g[ée]n[ée]ral|total geral|somme|somma|suma|soma|summa|razem|ogółem|łącznie|celkem|součet|spolu|"
    "összesen|összeg|ukupno|skupaj|yhteensä|i alt|kokku|iš viso|kopā|(?:genel )?toplam|jumlah|tổng(?: cộng)?|σύνολο|"
    "итого?|общий итог|всего|сумма|разом|всього|усього|сума|підсумок|общо|укупно|"
    "合计|总计|小计|总和|共计|合計|總計|総計|小計|計|합계|총계|소계|รวม|कुल|المجموع|الإجمالي|סה.כ|σ|∑"
)
_MEANS = (
    "averages?|avg|mean|median|mittelwert|durchschnitt|moyenne|promedio|gemiddelde|średnia|průměr|priemer|átlag|"
    "medelvärde|gennemsnit|gjennomsnitt|keskiarvo|ortalama|prosjek|среднее(?: значение)?|середнє|平均[值値]?|평균"
)
_SUM = re.compile(rf"(?:{_SUMS})[\s.:：]*", re.IGNORECASE)
_MEAN = re.compile(rf"(?:{_MEANS})[\s.:：]*", re.IGNORECASE)
# A label that only contains one of these words may as well name a part, so its row's numbers must agree too.
_MAYBE = re.compile(rf"\b(?:{_SUMS}|{_MEANS}|m[eé]dia|medie|mittel|snitt|ø)\b", re.IGNORECASE)
_STATISTIC = re.compile(r"(?:m[iaá][nx](?:imum|imo)?|мин|макс|count|anzahl|st(?:d|dev|d\.? dev))[\s.:]*", re.IGNORECASE)
_LONGEST_FOOT = 8  # rows at a table's end that may be a block of statistics: sum, mean, min, max and the like
_SUM_TOLERANCE = 1e-6
"""The relative difference within which a number is its column's sum. It allows for round-off only."""
_MEAN_TOLERANCE = 5e-3
"""The same for a mean, which may be rounded to three digits."""


class Totals(NamedTuple):
    """The indices of the rows that surely are totals, and of those that may be, which are kept with a warning."""

    sure: set[int]
    doubtful: set[int]


def find_totals(rows: Sequence[Row], notation: Notation) -> Totals:
    """Return the rows that are totals. `notation` says which decimal mark the cells have.

    A word for a sum marks a row anywhere. Near the end, so does a word for a mean, or numbers that are the sums of the
    rows above.
    """
    found = Totals(set(), set())
    labelled = [i for i, cell in enumerate(rows[0]) if not is_numeric(cell)]
    for position in labelled[:2]:
        cells = [cell_at(row, position) for row in rows]
        if words := {c for c in set(cells) if isinstance(c, str) and not c[-1:].isdigit() and _SUM.fullmatch(c)}:
            found.sure.update(i for i, cell in enumerate(cells) if i and cell in words)
    foot = range(max(1, len(rows) - _LONGEST_FOOT), len(rows))
    found.sure.update(i for i in foot if _has(rows[i], _SUM))
    means = {i for i in foot if _has(rows[i], _MEAN)}
    statistics = {i for i in foot if _has(rows[i], _STATISTIC)}
    start = len(rows)  # of the closing block of statistics
    while start - 1 in found.sure or start - 1 in means | statistics:
        start -= 1
    if start > 1 and (found.sure | means) & set(range(start, len(rows))):
        found.sure.update(range(start, len(rows)))
    if len(rows) > caps.CATALOGUE_ROWS.most:
        return found  # the arithmetic would be slow on so long a table
    for index in (i for i in foot if i not in found.sure):
        above = [row for i, row in enumerate(rows[:index]) if i not in found.sure]
        sums, averages = _agreeing(rows[index], above, notation)
        if not (sums or averages):
            continue
        label = next((str(cell) for cell in rows[index] if cell != "" and not is_numeric(cell)), "")
        is_word = len(label) > 1 and not re.search(r"\d", label)
        nameless = not label and any(all(cell_at(row, i) != "" for row in above) for i in labelled)
        is_last = all(i in found.sure or _agreeing(rows[i], above, notation)[1] for i in range(index + 1, len(rows)))
        by_word = is_word and (_MAYBE.search(label) or label.endswith(":") or index - 1 in found.sure)
        by_numbers = len(above) > 2 and ((nameless and sums) or (is_word and sums > 1))
        if is_last and (by_word or by_numbers):
            found.sure.add(index)
        elif is_last and sums and (len(above) > 2 or (is_word and len(label) > 3)):
            found.doubtful.add(index)
    return found


def _has(row: Row, word: re.Pattern[str]) -> bool:
    """Return whether one of the row's cells is this word."""
    return any(isinstance(cell, str) and word.fullmatch(cell) for cell in row)


def _agreeing(row: Row, above: Sequence[Row], notation: Notation) -> tuple[int, int]:
    """Return how many of the row's numbers are their column's sum, and how many its mean: 0 and 0 if any is neither."""
    sums = means = 0
    for position, cell in enumerate(row):
        if not (value := _number(cell, notation)):
            continue
        column = [n for other in above if (n := _number(cell_at(other, position), notation)) is not None]
        if len(column) < 2:
            return 0, 0
        if abs(sum(column) - value) <= _SUM_TOLERANCE * abs(value):
            sums += 1
        elif abs(fmean(column) - value) <= _MEAN_TOLERANCE * abs(value):
            means += min(column) < max(column)
        else:
            return 0, 0
    return sums, means


def _number(cell: Cell, notation: Notation) -> float | None:
    """Return a cell's number without its unit, or None if it has none."""
    if not isinstance(cell, str):
        return cell if abs(cell) < LARGEST_VALUE else None  # so that no sum overflows
    try:
        return _number(split_quantity(cell, notation=notation)[0], notation) if is_numeric(cell) else None
    except InputError:
        return None
