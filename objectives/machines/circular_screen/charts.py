"""The figures of this machine."""

from collections.abc import Iterator

from objectives.chart import Chart
from objectives.machine import View


def charts(view: View) -> Iterator[Chart]:
    yield from ()
