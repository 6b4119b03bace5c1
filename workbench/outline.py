"""The positions of the headings, keys and values in a study's text, and the smallest splices that change them.

A study may have curly quotes, odd spaces and values without quotes, which TOML libraries refuse. This scanner accepts
them as `parse_document` does. It only finds where values are, and leaves their meaning to that function.
"""

import json
import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from operator import attrgetter
from typing import NamedTuple

from synthesis.study.document import fold

Keys = tuple[str, ...]  # the path to a value. The first is the section, normalised by `fold`

_SPACES = " \t\u00a0\u2000-\u200b\u202f\u3000"
_DOUBLE, _SINGLE = '"“”„«»', "'‘’‚"
_BASIC = r'"(?:[^"\\\n]|\\.)*+"'
_CURLY = rf"[{_DOUBLE}][^{_DOUBLE}\n]*+[{_DOUBLE}]|[{_SINGLE}][^{_SINGLE}\n]*+[{_SINGLE}]"
_NAME = rf"{_BASIC}|'[^'\n]*+'|{_CURLY}"
# What lies between items; a heading; a key with its equals sign; a quoted value; and a value with no quotes.
_GAP = re.compile(rf"(?:[{_SPACES}\n,]++|#.*)*+")
_HEADING = re.compile(rf"\[((?:{_NAME}|[^\]\n])*+)\]")
_KEY = re.compile(rf"((?:{_NAME}|[^=\n{{}}#])++)=[{_SPACES}]*+")
_STRING = re.compile(
    rf'"""(?:[^\\]|\\[\s\S])*?"{{3,5}}|\'\'\'[\s\S]*?\'{{3,5}}'
    rf"|(?:{_NAME})[{_DOUBLE}]?(?=[{_SPACES}]*+(?:[#,}}\]\n]|$))"  # a second quote is an inch mark
)
_BARE = re.compile(rf"[^#\n]*?(?=[{_SPACES}]*+(?:[#\n]|$))")
_BARE_IN_BRACKETS = re.compile(rf"(?:[^,#\n\]}}]|(?<=\d),(?=\d))*?(?=[{_SPACES}]*+(?:(?<!\d),|,(?!\d)|[#\n\]}}]|$))")
_end = attrgetter("end")


class Splice(NamedTuple):
    """A replacement of the characters from `start` to `end` by `text`."""

    start: int
    end: int
    text: str

    def applied(self, text: str) -> str:
        """Return the text with this replacement made."""
        return text[: self.start] + self.text + text[self.end :]


class Item(NamedTuple):
    """A key with its value, or a heading, which has none. `within` is the path of its heading or inline table."""

    keys: Keys
    within: Keys
    start: int
    value: int | None  # the offset at which the value starts
    end: int
    in_braces: bool = False


