"""A machine's own tables, such as the loads on its foundation, as rows of text in the study's units."""

from collections.abc import Mapping

from objectives.machine import Columns, Series
from reports.tables import columns
from reports.text.formatting import Grid
from synthesis.study.study import Study
from synthesis.study.units.dimension import format_number


def grid(study: Study, cases: Mapping[str, Columns]) -> Grid:
    """Return one table from its columns in each case. If there are several cases, a first column names them."""
    header, rows = list[str](), list[tuple[str, ...]]()
    for case, own in cases.items():
        cells: dict[str, tuple[str, ...]] = {}
        for name, column in own.items():
            if isinstance(column, Series):
                shown = columns.of_series(study, name, column)
                heading = f"{name} [{shown.unit.label}]" if shown.unit.label else name
                cells[heading] = tuple(
                    format_number(value) if value == value else "" for value in shown.values.tolist()
                )
            else:
                cells[name] = column
        header = header or list(cells)
        lead = (case or "nominal",) if len(cases) > 1 else ()
        rows += [(*lead, *row) for row in zip(*cells.values(), strict=True)]
    return Grid(("case", *header) if len(cases) > 1 else tuple(header), rows)
