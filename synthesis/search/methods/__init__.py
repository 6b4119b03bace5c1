"""The global search methods, among which a search shares its evaluation budget.

Each is made from an `Archive`, which evaluates designs and keeps the best, and a source of random numbers.
"""

from typing import Protocol


class Method(Protocol):
    """A search method that works in steps, so that several can take turns."""

    def step(self, until: float) -> None:
        """Do one piece of work, and leave all that it finds in the archive, which may use `until` evaluations in all.

        The next step goes on from there. The designs that it asks for depend only on the scores so far
        and on its random numbers, so that a checkpoint can replay it. A method with nothing to try evaluates nothing.
        """
