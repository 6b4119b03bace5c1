"""The unambiguous spelling of one reading of an ambiguous unit, for an error message to offer.

For example, one reading of `ton/h` is spelled `t/h`. A sense is one meaning of a word, and an atom is one named unit.
"""

from collections.abc import Collection, Sequence
from fractions import Fraction

from synthesis.study.units.definitions import Sense
from synthesis.study.units.dimension import quotient, raised
from synthesis.study.units.vocabulary import symbol

Term = tuple[str, Fraction, Fraction]  # a word, the power that division and parentheses give it, and its own exponent


def atom_powers(term: Term, sense: Sense) -> list[Fraction]:
    """Return the exponent of each of a sense's atoms. In symbols run together, as kgm², only the last is raised."""
    _, outer, own = term
    return [outer * (own if sense.is_one_unit or k == len(sense.atoms) else 1) for k in range(1, len(sense.atoms) + 1)]


def spelled(terms: Sequence[Term], choice: Sequence[Sense], doubtful: Collection[int]) -> str:
    """Return a unit's text with symbols for the chosen senses of the `doubtful` terms, and other words unchanged."""
    factors: list[tuple[str, Fraction]] = []
    for k, (term, sense) in enumerate(zip(terms, choice, strict=True)):
        word, outer, own = term
        if k in doubtful:
            factors += zip((symbol(part.name) for part in sense.atoms), atom_powers(term, sense), strict=True)
        else:
            factors.append((raised(word, own) if own == 1 or abs(outer) == 1 else f"({raised(word, own)})", outer))
    return quotient(factors)
