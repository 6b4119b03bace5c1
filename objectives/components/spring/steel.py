"""Spring steels: strengths, fatigue curves and names. The sources are in docs/machines/coil-spring.md.

d is the diameter of the wire or bar, and a `material` is an index into `MATERIALS`. Functions take and give SI. Sut is
the tensile strength, Ssu the strength in shear, and Sse the endurance limit in shear. `low` and `high` are the least
and the largest shear stress of a cycle.
"""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from objectives.machine import Array, Index, Mask

_MM, _MPA, _GPA = 1e-3, 1e6, 1e9
DENSITY = 7850.0  # kg/m³


class _Steel(NamedTuple):
    """One material, in mm, MPa and GPa. Its tensile strength is A/d^m, and its static stresses are shares of that.

    `as_wound` and `preset` are the shares allowed without presetting and with it. G and E are the shear modulus and
    Young's modulus.
    """

    grade: str
    A: float
    m: float
    thinnest: float
    thickest: float
    as_wound: float
    preset: float
    G: float = 81.5
    E: float = 206.0


# Programs may give a material by its place here, so a new one goes last.
_STEELS = {
    "music-wire": _Steel("EN 10270-1 DH", 2211, 0.145, 0.1, 6.5, 0.45, 0.60),
    "oil-tempered": _Steel("EN 10270-2 TDC", 1855, 0.187, 0.5, 10, 0.50, 0.65),
    "hard-drawn": _Steel("EN 10270-1 SM", 1783, 0.190, 0.7, 10, 0.45, 0.60),
    "chrome-vanadium": _Steel("EN 10270-2 TDCrV", 2005, 0.168, 0.8, 10, 0.50, 0.65),
    "chrome-silicon": _Steel("EN 10270-2 TDSiCr", 1974, 0.108, 1.6, 9.5, 0.50, 0.65),
    "hot-coiled": _Steel("EN 10089 51CrV4", np.nan, 0.0, 10, 50, np.nan, np.nan, G=78.5),
    "stainless-302": _Steel("EN 10270-3 1.4310", 1867, 0.146, 0.3, 10, 0.35, 0.55, G=69.0, E=193.0),
}
_THICKER_STAINLESS = ((2.5, 2065, 0.263), (5.0, 2911, 0.478))  # above this diameter: A and m

MATERIALS = tuple(_STEELS)
GRADES = tuple(steel.grade for steel in _STEELS.values())
MUSIC, HARD_DRAWN, HOT, STAINLESS = map(MATERIALS.index, ("music-wire", "hard-drawn", "hot-coiled", "stainless-302"))
ALLOYS = ("chrome-vanadium", "chrome-silicon")


def _column(field: str) -> Array:
    return np.array([getattr(steel, field) for steel in _STEELS.values()], dtype=float)


_A, _M = _column("A"), _column("m")
THINNEST, THICKEST = _column("thinnest") / 1000, _column("thickest") / 1000
AS_WOUND, PRESET = _column("as_wound"), _column("preset")
SHEAR_MODULUS, ELASTIC_MODULUS = _column("G") * _GPA, _column("E") * _GPA

# Usual metric sizes. A maker's own list may differ.
_STOCK_IN_MM = np.array([
    0.1, 0.12, 0.16, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.2, 1.4, 1.6, 1.8, 2, 2.2, 2.5, 2.8, 3, 3.2,
    3.5, 4, 4.5, 5, 5.5, 6, 6.5, 7, 7.5, 8, 8.5, 9, 9.5, 10, 11, 12, 13, 14, 15, 16, 18, 20, 22, 25, 28, 30, 32,
    35, 40, 45, 50,
])  # fmt: skip

# Zimmerli's endurance points (Shigley, ch. 10), as (amplitude, mean).
_PEENED, _PLAIN = (398 * _MPA, 534 * _MPA), (241 * _MPA, 379 * _MPA)

# EN 13906-1's curves, as open programs tabulate them. Each row is one field of `FatigueCurve`, in MPa.
_BAR_SIZES = np.array([10, 15, 25, 35, 50]) * _MM
_BAR_CURVES = np.array([[645, 555, 475, 405, 325], [890, 830, 780, 740, 690], [390, 410, 440, 460, 490]])
# For wire the columns are tempered, and then patented, each plain and then peened: at 1 mm, and the fall per decade.
_WIRE_AT_1_MM = np.array([[375, 490, 506, 601], [889, 881, 1118, 1119], [669, 552, 832, 698]])
_WIRE_FALL = np.array([[117, 138, 175, 193], [263, 248, 410, 409], [183, 195, 322, 273]])


