"""The reading of a user's file as bytes, and their decoding in whichever encoding an editor or a spreadsheet chose."""

import re
from pathlib import Path

from synthesis.caps import Cap
from synthesis.errors import InputError, suggestion
from synthesis.study.tables.code_pages import likeliest_page, page_name

FENCE = re.compile(r"(?m)^```\w*$")
"""A line of a Markdown code fence, as stands around a text that was copied from a page."""
_VALID_PER_STRAY = 4
"""The valid non-ASCII characters for each bad byte from which a text counts as UTF-8, as so many are no chance."""
_SNIFFED_BYTES, _UTF16_ZEROS = 400, 0.3
"""The bytes that are examined for UTF-16, and the share of zero high bytes (as in ASCII letters) that shows it."""


def read_bytes(path: Path, cap: Cap) -> bytes:
    """Return a file's bytes. Raise an `InputError` if it can't be read, or is larger than `cap` allows."""
    place = str(path)
    try:
        if not path.exists():
            others = sorted(other.name for other in path.parent.glob("[!.]*") if other.suffix == path.suffix)
            fix = suggestion(path.name, others) if others else "Check the path."
            raise InputError(f"there is no such file. {fix}", place)
        if not path.is_file():
            raise InputError("this is not an ordinary file. Give the path of a file.", place)
        with path.open("rb") as file:
            data = file.read(cap.most + 1)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"it can't be read ({error}). Check the path and its permissions.", place) from None
    cap.enforce(len(data), place)
    return data


def decode(data: bytes, place: str, warnings: list[str]) -> str:
    """Return bytes as text, with plain line ends and without a Markdown fence around it.

    A guessed encoding adds to `warnings`. `place` names the file in messages.
    """
    encoding = _unicode_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"it looks like {encoding} but is damaged. Save it again as UTF-8.", place) from None
        codec = _fallback_codec(data)
        text, how = data.decode(codec, errors="replace"), "read as UTF-8, but for a few stray bytes"
        how = how if codec == "utf-8" else f"not UTF-8, so read in the code page {page_name(codec)}"
        warnings.append(f"{place}: {how}. If letters look wrong, save it as UTF-8.")
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    if "\x00" in text or data.startswith((b"PK\x03\x04", b"{\\rtf", b"%PDF")):
        raise InputError("this is not plain text. Save it as a text file, in UTF-8.", place)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return FENCE.sub("", text) if text.startswith("```") else text


def codec_of(data: bytes) -> str:
    """Return the codec in which `decode` reads these bytes."""
    try:
        data.decode(encoding := _unicode_encoding(data))
    except UnicodeDecodeError:
        return _fallback_codec(data)
    return encoding


def _fallback_codec(data: bytes) -> str:
    """Return the codec for bytes that are not valid UTF-8: a code page, or UTF-8 if only a few are bad."""
    text = data.decode(errors="replace")
    strays = text.count("\ufffd")
    valid = len(text) - len(text.encode("ascii", errors="ignore")) - strays
    return "utf-8" if valid >= _VALID_PER_STRAY * strays else likeliest_page(data)


def _unicode_encoding(data: bytes) -> str:
    """Return the encoding that a byte-order mark or the pattern of zero bytes shows, or else UTF-8."""
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):  # UTF-32's mark starts with UTF-16's
        if data.startswith("\ufeff".encode(encoding)):
            return encoding
    head = data[:_SNIFFED_BYTES]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > _UTF16_ZEROS * len(zeros):
            return encoding
    return "utf-8"
