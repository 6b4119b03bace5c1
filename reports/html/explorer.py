"""The data of the page's explorer. All formatting is done here, so the script only shows and filters."""

from collections.abc import Sequence
from importlib import resources

import numpy as np

from reports.tables import columns
from reports.tables.columns import Column
from reports.text import phrases
from synthesis.results.result import Result
from synthesis.store.writing import numbers
from synthesis.study.writing import design_lines, template

MOST_DESIGNS = 2000


def plotly_script() -> str:
    return (resources.files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")


def shown_rows(result: Result, featured: int) -> list[int]:
    """Of a very long table, the featured design and the first others."""
    return sorted({featured, *range(min(len(result.designs), MOST_DESIGNS))})


def table_columns(result: Result) -> list[Column]:
    return columns.main(result.study, result.designs, columns.chosen(result.study, result.supplied))


def explorer_data(result: Result, table: Sequence[Column], rows: Sequence[int], featured: int) -> dict[str, object]:
    study, designs = result.study, result.designs
    main = [column.name for column in table]
    every = [c for c in columns.every(study, designs, result.supplied) if c.name in main or c.varies]
    names = [column.name for column in every]
    goals = [names.index(column.name) for column in columns.objectives(study, designs)]
    axes = list(dict.fromkeys([*goals, *range(len(every))]))
    return {
        "featured": list(rows).index(featured),
        "columns": [
            {
                "name": column.name,
                "unit": column.unit.pretty,
                "choices": column.choices,
                "values": numbers(column.values[np.array(rows)]),
                "texts": [column.text(row) for row in rows],
            }
            for column in every
        ],
        "table": [names.index(name) for name in main],
        "axes": {"x": axes[0], "y": axes[min(1, len(axes) - 1)], "colour": goals[2] if len(goals) > 2 else -1},
        "template": template(study, result.supplied),
        "designs": [
            {
                "index": row,
                "name": f"Design {row}" if result.rows is None else f"Row {result.rows[row]}",
                "failure": designs.failure(row),
                "limits": phrases.limit_rows(study, designs, row),
                "lines": design_lines(study, {name: designs.values[name].item(row) for name in result.supplied}),
            }
            for row in rows
        ],
    }
