"""The progress bar that a command shows on stderr while it works."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from cli.streams import relay_log
from reports.text import terminal


@contextmanager
def bar(label: str) -> Iterator[Callable[[int, int], None] | None]:
    """Show a bar, and yield the function that sets its work done and its total. Yield None if stderr is no terminal.

    While Numba compiles a kernel, the bar names that in place of its `label`.
    """
    console = terminal.console(stderr=True)
    if not console.is_terminal:
        yield None
        return
    from rich.progress import Progress

    with Progress(console=console, transient=True, redirect_stdout=False) as progress:
        task = progress.add_task(label, total=None)

        def show_kernel(record: logging.LogRecord) -> None:
            progress.update(task, description=f"Compiling {name}" if (name := record.getMessage()) else label)

        logger = relay_log("synth.compiling", logging.DEBUG, show_kernel)
        try:
            yield lambda used, budget: progress.update(task, completed=used, total=budget)
        finally:
            logger.handlers = []
