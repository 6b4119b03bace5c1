"""A study's text to its TOML sections, with the line of each key. Mends what word processors and habit break."""

import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from synthesis import caps
from synthesis.errors import InputError, Place, quoted, suggestion

Section = Mapping[str, object]

_SECTIONS = (
    "parameters",
    "constants",
    "variables",
    "formulas",
    "objectives",
    "constraints",
    "scenarios",
    "tolerances",
    "search",
)
_TOP = ("title", "machine", "model")

_STRING = r""""(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'"""
_KEY = re.compile(rf"{_STRING}|[\w-]+")
_HEADER = re.compile(r"\s*+\[++([^\[\]=]*+)\]++\s*+(?:#.*)?$")
_SPACES = re.compile("[\u00a0\u2000-\u200b\u202f\u3000]")
_PATH = re.compile(
    r"""((?:catalogue|curve)["']?\s*+=\s*+)?("[^"]*+"|'[^']*+'|#.*)""",
    re.IGNORECASE,
)
_TABLE_FILE = re.compile(r'\.(?:csv|tsv|txt|dat|xls[xm]?)(?:#.*)?"$', re.IGNORECASE)
_LONGEST_MENDED = 2 * caps.FORMULA_LENGTH.most


@dataclass(frozen=True)
class Document:
    name: str
    content: Section
    lines: Mapping[tuple[str, ...], int]

    def section(self, name: str) -> Section:
        return as_table(self.content.get(name, {}), f"Start it with a line [{name}].", self.place(name))

    def place(self, *keys: str) -> Place:
        return place_of(self.name, self.lines, keys)


def place_of(name: str, lines: Mapping[tuple[str, ...], int], keys: tuple[str, ...]) -> Place:
    spellings = (*map(fold, keys[:1]), *keys[1:]), tuple(map(fold, keys))  # d and D have a line each
    line = next((lines[own[:n]] for n in range(len(keys), 0, -1) for own in spellings if own[:n] in lines), None)
    return Place(name if line is None else f"{name}:{line}", *map(fold, keys[:1]), *keys[1:2])


def fold(name: str) -> str:
    """A name without the differences that don't matter: letter case, and spaces or hyphens for underscores."""
    return re.sub(r"[\s-]+", "_", name.strip()).casefold()


def as_table(value: object, fix: str, place: str = "") -> Section:
    if not isinstance(value, dict):
        raise InputError(f"{quoted(value)} has the wrong form. {fix}", place)
    caps.NAMES.enforce(len(value), place)
    return value


def with_known_keys(table: Section, known: Iterable[str], what: str) -> dict[str, object]:
    known, found = list(known), {}
    for key, value in table.items():
        if fold(key) not in known:
            raise InputError(f"{quoted(key)} is not {what}. {suggestion(key, known)}")
        if fold(key) in found:
            raise InputError(f"{fold(key)} is given twice. Keep one.")
        found[fold(key)] = value
    return found


def parse_document(text: str, name: str) -> Document:
    _check_nesting(text, name)
    text = _with_plain_paths(text)
    try:
        content = _loads(text)
    except InputError:
        lines = text.split("\n")
        for index, line in _statements(text):
            lines[index] = _mend(line)
        text = "\n".join(lines)
        try:
            content = _loads(text)
        except InputError as error:
            raise _explain(error.message, lines, name) from None

    exact, found = {(*map(fold, keys[:1]), *keys[1:]): line for keys, line in _key_lines(text)}, {}
    lines_of_keys = {tuple(map(fold, keys)): line for keys, line in exact.items()} | exact
    for key, value in content.items():
        place = place_of(name, lines_of_keys, (key,))
        if fold(key) in found:
            raise InputError(f"{fold(key)} is given twice. Keep one.", place)
        found[fold(key)] = value
    return Document(name, found, lines_of_keys)


def check_sections(document: Document, structure: Iterable[str]) -> None:
    """Refuse a section or a top key that is neither a study's nor one of those that give its machine's `structure`."""
    sections = (*_SECTIONS, *structure)
    for key, value in document.content.items():
        if key not in sections + _TOP:
            fix = (
                suggestion(key, sections)
                if isinstance(value, dict)
                else f"{suggestion(key, _TOP)} Values go under a heading such as [parameters]."
            )
            raise InputError(f"{quoted(key)} is not a part of a study. {fix}", document.place(key))


