"""The data of the report's explorer, a scatter plot, parallel coordinates and a table of the designs.

All numbers are formatted here, so that `templates/explorer.js` only shows and filters them.

The featured design is the one that the report describes in full. A `Column` is one quantity, with its value for each
design. `result.supplied` names the inputs that differ from design to design, such as a search's variables.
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
    """Return the explorer's data, ready for JSON, for the designs whose indices are `rows`.

    - "columns": the quantities to plot, which are those of `table` and any other that varies. Each has a value and a
      formatted text for each of `rows`.
    - "table": the positions in "columns" of those that the table shows.
    - "axes": the positions in "columns" that the scatter plot starts with, objectives first. A colour of −1 is none.
    - "designs": each design's name, its reason to fail if any, the rows of its table of limits, and its `lines`.
    - "featured": the featured design's position in "designs".
    - "template": the study file (the TOML input) into which the browser puts a design's `lines`, for download.

    A design is named by its row in the user's table if it came from one, and else by its index.
    """
    study, designs = result.study, result.designs
    in_table = [column.name for column in table]
    plottable = [c for c in columns.every(study, designs, result.supplied) if c.name in in_table or c.varies]
    names = [column.name for column in plottable]
    goals = [names.index(column.name) for column in columns.objectives(study, designs)]
    axes = list(dict.fromkeys([*goals, *range(len(plottable))]))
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
            for column in plottable
        ],
        "table": [names.index(name) for name in in_table],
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
