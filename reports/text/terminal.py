"""Results as tables for a terminal. All text goes through `say` or `show_grid`, so none is read as markup."""

from collections.abc import Iterable, Sequence

import numpy as np
from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from reports.tables import columns
from reports.tables.columns import Column
from reports.text import calculation, fit, parts, phrases
from reports.text.phrases import Grid, count, printable
from synthesis.results.findings import Unchecked
from synthesis.results.result import Result, Simulation, Sweep
from synthesis.study.study import Study

_FRONT_ROWS = 12
_SWEEP_ROWS = 21
_CHECKED_ROWS = 200
_DETAILED_ROWS = 3
_STYLES = {"FAILS": "bold red", "ok": "green", "at limit": "yellow"}


def console(stderr: bool = False) -> Console:
    """Output that goes to a file or a pipe is not squeezed into 80 columns."""
    own = Console(stderr=stderr, highlight=False)
    return own if own.is_terminal else Console(stderr=stderr, highlight=False, width=250)


def say(out: Console, text: str = "", style: str = "") -> None:
    out.print(Text(printable(text), style), soft_wrap=True)


def show_grid(out: Console, grid: Grid, right: Iterable[int] = (), marked: int | None = None) -> None:
    table = Table(
        box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True, show_header=any(grid.header)
    )
    numeric = set(right)
    filled = [k for k in range(len(grid.header)) if any(row[k] for row in grid.rows)]
    for k in filled:
        cells = [row[k] for row in grid.rows]
        whole = not any(" " in cell for cell in cells) or max(map(len, cells)) < 22
        table.add_column(
            Text(printable(grid.header[k])), justify="right" if k in numeric else "left", overflow="fold", no_wrap=whole
        )
    for number, row in enumerate(grid.rows):
        cells = [row[k] for k in filled]
        table.add_row(
            *(Text(printable(c), _STYLES.get(c, "")) for c in cells), style="bold" if number == marked else ""
        )
    with out.capture() as captured:
        out.print(table)
    out.file.write("".join(line.rstrip() + "\n" for line in captured.get().splitlines()))


def _section(out: Console, title: str) -> None:
    say(out)
    say(out, title, "bold")


def _title(out: Console, study: Study) -> None:
    say(out, f"{study.title} ({phrases.subtitle(study)})", "bold")


def _show_designs(
    out: Console, first: tuple[str, list[str]], table: Sequence[Column], rows: Sequence[int], notes: list[str]
) -> None:
    """Long names are broken over lines. Columns that still don't fit go into a second table, below."""
    groups: list[list[tuple[str, list[str]]]] = [[]]
    used = start = max(map(len, (first[0], *first[1]))) + 2 + min(20, max(map(len, notes)))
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
        shown = [(f"{first[0]}\n", first[1]), *group, ("", notes if group is groups[-1] else [""] * len(rows))]
        grid = Grid(tuple(heading for heading, _ in shown), list(zip(*(cells for _, cells in shown), strict=True)))
        say(out)
        show_grid(out, grid, range(len(shown) - 1), notes.index("recommended") if "recommended" in notes else None)


def _show_limits(out: Console, result: Result, index: int) -> None:
    if rows := phrases.limit_rows(result.study, result.designs, index):
        say(out)
        show_grid(
            out, Grid(("limit", "value", "must be", "margin", "verdict", ""), [tuple(row) for row in rows]), (1, 3)
        )


def _show_design(out: Console, result: Result, index: int, names: Iterable[str], goals: bool = True) -> None:
    study, designs = result.study, result.designs
    objectives = phrases.objective_rows(study, designs, index) if goals else []
    others = [name for name in names if name not in designs.objectives]
    rows = [(row.name, row.value, "") for row in phrases.value_rows(study, designs, index, others)]
    if rows or objectives:
        show_grid(out, Grid(("", "", ""), [*rows, *map(tuple, objectives)]))


def show_result(out: Console, result: Result) -> None:
    result = result.as_printed
    _title(out, result.study)
    if line := phrases.replaced_line(result):
        say(out, line)
    if result.command == "check":
        _show_check(out, result)
    elif result.fit:
        _show_fit(out, result)
    else:
        _show_search(out, result)


