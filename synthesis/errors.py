"""The error that a user's mistake raises, with the place of the mistake and the pieces of its message."""

import difflib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

Found = TypeVar("Found")

_LONGEST_COMPARED = 100  # characters of a name; the comparison's time grows with the square of the length
_MOST_LISTED = 40  # names in one message
_LONGEST_QUOTE = 60  # characters


class Place(str):
    """Where a mistake is: the text for a message, such as "table.toml:7", with the same in fields for programs.

    `section` and `key` name an entry of the study file. `row` is the number of a table's row, or 0.
    """

    section: str
    key: str
    row: int

    def __new__(cls, text: str, section: str = "", key: str = "", *, row: int = 0) -> "Place":
        """Return `text` with these fields."""
        place = super().__new__(cls, text)
        place.section, place.key, place.row = section, key, row
        return place

    @classmethod
    def of_override(cls, name: str) -> "Place":
        """Return the place of a value that is given beside the study file, to replace its own."""
        return cls(f"`overrides` {name}", "overrides", name)


class InputError(ValueError):
    """Bad input. The message gives the place, the cause and the fix."""

    def __init__(self, message: str, place: str = "") -> None:
        super().__init__(f"{place}: {message}" if place else message)
        self.message = message
        self.place = place if isinstance(place, Place) else Place(place)

    @property
    def section(self) -> str:
        """The study's section that is to blame, such as "parameters", or "overrides". It is empty if none is."""
        return self.place.section

    @property
    def key(self) -> str:
        """The key in `section` that is to blame, or that names the table which is. It is empty if none is."""
        return self.place.key


class AmbiguousError(InputError):
    """A unit that can be read in more than one way, so that the user must choose."""


@contextmanager
def at(place: str, subject: str = "") -> Iterator[None]:
    """Give a place, and the name concerned, to the errors raised within that have none yet.

    An error that has a place in another file, such as a table's row, gains only the section and the key.
    """
    try:
        yield
    except InputError as error:
        if not error.place:
            raise type(error)(f"{subject}: {error.message}" if subject else error.message, place) from None
        if isinstance(place, Place) and not error.section:
            error.place = Place(error.place, place.section, place.key, row=error.place.row)
        raise


def attempt(function: Callable[..., Found], *arguments: object) -> Found | InputError:
    """Return what the function returns, or the InputError that it raises."""
    try:
        return function(*arguments)
    except InputError as error:
        return error


def unless_error(found: Found | InputError) -> Found:
    """Return the result of an `attempt`, or raise its error."""
    if isinstance(found, InputError):
        raise found
    return found


def closest(name: str, known: Iterable[str], cutoff: float = 0.7) -> str | None:
    """Return the known name that is most like `name`, or None if their similarity (0 to 1) is below `cutoff`."""
    by_fold = {candidate.casefold(): candidate for candidate in known}
    matches = difflib.get_close_matches(name[:_LONGEST_COMPARED].casefold(), by_fold, n=1, cutoff=cutoff)
    return by_fold[matches[0]] if matches else None


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return the sentence that mends an unknown name: the nearest known one, or else the list of them."""
    names = list(known)
    if match := closest(name, names):
        return f"Did you mean {match}?"
    if not names:
        return "There are none to choose from."
    return f"Choose from {', '.join(names[:_MOST_LISTED])}{', …' if len(names) > _MOST_LISTED else ''}."


def shortened(text: str, longest: int) -> str:
    """Return a text with only printable characters, and cut off with an ellipsis after the `longest` allowed."""
    shown = "".join(char if char.isprintable() else " " for char in text[:longest])
    return f"{shown}…" if len(text) > longest else shown


def quoted(text: object) -> str:
    """Return a user's text in quotes, short and printable, for a message."""
    return f'"{shortened(str(text), _LONGEST_QUOTE)}"'
