"""Writes one reading of an ambiguous unit so that it can be typed in its place."""

from collections.abc import Collection, Sequence
from fractions import Fraction

from synthesis.study.units.definitions import Sense
from synthesis.study.units.vocabulary import symbol

Term = tuple[str, Fraction, Fraction]  # a word, the power that division and parentheses give it, and its own exponent


def atom_powers(term: Term, sense: Sense) -> list[Fraction]:
    """The power of each of the sense's atoms. A word's own exponent belongs to the last of symbols run together."""
    _, outer, own = term
    return [outer * (own if sense.is_one_unit or k == len(sense.atoms) else 1) for k in range(1, len(sense.atoms) + 1)]


def spelled(terms: Sequence[Term], choice: Sequence[Sense], doubtful: Collection[int]) -> str:
    """The unit with symbols for the `doubtful` terms, in their chosen senses. The other words stay as they are."""
    factors: list[tuple[str, Fraction]] = []
    for k, (term, sense) in enumerate(zip(terms, choice, strict=True)):
        word, outer, own = term
        if k in doubtful:
            factors += zip((symbol(part.name) for part in sense.atoms), atom_powers(term, sense), strict=True)
        else:
            factors.append((_raised(word, own) if own == 1 or abs(outer) == 1 else f"({_raised(word, own)})", outer))
    above = "*".join(_raised(word, power) for word, power in factors if power > 0)
    return (above or "1") + "".join(f"/{_raised(word, -power)}" for word, power in factors if power < 0)


def _raised(word: str, power: Fraction) -> str:
    return word if power == 1 else f"{word}^{power}" if power.denominator == 1 else f"{word}^({power})"
