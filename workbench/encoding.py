"""Maps a study's decoded text back to its file's bytes, so that an edit leaves every other byte as it is."""

import codecs
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from synthesis.study.tables.files import FENCE, codec_of
from workbench.outline import Splice

_CHARACTER = re.compile(r"\r\r\n|\r\n|[^\ufeff]")  # a line end counts as one, and a byte order mark as none


class _Character(NamedTuple):
    """The bytes of one character of the text. `lead` are skipped bytes before it, such as a byte order mark."""

    lead: bytes
    own: bytes


class EncodedText:
    """A file's bytes, `content`, together with the `text` that the study's reader decodes from them."""

    def __init__(self, content: bytes, text: str) -> None:
        self.content, self._text, self._codec = content, text, codec_of(content)

    def escaped(self, text: str) -> str:
        """Return text for a TOML string in this file.

        A code page is only ever guessed, so a letter that such a file does not have yet becomes a Unicode escape.
        """
        if self._codec.startswith("utf"):
            return text

        def spelt(char: str) -> str:
            if char.isascii() or (char in self._text and char != "\ufffd"):
                return char
            return f"\\u{ord(char):04x}" if ord(char) <= 0xFFFF else f"\\U{ord(char):08x}"

        return "".join(map(spelt, text))

    def spliced(self, splices: Iterable[Splice]) -> bytes:
        """Return the bytes after applying the splices in order. New lines get the file's commonest line end."""
        characters = self._characters()
        ends = Counter(own for (_, own), char in zip(characters, self._text, strict=False) if char == "\n")
        line_end = ends.most_common(1)[0][0] if ends else "\n".encode(self._codec)
        for start, end, text in splices:
            lead = b"".join(character.lead for character in characters[start : end + 1])
            new = [_Character(b"", line_end if char == "\n" else char.encode(self._codec)) for char in text]
            characters[start : end + 1] = [*new, characters[end]._replace(lead=lead)]
        return b"".join(part for character in characters for part in character)

    def _characters(self) -> list[_Character]:
        """Return the bytes of each character of the text, and one more entry for the rest of the file."""
        decoded = list(self._decoded())
        raw, offsets = "".join(char for char, _ in decoded), [0, *(end for _, end in decoded)]
        spans = [match.span() for match in _CHARACTER.finditer(raw)]
        plain = "".join("\n" if raw[start] == "\r" else raw[start] for start, _ in spans)
        # The reader drops the Markdown code fences around a study that was pasted with them.
        for fence in reversed(list(FENCE.finditer(plain))) if plain.startswith("```") else ():
            del spans[fence.start() : fence.end()]
        characters, at = [], 0
        for start, end in spans[: len(self._text)]:
            first, last = offsets[start], offsets[end]
            characters.append(_Character(self.content[at:first], self.content[first:last]))
            at = last
        return [*characters, _Character(self.content[at:], b"")]

    def _decoded(self) -> Iterator[tuple[str, int]]:
        """Yield each character with the offset at which it ends. An invalid sequence shows only at the next byte."""
        decoder = codecs.getincrementaldecoder(self._codec)("replace")
        for end in range(1, len(self.content) + 1):
            chars = decoder.decode(self.content[end - 1 : end], final=end == len(self.content))
            yield from ((char, end - (len(chars) - 1 - k)) for k, char in enumerate(chars))
