"""Bytes on disk to text, in whichever encoding an editor or a spreadsheet chose."""

import codecs
import re
from pathlib import Path

from synthesis.caps import Cap
from synthesis.errors import InputError, suggestion
from synthesis.study.tables.code_pages import likeliest_page, page_name

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
FENCE = re.compile(r"(?m)^```\w*$")  # around a text that was copied from a page


def read_bytes(path: Path, cap: Cap) -> bytes:
    place = str(path)
    try:
        if not path.exists():
            others = sorted(other.name for other in path.parent.glob("[!.]*") if other.suffix == path.suffix)
            raise InputError(
                f"there is no such file. {suggestion(path.name, others) if others else 'Check the path.'}", place
            )
        if not path.is_file():
            raise InputError("this is not an ordinary file. Give the path of a file.", place)
        with path.open("rb") as file:
            data = file.read(cap.most + 1)
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"it can't be read ({error}). Check the path and its permissions.", place) from None
    cap.enforce(len(data), place)
    return data


def decode(data: bytes, place: str, warnings: list[str]) -> str:
    """The text, with plain line ends."""
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"it looks like {encoding} but is damaged. Save it again as UTF-8.", place) from None
        codec = _not_utf8(data)
        text, how = data.decode(codec, errors="replace"), "read as UTF-8, but for a few stray bytes"
        how = how if codec == "utf-8" else f"not UTF-8, so read in the code page {page_name(codec)}"
        warnings.append(f"{place}: {how}. If letters look wrong, save it as UTF-8.")
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    if "\x00" in text or data.startswith((b"PK\x03\x04", b"{\\rtf", b"%PDF")):
        raise InputError("this is not plain text. Save it as a text file, in UTF-8.", place)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return FENCE.sub("", text) if text.startswith("```") else text


def codec_of(data: bytes) -> str:
    """The codec in which `decode` reads these bytes."""
    try:
        data.decode(encoding := _encoding(data))
    except UnicodeDecodeError:
        return _not_utf8(data)
    return encoding


def _not_utf8(data: bytes) -> str:
    """The codec for bytes that are not all UTF-8. It is that all the same, if they are but a few."""
    text = data.decode(errors="replace")
    strays = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", errors="ignore")) - strays >= 4 * strays:
        return "utf-8"
    return likeliest_page(data)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.3 * len(zeros):
            return encoding
    return "utf-8"