def _show_unchecked(out: Console, unchecked: Iterable[Unchecked]) -> None:
    if lines := phrases.unchecked_lines(unchecked):
        _section(out, "Not checked")
        say(out, "\n".join(f"  {line}" for line in lines), "yellow")


def _show_parts(out: Console, result: Result) -> None:
    if result.parts:
        _section(out, parts.title(result, result.recommended or 0))
    for line in result.parts:
        say(out, f"  {parts.heading(line)}")
        for label, figures in parts.groups(line).items():
            out.print(Padding(Text(printable(f"{label}: {parts.listed(figures)}")), (0, 0, 0, 4), expand=False))
    if result.notes:
        _section(out, "Before you build")
        say(out, "\n".join(f"  {note.text}" for note in result.notes))


def _show_questions(out: Console, study: Study) -> None:
    """They are warnings too, but those may have scrolled away, or gone to another stream."""
    if study.questions:
        _section(out, "The verdict rests on formulas that may be wrong")
        say(out, "\n".join(f"  {question}" for question in study.questions), "yellow")


def _show_working(out: Console, result: Result, index: int) -> None:
    if workings := calculation.workings(result.study, result.designs, index):
        _section(out, "The working" + (f" of row {result.rows[index]}" if result.rows is not None else ""))
    for name, lines, note in workings:
        for number, line in enumerate(lines):
            say(
                out,
                f"  {' ' * len(name.text) if number else name.text} = {line.text}"
                + f"    {note}" * bool(note and not number),
            )


def _show_proof(out: Console, result: Result, index: int) -> None:
    if proof := result.proof(index):
        say(out)
        say(out, phrases.proof_line(proof))
    if result.confirmation is not None and index == (result.recommended or 0):
        show_grid(out, phrases.confirmation_grid(result, index, result.confirmation), (1, 2, 3))


def _show_search(out: Console, result: Result) -> None:
    study, size, index = result.study, len(result.designs), result.recommended or 0
    spent = f"{count(result.evaluations, 'evaluation')}, seed {result.seed}"
    if result.diagnosis:
        _section(out, f"No feasible design was found ({spent}).")
        for line in (result.diagnosis.summary, *phrases.diagnosis_lines(study, result.diagnosis)):
            say(out, line)
        _section(out, "The closest miss")
    elif size > 1:
        rows = sorted({index, *np.linspace(0, size - 1, min(size, _FRONT_ROWS)).round().astype(int).tolist()})
        say(
            out,
            f"{count(size, 'feasible design')} on the front ({spent})."
            + f" {len(rows)} are shown." * (len(rows) < size),
        )
        table = columns.main(study, result.designs, columns.chosen(study, result.supplied), limited=False)
        _show_designs(
            out, ("design", list(map(str, rows))), table, rows, ["recommended" * (row == index) for row in rows]
        )
        _section(out, f"Recommended: design {index}")
        say(out, f"It is {phrases.RULE}.")
    else:
        _section(out, f"The best design{' so far' * result.interrupted} ({spent})")
    if result.baseline is not None and not result.diagnosis:
        show_grid(out, phrases.textbook_grid(result))
    outputs = columns.main_outputs(study, result.designs)
    if result.baseline is None or result.diagnosis:
        _show_design(out, result, index, [*result.supplied, *outputs])
    else:
        _show_design(out, result, index, outputs, goals=bool(result.designs.cases))
    for line in phrases.tuning_lines(result) if result.command == "tune" else ():
        say(out, line)
    _show_limits(out, result, index)
    _show_proof(out, result, index)
    _show_parts(out, result)
    _show_unchecked(out, result.unchecked)
    _show_questions(out, study)
    if not result.diagnosis:
        _section(out, "Held back by")
        say(out, "\n".join(f"  {line}" for line in phrases.hold_lines(result)))
    if lines := phrases.assurance_lines(result):
        _section(out, "How sure")
        say(out, "\n".join(f"  {line}" for line in lines))