class Outline:
    """A study's `text`, scanned into its `items`."""

    def __init__(self, text: str) -> None:
        self.text, self.items = text, list[Item]()
        heading, at = Keys(), 0
        while (at := self._skipped(at)) < len(text):
            if match := _HEADING.match(text, at):
                heading = _keys((), match[1])
                self.items.append(Item(heading, heading, at, None, at := match.end()))
            else:
                at = self._pair(at, heading, in_braces=False)
        self._values = {item.keys: item for item in self.items if item.value is not None}

    def has_value(self, keys: Keys) -> bool:
        """Return whether the text assigns a value to exactly this path."""
        return keys in self._values

    def replacing(self, keys: Keys, literal: str) -> Splice:
        """Return the splice that replaces a value. Raise KeyError if there is none."""
        item = self._values[keys]
        return Splice(item.value or 0, item.end, literal)

    def adding(self, keys: Keys, literal: str) -> Splice:
        """Return the splice that adds a value, after the last of its table and in the same form."""
        parent = keys[:-1]
        beside = [item for item in self.items if _starts(item.keys, parent) and _starts(parent, item.within)]
        if last := max((item for item in beside if item.keys != parent or item.value is None), key=_end, default=None):
            pair = f"{_dotted(keys[len(last.within) :])} = {literal}"
            if last.in_braces:
                return Splice(last.end, last.end, f", {pair}")
            at = self._line_end(last.end)
            return Splice(at, at, f"\n{pair}")
        if braces := self._values.get(parent):  # an empty inline table
            return Splice(braces.end - 1, braces.end - 1, f" {_dotted(keys[-1:])} = {literal} ")
        lead = "\n" if self.text.endswith("\n") else "\n\n"
        return Splice(len(self.text), len(self.text), f"{lead}[{_dotted(parent)}]\n{_dotted(keys[-1:])} = {literal}\n")

    def removing(self, keys: Keys) -> Splice | None:
        """Return the splice that removes a value, or a table's last line, or None if nothing is left. Comments stay."""
        own = [item for item in self.items if _starts(item.keys, keys)]
        item = self._values.get(keys) or max(own, key=_end, default=None)
        if item is None:
            return None
        before = self.text[self.text.rfind("\n", 0, item.start) + 1 : item.start]
        after = self.text[item.end : self._line_end(item.end)]
        if inner := _comments(self.text[item.start : item.end]):  # the comments within a list of several lines stay
            return Splice(item.start, item.end, "\n".join(inner) + ("\n" if after.strip() else ""))
        if item.in_braces:
            if comma := re.match(r"\s*,\s*", after):
                return Splice(item.start, item.end + comma.end(), "")
            comma = re.search(r"\s*,\s*$", before)
            return Splice(item.start - (len(comma[0]) if comma else 0), item.end, "")
        if after.strip():
            return Splice(item.start, item.end + len(after) - len(after.lstrip()), "")
        return Splice(item.start - len(before), min(item.end + len(after) + 1, len(self.text)), "")

    def _line_end(self, at: int) -> int:
        return found if (found := self.text.find("\n", at)) >= 0 else len(self.text)

    def _skipped(self, at: int) -> int:
        """Return the offset after any spaces, commas and comments."""
        return _end_of(_GAP, self.text, at)

    def _pair(self, at: int, within: Keys, in_braces: bool) -> int:
        """Record the key and the value that start at an offset, and return the offset of their end."""
        if (match := _KEY.match(self.text, at)) is None:
            return at + 1
        keys = _keys(within, match[1])
        end = self._value(match.end(), keys, in_braces)
        self.items.append(Item(keys, within, at, match.end(), end, in_braces))
        return end

    def _value(self, at: int, keys: Keys, nested: bool) -> int:
        """Return the end of the value that starts at an offset, and record the items of any inline table in it."""
        text, opening = self.text, self.text[at : at + 1]
        if opening not in ("{", "["):
            bare = _BARE_IN_BRACKETS if nested else _BARE
            return _end_of(_STRING if _STRING.match(text, at) else bare, text, at)
        at += 1
        while (at := self._skipped(at)) < len(text) and text[at] not in "}]":
            at = max(at + 1, self._pair(at, keys, True) if opening == "{" else self._value(at, (*keys, ""), True))
        return min(at + 1, len(text))


def _comments(text: str) -> list[str]:
    return [found for found in re.findall(rf"{_NAME}|#.*", text) if found.startswith("#")]


def _end_of(pattern: re.Pattern[str], text: str, at: int) -> int:
    return match.end() if (match := pattern.match(text, at)) else at


def _starts(keys: Keys, start: Keys) -> bool:
    return keys[: len(start)] == start


def _keys(within: Keys, dotted: str) -> Keys:
    """Return the path of a dotted key in the table `within`."""
    keys = (*within, *_names(dotted))
    return (*map(fold, keys[:1]), *keys[1:])


def _names(dotted: str) -> Iterator[str]:
    """Yield the parts of a dotted key, without their quotes."""
    for part in re.findall(rf"{_NAME}|[^.{_DOUBLE}{_SINGLE}]+", dotted):
        if part[0] in _DOUBLE + _SINGLE:
            name = part[1:-1]
            with suppress(ValueError):
                name = tomllib.loads(f"name = {part}")["name"] if "\\" in part else name
            yield name
        elif name := re.sub(f"[{_SPACES}]", " ", part).strip():
            yield name


def _dotted(keys: Keys) -> str:
    """Return a path as a dotted TOML key."""
    return ".".join(
        key if re.fullmatch(r"[\w-]+", key, re.ASCII) else json.dumps(key, ensure_ascii=False) for key in keys
    )
