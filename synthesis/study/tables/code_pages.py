"""Encoding detection for a text that is not UTF-8: which Windows code page it was saved in.

A table may have only one foreign word, which is too little for chardet's statistics. So each page is first scored by
the impossible spellings that it gives.
"""

import codecs
import locale
import re
import sys

_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "gb18030": "Chinese, GBK",
    "cp932": "Japanese, Shift-JIS",
}
_CJK = "\u3040-\u30ff\u4e00-\u9fff\uff61-\uff9f"
_ACCENTED = "À-ÖØ-öø-ž"
# Sequences that no language writes, but a wrong code page gives (mojibake).
_MOJIBAKE = re.compile(
    "[\x80-\x9f\ue000-\uf8ff\ufffd¤¦¨¬¯¸ƒˆ˜ˇ˘˙˛˝†‡Ђ-ЃЅЈ-ЌЏђ-ѓѕј-ќџ]"  # control codes and rare signs
    "|[A-Za-z][Ѐ-ӿ]|[Ѐ-ӿ][A-Za-z]|[а-я]{2}[А-Я]{2}|[а-я][А-Я][а-я][А-Я]"  # Cyrillic with Latin, or in mixed case
    f"|[a-z][{_CJK}]|[{_CJK}][a-z]"
    rf"|[{_ACCENTED}]{{4}}|\b[{_ACCENTED}]{{2,3}}\b|[a-zß-ÿ][À-ÖØ-Þ]|\b[ŘŕĹĺ]\b|\b[ŘШ](?= ?\d)"  # runs of accents; Ø
    r"|[^\W\d][£¥¹¼½¾¿¡±»«©¶§][^\W\d]|[^\W\dmnt][³¹]|³[a-z]|[£¥¯][a-z]|[a-z][¿¥£]"  # signs within words
    r"|\b[mcd]?mł\b"  # m³ in cp1250
    f"|[{_ACCENTED}Ѐ-ӿ][¡-©¬-±¶¹º¼-¿]|[¡-©¬-¯¶¹¼-¾][{_ACCENTED}Ѐ-ӿ]"  # signs beside accented or Cyrillic letters
)
_SAMPLE_BYTES, _SAMPLE_CELLS = 2_000_000, 500
"""The most bytes to search, and the most non-ASCII cells to score. They bound the time that a large file takes."""
_UNDECODABLE, _RARE_HANZI, _RARE_KANJI, _HALF_WIDTH_KANA = 3.0, 0.3, 0.5, 0.2
"""The penalties for an undecodable byte, a rare Chinese character, a rare kanji and a half-width kana, where an
impossible sequence has 1. A rare character can be real, so it counts for less.
"""


def likeliest_page(data: bytes) -> str:
    """Return the code page that gives the least mojibake. Ties go to the computer's own, then to chardet's."""
    import chardet

    local = [codecs.lookup(locale.getencoding()).name] if sys.platform == "win32" else []
    cells = [cell for cell in re.split(rb"[\r\n\t,;]", data[:_SAMPLE_BYTES]) if not cell.isascii()]
    sample = b" ".join(cells[:_SAMPLE_CELLS])
    guesses = chardet.detect_all(sample, ignore_threshold=True, include_encodings=list(_PAGES))
    confidence = {codecs.lookup(guess["encoding"]).name: guess["confidence"] for guess in guesses if guess["encoding"]}
    texts: dict[str, str] = {}
    for page in (*local, *_PAGES):
        texts.setdefault(sample.decode(page, errors="replace"), page)
    ranks = {page: (_mojibake(text, page), page not in local, -confidence.get(page, 0)) for text, page in texts.items()}
    return min(ranks, key=ranks.__getitem__)


def page_name(page: str) -> str:
    """Return a code page's name for a message, with its region."""
    return f"{page} ({_PAGES[page]})" if page in _PAGES else page


def _mojibake(text: str, page: str) -> float:
    """Return a score of how garbled a text looks, which was decoded in this code page."""
    score = len(_MOJIBAKE.findall(text)) + _UNDECODABLE * text.count("\ufffd")
    if page == "gb18030":  # the everyday characters of GB 2312 come first, up to the byte D7
        codes = [char.encode("gb2312", errors="ignore") for char in text if not char.isascii()]
        score += sum(1 if not code else _RARE_HANZI if code[0] > 0xD7 else 0 for code in codes)
    elif page == "cp932":  # likewise in JIS X 0208, up to 98; single bytes are the half-width kana
        codes = [char.encode(page, errors="ignore") for char in text if not char.isascii()]
        score += sum(_HALF_WIDTH_KANA if len(code) < 2 else _RARE_KANJI if code[0] > 0x98 else 0 for code in codes)
    return score
