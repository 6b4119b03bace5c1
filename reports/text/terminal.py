"""Prints lines and tables to a terminal with Rich. No text is read as markup, so a user's text stays as it is."""

from collections.abc import Container, Mapping, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from reports.tables.columns import Column
from reports.text.formatting import Grid, printable

_FILE_WIDTH = 250  # characters a line of a file or a pipe, so that tables are not squeezed into 80
_NOTE_WIDTH = 20  # characters kept for a design's note, which wraps if it is longer
_WRAP_WIDTH = 22  # a column of phrases may wrap if one has this many characters
_STYLES = {"FAILS": "bold red", "ok": "green", "at limit": "yellow"}


def console(stderr: bool = False) -> Console:
    """Return the console for standard output, or for standard error."""
    own = Console(stderr=stderr, highlight=False)
    return own if own.is_terminal else Console(stderr=stderr, highlight=False, width=_FILE_WIDTH)


def say(out: Console, text: str = "", style: str = "") -> None:
    """Print one line in a Rich style, without wrapping it."""
    out.print(Text(printable(text), style), soft_wrap=True)


def show_grid(out: Console, grid: Grid, right: Container[int] = (), marked: int | None = None) -> None:
    """Print a table without its empty columns. The columns in `right` are aligned right, and row `marked` is bold."""
    has_header = any(grid.header)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True, show_header=has_header)
    filled = [k for k in range(len(grid.header)) if any(row[k] for row in grid.rows)]
    for k in filled:
        cells, heading = [row[k] for row in grid.rows], Text(printable(grid.header[k]))
        whole = not any(" " in cell for cell in cells) or max(map(len, cells)) < _WRAP_WIDTH
        table.add_column(heading, justify="right" if k in right else "left", overflow="fold", no_wrap=whole)
    for number, row in enumerate(grid.rows):
        texts = (Text(printable(row[k]), _STYLES.get(row[k], "")) for k in filled)
        table.add_row(*texts, style="bold" if number == marked else "")
    with out.capture() as captured:
        out.print(table)
    out.file.write("".join(line.rstrip() + "\n" for line in captured.get().splitlines()))


def show_heading(out: Console, title: str) -> None:
    """Print a bold line after a blank one."""
    say(out)
    say(out, title, "bold")


def show_list(out: Console, title: str, lines: Sequence[str], style: str = "") -> None:
    """Print indented lines under a heading, or nothing if there are none."""
    if lines:
        show_heading(out, title)
        say(out, "\n".join(f"  {line}" for line in lines), style)


def show_designs(out: Console, noun: str, table: Sequence[Column], rows: Mapping[int, tuple[int, str]]) -> None:
    """Print some rows of a table of designs. `rows` gives, by index, each one's number under `noun` and its note.

    If the table is too wide, long names are broken over lines. Columns that still don't fit go into another, below.
    """
    numbers, notes = [str(number) for number, _ in rows.values()], [note for _, note in rows.values()]
    groups: list[list[tuple[str, list[str]]]] = [[]]
    used = start = max(map(len, (noun, *numbers))) + 2 + min(_NOTE_WIDTH, max(map(len, notes)))
    crowded = start + sum(max(len(c.name), *(len(c.text(row)) for row in rows)) + 2 for c in table) > out.width
    for column in table:
        name = column.name.replace("_", "_\n").replace(" ", "\n") if crowded else column.name
        heading, cells = f"{name}\n{column.unit.pretty}", [column.text(row) for row in rows]
        width = max(map(len, (*heading.split("\n"), *cells))) + 2
        if used + width > out.width and groups[-1]:
            groups, used = [*groups, []], start
        groups[-1].append((heading, cells))
        used += width
    for group in groups:
        shown = [(f"{noun}\n", numbers), *group, ("", notes if group is groups[-1] else [""] * len(rows))]
        grid = Grid(tuple(heading for heading, _ in shown), list(zip(*(cells for _, cells in shown), strict=True)))
        say(out)
        show_grid(out, grid, range(len(shown) - 1), notes.index("recommended") if "recommended" in notes else None)