class FatigueCurve(NamedTuple):
    """Goodman's diagram: the allowed upper stress rises with the lower one, and meets its ceiling at the knee.

    `from_zero` is the upper stress at a lower stress of zero, and `knee` is the lower stress at the knee.
    """

    from_zero: Array
    ceiling: Array
    knee: Array

    def allowed_range(self, low: Array) -> Array:
        """Return the allowed stress range above this lower stress. It is negative above the ceiling."""
        low = np.maximum(low, 0)
        upper = self.from_zero + (self.ceiling - self.from_zero) * low / self.knee
        return np.minimum(upper, self.ceiling) - low


def fatigue_curve(material: Index, peened: Mask, d: Array) -> FatigueCurve:
    """Return the curve for 10⁷ cycles in wire, or 2×10⁶ in bar. Hard-drawn wire takes that of plain tempered wire."""
    kind = 2 * (material == MUSIC) + (peened & (material != HARD_DRAWN))
    curve = _WIRE_AT_1_MM[:, kind] - _WIRE_FALL[:, kind] * np.log10(np.maximum(d / _MM, 1))
    if (hot := material == HOT).any():
        curve = np.where(hot, [np.interp(d, _BAR_SIZES, row) for row in _BAR_CURVES], curve)
    return FatigueCurve(*curve * _MPA)


def goodman_safety(Sut: Array, peened: Mask, low: Array, high: Array) -> Array:
    """Return Shigley's safety factor against fatigue in wire, by Goodman's line through Zimmerli's point."""
    amplitude, mean = (np.where(peened, *pair) for pair in zip(_PEENED, _PLAIN, strict=True))
    Ssu = 0.67 * Sut  # the strength in shear
    Sse = amplitude / (1 - mean / Ssu)
    return 2 / ((high - low) / Sse + (high + low) / Ssu)


def tensile_strength(material: Index, d: Array) -> Array:
    """Return the wire's tensile strength A/d^m. It is NaN for hot-coiled bar, whose data don't rest on it."""
    A, m = _A[material], _M[material]
    for above, thick_A, thick_m in _THICKER_STAINLESS if (material == STAINLESS).any() else ():
        thick = (material == STAINLESS) & (d > above * _MM * (1 + 1e-12))
        A, m = np.where(thick, thick_A, A), np.where(thick, thick_m, m)
    return A * _MPA / (d / _MM) ** m


def stock_wires(material: int) -> Array:
    """Return the usual wire diameters in which this steel is made."""
    wires = _STOCK_IN_MM / 1000
    return np.asarray(wires[(wires >= THINNEST[material]) & (wires <= THICKEST[material])])


def choice_parser(patterns: Mapping[str, str], filler: str = "and") -> Callable[[str], str | None]:
    """Return a reader of a choice's spellings. It ignores case and punctuation, and gives None for an unknown word.

    `patterns` has a regular expression for each choice, and `filler` one for words that say nothing. With those of
    `parse_material`, "ASTM A228 music wire" is squeezed to "astma228musicwire", which gives "music-wire".
    """

    def choice(text: str) -> str | None:
        squeezed = re.sub(r"[\W_]+", "", text.casefold())
        for name, own in patterns.items() if len(squeezed) < 60 else ():
            if re.fullmatch(f"(?:{filler})*(?:{own})(?:{own}|{filler})*", squeezed):
                return name
        return None

    return choice


_TEMPERED = "oil(?:tempered|hardened)?"
parse_material = choice_parser(
    {
        "music-wire": "music|piano|patented|mw|dh|sh|a228|swp[ab]?",
        "oil-tempered": f"(?:{_TEMPERED}|ot)(?:mb)?|[ftv]dc?|a229|a230",
        "hard-drawn": "harddrawn(?:mb)?|hd(?:mb)?|sm|a227",
        "chrome-vanadium": f"(?:{_TEMPERED})?(?:chrom(?:e|ium)?vanadium|(?:[ftv]d)?crv|cv|a23[12]|6150)",
        "chrome-silicon": f"(?:{_TEMPERED})?(?:chrom(?:e|ium)?silicon|(?:[ftv]d)?(?:sicr|crsi)|a401|a877)",
        "hot-coiled": "hot(?:coiled|wound|formed)(?:bar)?(?:51crv4)?|(?:10089)?51crv4",
        "stainless-302": "stainless|sst?|(?:sus|s)?30[24]|14310|x10crni188|a313",
    },
    filler="and|wire|steel|spring|astm|aisi|type|grade|din|en|10270[123]?",
)