def _show_check(out: Console, result: Result) -> None:
    study, designs = result.study, result.designs
    if result.rows is None:
        computed = [column.name for column in columns.computed(study, designs)]
        say(out)
        if designs.cases:
            say(
                out,
                f"Values in the case {designs.cases[0].name} only. Objectives and limits take their worst case.",
                "bold",
            )
        _show_design(out, result, 0, computed)
        _show_working(out, result, 0)
        _show_limits(out, result, 0)
        _show_proof(out, result, 0)
        _show_fix(out, result, 0)
        _show_parts(out, result)
        _show_unchecked(out, result.unchecked)
        _show_questions(out, study)
        _section(out, "PASSES every limit." if result.feasible else f"FAILS {designs.failure(0)}.")
        return
    rows = np.sort(np.argsort(designs.feasible, kind="stable")[:_CHECKED_ROWS]).tolist()
    verdicts = [f"FAILS {failure}" if (failure := designs.failure(row)) else "ok" for row in rows]
    table = columns.main(study, designs, columns.chosen(study, result.supplied))
    _show_designs(out, ("row", [str(result.rows[row]) for row in rows]), table, rows, verdicts)
    if len(rows) < len(designs):
        say(out, f"Only {len(rows)} rows are shown, the failing ones first. --out or --json gives them all.")
    for row in rows:
        if len(designs) <= _DETAILED_ROWS or row in result.fixes:
            _section(out, f"Row {result.rows[row]}")
            _show_limits(out, result, row)
            _show_proof(out, result, row)
            _show_fix(out, result, row)
    _show_working(out, result, result.recommended or 0)
    _show_parts(out, result)
    _show_unchecked(out, result.unchecked)
    _show_questions(out, study)
    unread = f"; {count(len(result.rejected), 'row')} could not be read" * bool(result.rejected)
    _section(out, f"{designs.feasible.sum():,} of {count(len(designs), 'design')} pass{unread}.")


def _show_fit(out: Console, result: Result) -> None:
    assert result.fit
    say(out)
    show_grid(out, fit.values_grid(result), (1, 2))
    _section(out, "The readings" + f", the {_SWEEP_ROWS} farthest" * (len(result.fit.residuals) > _SWEEP_ROWS))
    show_grid(out, fit.residuals_grid(result, _SWEEP_ROWS), (0, 2, 3, 4, 5))
    if result.designs.limits:
        _section(out, fit.limits_line(result))
        _show_limits(out, result, 0)
    _show_unchecked(out, result.unchecked)
    _show_questions(out, result.study)
    if result.fit.remarks:
        _section(out, "Mind")
        say(out, "\n".join(f"  {remark}" for remark in result.fit.remarks), "yellow")
    _section(out, result.fit.verdict)


def _show_fix(out: Console, result: Result, index: int) -> None:
    if index in result.fixes:
        if (fixed := result.fixes[index]) is None:
            _section(out, "No design within the variables' ranges passes. synth optimize says which limits conflict.")
        else:
            _section(out, "The nearest design that passes")
            show_grid(out, phrases.fix_grid(result, index, fixed), (1, 2, 3))


def show_sweep(out: Console, sweep: Sweep) -> None:
    study, designs, size = sweep.study, sweep.designs, len(sweep.designs)
    _title(out, study)
    rows = np.unique(np.linspace(0, size - 1, _SWEEP_ROWS).round().astype(int)).tolist()
    say(
        out,
        f"{designs.feasible.sum():,} of {count(size, 'point')} are feasible."
        + f" {len(rows)} are shown." * (len(rows) < size),
    )
    axes = [axis.name for axis in sweep.axes]
    table = [column for column in columns.every(study, designs, axes) if column.varies][: len(axes) + 6]
    broken = [[verdict.limit.name for verdict in designs.verdicts(row) if verdict.broken] for row in rows]
    notes = [
        "ok" if designs.feasible[row] else f"FAILS {', '.join(names)}" for row, names in zip(rows, broken, strict=True)
    ]
    _show_designs(out, ("point", list(map(str, rows))), table, rows, notes)
    _show_unchecked(out, sweep.unchecked)


def show_simulation(out: Console, simulation: Simulation) -> None:
    _title(out, simulation.study)
    if simulation.summary:
        say(out)
        show_grid(out, phrases.summary_grid(simulation))
    _section(out, phrases.outcome_text(simulation))
