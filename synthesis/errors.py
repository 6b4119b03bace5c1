"""The one error that a user's mistake raises."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class Place(str):
    """Where in a study something stands: the text for a message, such as "table.toml:7", with its section and key."""

    section: str
    key: str

    def __new__(cls, text: str, section: str = "", key: str = "") -> "Place":
        place = super().__new__(cls, text)
        place.section, place.key = section, key
        return place


class InputError(ValueError):
    """Bad input. The message gives the place, the cause and the fix.

    `section` and `key` name the study's entry that is to blame. They are empty where none is.
    """

    def __init__(self, message: str, place: str = "") -> None:
        super().__init__(f"{place}: {message}" if place else message)
        self.message = message
        self.place = place
        self.section, self.key = (place.section, place.key) if isinstance(place, Place) else ("", "")


class AmbiguousError(InputError):
    """A unit that can be read in more than one way, so that the user must choose."""


@contextmanager
def at(place: str, subject: str = "") -> Iterator[None]:
    """Give a place, and the name concerned, to the errors raised within that have none yet."""
    try:
        yield
    except InputError as error:
        if error.place:
            raise
        raise type(error)(f"{subject}: {error.message}" if subject else error.message, place) from None


def closest(name: str, known: Iterable[str], cutoff: float = 0.7) -> str | None:
    by_fold = {candidate.casefold(): candidate for candidate in known}
    matches = difflib.get_close_matches(name[:100].casefold(), by_fold, n=1, cutoff=cutoff)
    return by_fold[matches[0]] if matches else None


def suggestion(name: str, known: Iterable[str]) -> str:
    """The fix for an unknown name: the nearest known one, or else the list of them."""
    names = list(known)
    if match := closest(name, names):
        return f"Did you mean {match}?"
    if not names:
        return "There are none to choose from."
    return f"Choose from {', '.join(names[:40])}{', …' if len(names) > 40 else ''}."


def quoted(text: object) -> str:
    """A user's text, short and printable, for a message."""
    shown = "".join(char if char.isprintable() else " " for char in str(text)[:61])
    return f'"{shown[:60]}…"' if len(shown) > 60 else f'"{shown}"'
