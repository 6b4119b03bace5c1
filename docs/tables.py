"""Rewrites the tables in the docs that come from the declarations. Run it with `make docs`."""

import re
from pathlib import Path

from reports.text import listing
from reports.text.phrases import Grid
from synthesis import caps
from synthesis.machines import find_machine

PAGES = sorted(Path(__file__).parent.rglob("*.md"))

_TABLE = re.compile(r"(<!-- generated: (.+?) -->\n).*?(<!-- end -->)", re.DOTALL)


def _grid(name: str) -> Grid:
    if name == "caps":
        stated = (cap for cap in vars(caps).values() if isinstance(cap, caps.Cap))
        return Grid(("at most", "of"), [(f"{cap.most:,}", cap.what) for cap in stated])
    machine, table = name.split()
    grid = listing.tables(find_machine(machine))[table]
    return grid._replace(rows=[(f"`{first}`", *rest) for first, *rest in grid.rows])


def with_current_tables(text: str) -> str:
    def table(match: re.Match[str]) -> str:
        header, rows = _grid(match[2])
        lines = (" | ".join(cell.replace("*", "·") for cell in row) for row in (header, ["---"] * len(header), *rows))
        return match[1] + "".join(f"| {line} |\n" for line in lines) + match[3]

    return _TABLE.sub(table, text)


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(with_current_tables(page.read_text(encoding="utf-8")), encoding="utf-8")
