"""The steps that several commands share: reading the study, showing progress, and handing over the result."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import typer

import synthesis
from cli.options import BAD_INPUT, FAILS, INTERRUPTED
from cli.stdout import write_json
from reports.output import write_result
from reports.text import terminal
from reports.text.flags import with_flags
from synthesis.errors import InputError, quoted
from synthesis.machines import Definition
from synthesis.results.result import Result
from synthesis.store.folder import Folder
from synthesis.store.writing import result_json
from synthesis.study.study import Study
from synthesis.study.tables.sheets import split_sheet

_MOST_MESSAGES = 50
_REPLACED = ("design.toml", "fixed.toml", "front.csv", "front.xlsx", "parts.csv", "fitted.toml")


def pairs(texts: Iterable[str] | None, flag: str, sample: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals and value):
            raise InputError(f'{quoted(text)} has the wrong form. Write it like {flag} "{sample}".', flag)
        if name in found:
            raise InputError(f"{name} is given twice. Keep one.", flag)
        found[name] = value[1:-1] if len(value) > 2 and value[0] == value[-1] and value[0] in "\"'" else value
    return found


def own_machine(path: Path | None) -> Definition | None:
    return None if path is None else synthesis.load_machine(path)


def read_study(path: Path, overrides: Iterable[str] | None, machine_file: Path | None) -> Study:
    study = synthesis.load(path, pairs(overrides, "--set", "load_mass=500 kg"), machine=own_machine(machine_file))
    tell("warning", study.warnings)
    return study


def tell(kind: str, messages: Iterable[str], told: Iterable[str] = ()) -> None:
    errors, known = terminal.console(stderr=True), set(told)
    new = [message for message in messages if message not in known]
    for message in new[:_MOST_MESSAGES]:
        terminal.say(errors, f"{kind}: {with_flags(message)}", "yellow" if kind == "warning" else "red")
    if len(new) > _MOST_MESSAGES:
        terminal.say(errors, f"{kind}: and {len(new) - _MOST_MESSAGES:,} more; --json lists them all.")


def output_folder(out: Path | None, study: Path, command: str, table: Path | None = None) -> Path:
    """Refuses a folder that holds something else, or that another run is using, before any work is done."""
    with Folder(out or Path(f"{study.stem}-{command}"), command) as free:
        folder = free.path
    for read in filter(None, (study, table and split_sheet(table)[0])):
        if read.name in _REPLACED and read.resolve().parent == folder.resolve():
            raise InputError(f"the result would replace {read}, which is being read. Choose another folder.", "--out")
    return folder


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None] | None]:
    errors = terminal.console(stderr=True)
    if not errors.is_terminal:
        yield None
        return
    from rich.progress import Progress

    with Progress(console=errors, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None)
        with _told_of_compiling(lambda name: bar.update(task, description=f"Compiling {name}" if name else label)):
            yield lambda used, budget: bar.update(task, completed=used, total=budget)


@contextmanager
def _told_of_compiling(show: Callable[[str], None]) -> Iterator[None]:
    class Relay(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            show(record.getMessage())

    logger = logging.getLogger("synth.compiling")
    logger.handlers, logger.propagate = [Relay()], False
    logger.setLevel(logging.DEBUG)
    try:
        yield
    finally:
        logger.handlers = []


def say_where(path: Path, as_json: bool) -> None:
    out = terminal.console(stderr=as_json)
    terminal.say(out, f"\n{'Report' if path.suffix == '.html' else 'Written'}: {path}")


def hand_over(result: Result, folder: Path | None, as_json: bool, report: bool) -> None:
    """The numbers are saved first, then shown, and then the slower report is written."""

    def show() -> None:
        tell("warning", result.warnings, told=result.study.warnings)
        tell("error", (row.error for row in result.rejected))
        if as_json:
            write_json(result_json(result))
        else:
            terminal.show_result(terminal.console(), result)

    if folder is None:
        show()
    else:
        say_where(write_result(result, folder, None, report, meanwhile=show), as_json)
    if result.interrupted:
        tell("warning", ["Stopped early: this is the best so far. Run the same command with --resume to go on."])
        raise typer.Exit(INTERRUPTED)
    sound = result.fit.explained if result.fit else result.feasible
    raise typer.Exit(BAD_INPUT if result.rejected else 0 if sound else FAILS)
