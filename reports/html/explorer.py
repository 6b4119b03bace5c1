"""The data of the report's explorer, a scatter plot, parallel coordinates and a table of the designs.

All numbers are formatted here, so that `templates/explorer.js` only shows and filters them.
"""

from collections.abc import Sequence
from importlib import resources

import numpy as np

from reports.tables import columns
from reports.tables.columns import Column
from reports.text import design
from synthesis.results.result import Result
from synthesis.store.writing import numbers
from synthesis.study.writing import design_lines, template

MOST_DESIGNS = 2000  # the plots are SVG, which a browser redraws slowly with many more


def plotly_script() -> str:
    """Return the source of plotly.js, for a page to embed so that it works offline."""
    return (resources.files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")


def shown_rows(result: Result, featured: int) -> list[int]:
    """Return the indices of the designs to explore: the first `MOST_DESIGNS`, and the featured one."""
    return sorted({featured, *range(min(len(result.designs), MOST_DESIGNS))})


def data(result: Result, table: Sequence[Column], rows: Sequence[int], featured: int) -> dict[str, object]:
    """Return the explorer's data, ready for JSON, for the designs in `rows`.

    The plots can show the columns of `table`, and any other that varies. They start with the objectives on their axes.
    A design's `lines`, put into `template`, make its study file.
    """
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
                "limits": design.limit_rows(study, designs, row),
                "lines": design_lines(study, {name: designs.values[name].item(row) for name in result.supplied}),
            }
            for row in rows
        ],
    }
