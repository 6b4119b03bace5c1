"""A study's file as its bytes, so that a change of its text leaves every other byte as it is."""

import codecs
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from synthesis.study.tables.files import FENCE, codec_of
from workbench.outline import Splice

_CHARACTER = re.compile(r"\r\r\n|\r\n|[^\ufeff]")


class _Character(NamedTuple):
    """One of the text's, in the file. `lead` is what stands before it and is not read, such as a byte order mark."""

    lead: bytes
    own: bytes


class Encoded:
    """`text` is what `decode` makes of `content`."""

    def __init__(self, content: bytes, text: str) -> None:
        self.content, self._text, self._codec = content, text, codec_of(content)

    def escaped(self, text: str) -> str:
        """For a TOML string. A code page is only guessed, so a letter that the file does not have yet is escaped."""
        if self._codec.startswith("utf"):
            return text

        def spelt(char: str) -> str:
            if char.isascii() or (char in self._text and char != "\ufffd"):
                return char
            return f"\\u{ord(char):04x}" if ord(char) <= 0xFFFF else f"\\U{ord(char):08x}"

        return "".join(map(spelt, text))

    def spliced(self, splices: Iterable[Splice]) -> bytes:
        """Each is made in the text that the one before has left."""
        characters = self._characters()
        ends = Counter(own for (_, own), char in zip(characters, self._text, strict=False) if char == "\n")
        line_end = ends.most_common(1)[0][0] if ends else "\n".encode(self._codec)
        for start, end, text in splices:
            lead = b"".join(character.lead for character in characters[start : end + 1])
            new = [_Character(b"", line_end if char == "\n" else char.encode(self._codec)) for char in text]
            characters[start : end + 1] = [*new, characters[end]._replace(lead=lead)]
        return b"".join(part for character in characters for part in character)

    def _characters(self) -> list[_Character]:
        """One more than the text has, which holds the rest of the file."""
        decoded = list(self._decoded())
        raw, offsets = "".join(char for char, _ in decoded), [0, *(end for _, end in decoded)]
        spans = [match.span() for match in _CHARACTER.finditer(raw)]
        plain = "".join("\n" if raw[start] == "\r" else raw[start] for start, _ in spans)
        for fence in reversed(list(FENCE.finditer(plain))) if plain.startswith("```") else ():
            del spans[fence.start() : fence.end()]
        characters, at = [], 0
        for start, end in spans[: len(self._text)]:
            characters.append(
                _Character(self.content[at : offsets[start]], self.content[offsets[start] : offsets[end]])
            )
            at = offsets[end]
        return [*characters, _Character(self.content[at:], b"")]

    def _decoded(self) -> Iterator[tuple[str, int]]:
        """Each character, with the end of its bytes. A broken sequence shows only at the byte that follows it."""
        decoder = codecs.getincrementaldecoder(self._codec)("replace")
        for end in range(1, len(self.content) + 1):
            chars = decoder.decode(self.content[end - 1 : end], final=end == len(self.content))
            yield from ((char, end - (len(chars) - 1 - k)) for k, char in enumerate(chars))
