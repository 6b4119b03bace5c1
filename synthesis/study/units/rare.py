"""The look-up of rare units, such as furlong, megadyne or µF, in the Pint library.

Pint finds a unit in almost any short word, so its answer is accepted only where the word can mean nothing else.
"""

import re

from synthesis.study.units.definitions import is_proportional, registry

# Pint's other short symbols collide with everyday abbreviations: to it, pcs are parsecs and mt a millitonne.
_SYMBOLS = re.compile(
    r"[pnuμmcdhkMGT]?(?:Wb|lm|lx|cd|mol|eV|Gy|Sv|Bq|sr|dyn|erg|Oe|Hz|Pa|bar|cal|rad|Ω|ohm|Ah|Wh|VA|[JVWN])"
    r"|[pnuμm][FCT]|[pn][AH]|[nuμk]S|[nuμdhM][lL]|da[lLmg]|[pnuμ]g|[pf]m|hm|[kMG]B|[kMG]?bit"
    r"|P|St|Å|ha|nmi|pdl|ozt|dwt|qt|bu|tsp|cmil|kcmil|d?tex|den|amu|k?Da|mho|pi|π|[uμ]?ε|mas|toe|[mk]?Ci|Mx|rhe|ly|au"
    r"|[kMGuμ](?:gal|hp|rpm|rps|cps|psi|atm|yr|hr|sec|amp|deg|gon|in|ft|yd|lbf?|ozf?|gf|tf|toe|K|P|St|At)|ks|[cdh]g"
    r"|m(?:amp|deg|gon|lbf?|ozf?|K|P|St)|ab[ACFHSVΩ]|At|AU|Ba|Bd|B|[kM]?bps|dpi|FBM|fur|thm|toz|mols"
    r"|slm|slpm|mps|degK|degR|μ|px|ppi|PPI|DPI"
)
_SHORT_PREFIXES = ("k", "M", "G", "m", "u", "μ", "n")
# Words that Pint has for something else than an engineer would mean, or for one of several sizes.
_MISLEADING = {
    "alpha", "zeta", "sigma", "gamma", "lambda", "bag", "barrel", "quarter", "section", "shot", "fifth", "link", "pole",
    "point", "grade", "rads", "mil", "particle", "ton", "force_ton", "ton_force", "hundredweight", "count", "hbar",
    "dot", "jig",
}  # fmt: skip


def rare_name(word: str) -> str | None:
    """Return Pint's name for a word that is one of the safe symbols or is spelled out, and else None."""
    for spelling in (word, word.lower()) if len(word) > 3 else (word,):
        for prefix, name, _ in registry().parse_unit_name(spelling):
            if prefix and name == "day":  # Pint's first reading of mcd
                continue
            if is_proportional(name) and (_SYMBOLS.fullmatch(word) or _is_spelled_out(spelling, word, prefix, name)):
                return str(prefix + name)
    return None


def _is_spelled_out(spelling: str, word: str, prefix: str, name: str) -> bool:
    """Return whether a word is a unit's name, and no abbreviation, once its prefix is taken off.

    `spelling` is the `word` in the letter case in which Pint read it as `prefix` and `name`.
    """
    written = [prefix, "deka"] if prefix == "deca" else [prefix]
    if prefix and word[0] == spelling[0] and not (name == "metric_ton" and prefix == "milli"):
        written += _SHORT_PREFIXES  # only in its own case, or MWATT would be a milliwatt
    for stem in {spelling.removeprefix(start) for start in written if spelling.startswith(start)}:
        singular = stem.removesuffix("s")
        is_whole = any(found[:2] == ("", name) for found in registry().parse_unit_name(stem))
        is_word = len(singular) > 3 or (len(prefix) > 3 and spelling.startswith(prefix) and len(singular) == 3)
        if is_whole and (is_word or "_" in stem or singular == name) and not {stem, singular} & _MISLEADING:
            return True
    return False
