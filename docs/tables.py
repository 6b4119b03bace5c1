"""Rewrites the tables in the docs that come from the code's declarations. `make docs` runs it.

Such a table stands between `<!-- generated: NAME -->` and `<!-- end -->`.
"""

import re
from pathlib import Path

from reports.text import listing
from reports.text.formatting import Grid
from synthesis import caps
from synthesis.machines import find_machine

PAGES = sorted(Path(__file__).parent.rglob("*.md"))

_TABLE = re.compile(r"(<!-- generated: (.+?) -->\n).*?(<!-- end -->)", re.DOTALL)
_MARKDOWN = str.maketrans({"*": "·", "|": r"\|"})  # these would start emphasis and end a cell


def _grid(name: str) -> Grid:
    """Return the table called "caps", of the caps on a study's size, or one of a machine, such as "tumbler outputs"."""
    if name == "caps":
        stated = (cap for cap in vars(caps).values() if isinstance(cap, caps.Cap))
        return Grid(("at most", "of"), [(f"{cap.most:,}", cap.what) for cap in stated])
    machine, table = name.split()
    grid = listing.tables(find_machine(machine))[table]
    return grid._replace(rows=[(f"`{first}`", *rest) for first, *rest in grid.rows])


def with_current_tables(text: str) -> str:
    """Return a page's Markdown with each generated table written afresh."""

    def table(match: re.Match[str]) -> str:
        header, rows = _grid(match[2])
        lines = (
            " | ".join(cell.translate(_MARKDOWN) for cell in row) for row in (header, ["---"] * len(header), *rows)
        )
        return match[1] + "".join(f"| {line} |\n" for line in lines) + match[3]

    return _TABLE.sub(table, text)


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(with_current_tables(page.read_text(encoding="utf-8")), encoding="utf-8")
