"""A machine's figures, as data. `reports` draws them."""

from typing import NamedTuple


class Chart(NamedTuple):
    """One figure of a report."""

    name: str