def _with_plain_paths(text: str) -> str:
    r"""TOML would read the \t of "parts\table.csv" as a tab. A path that is escaped throughout stays as it is."""

    def plain(match: re.Match[str]) -> str:
        is_path = match[2].startswith('"') and (match[1] or _TABLE_FILE.search(match[2]))
        unescaped = "\\" in re.sub(r"\\(?:\\|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})", "", match[2])
        return match[0].replace("\\", "/") if is_path and unescaped else match[0]

    lines = text.split("\n")
    for index, line in _statements(text):
        if "\\" in line and len(line) <= _LONGEST_MENDED and fold(line.partition("=")[0]) != "title":
            lines[index] = _PATH.sub(plain, line)
    return "\n".join(lines)


def _loads(text: str) -> dict[str, object]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(str(error)) from None


def _check_nesting(text: str, name: str) -> None:
    depth = 0
    for index, line in _statements(text):
        # The closing quote is optional, so that a line of stray quotes is still scanned once.
        bare = re.sub(r""""(?:[^"\\]|\\.)*+"?|'[^']*+'?|#.*""", "", line)
        place = f"{name}:{index + 1}"
        for key in re.split("[=,]", bare):
            caps.NESTING.enforce(key.count("."), place)
        for bracket in re.findall(r"[\[\]{}]", bare):
            depth = max(0, depth + (1 if bracket in "[{" else -1))
            caps.NESTING.enforce(depth, place)


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """The lines that don't start inside a string of several lines."""
    inside = False
    for index, line in enumerate(text.split("\n")):
        if not inside:
            yield index, line
        if (inside or not line.lstrip().startswith("#")) and (line.count('"""') + line.count("'''")) % 2:
            inside = not inside


def _key_lines(text: str) -> Iterator[tuple[tuple[str, ...], int]]:
    def keys(dotted: str) -> tuple[str, ...]:
        return tuple(key.strip("\"'") for key in _KEY.findall(dotted[:300]))

    section: tuple[str, ...] = ()
    for index, line in _statements(text):
        if header := _HEADER.match(line):
            section = keys(header[1])
            yield section, index + 1
        elif "=" in line and not line.lstrip().startswith("#"):
            yield section + keys(line.partition("=")[0]), index + 1


def _parses(line: str) -> bool:
    try:
        _loads(line)
    except InputError:
        return False
    return True


def _mend(line: str) -> str:
    """The line as it was surely meant, or as it is."""
    if len(line) > _LONGEST_MENDED or not line or _parses(line):
        return line
    spaced = _SPACES.sub(" ", line)
    straight = re.sub("[‘’‚]", "'", re.sub("[“”„«»]", '"', spaced))
    inches = re.sub(r'(\d) ?""', r'\1 in"', straight)
    for candidate in (spaced, _with_plain_paths(straight), inches, inches.replace("\\", "/"), _quote_values(inches)):
        if _parses(candidate):
            return candidate
    return spaced if '"' in line or ("=" in line and "[" not in line) else straight  # a line of a long list


def _quote_values(line: str) -> str:
    def quote(match: re.Match[str]) -> str:
        value = match[0].strip()
        return match[0] if not value or _parses(f"x = {value}") else f" '{value}' "

    key, equals, value = line.partition("=")
    if not equals:
        return line
    value = value.partition("#")[0].strip()
    if value.startswith(("{", "[")):  # a comma between digits is part of a number
        value = re.sub(
            rf"""(?<=[=\[,])(?:\s*+(?:{_STRING})|(?:[^=,\[\]{{}}]|(?<=\d),(?=\d))++)\s*+(?=[,\]}}])""", quote, value
        )
    elif value and not value.startswith(('"', "'")):
        value = re.sub(".+", quote, value)
    if re.fullmatch(r"\s*\w[\w ]*", key):
        key = f'"{key.strip()}"'
    return f"{key} = {value}"


def _explain(message: str, lines: list[str], name: str) -> InputError:
    where = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)", message)
    number = min(int(where[1]), len(lines)) if where and where[1] else len("\n".join(lines).rstrip().split("\n"))
    cause = (message[: where.start()] if where else message)[:100]
    if "twice" in cause or "overwrite" in cause:
        return InputError(
            f"{quoted(lines[number - 1].strip())} repeats a name or a heading. Keep one.", f"{name}:{number}"
        )
    return InputError(
        f"{quoted(lines[number - 1].strip())} can't be read ({cause}). Write a value as "
        'name = "120 kg", and a range as name = { min = "1 mm", max = "9 mm" } on one line.',
        f"{name}:{number}",
    )
