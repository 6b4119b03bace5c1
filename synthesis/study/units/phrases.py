"""The normalisation of a unit's text before it is parsed.

Phrases become single words (`cu ft` becomes `ft^3`), and Cyrillic, Chinese and Japanese units become Latin symbols
(`об/мин` becomes `rev/min`).
"""

import re
from collections.abc import Callable

from synthesis.study.units.currencies import money_words


def _pairs(text: str) -> dict[str, str]:
    """Return the dictionary that a text such as "a=b c=d" lists."""
    return dict(pair.split("=") for pair in text.split())


_CYRILLIC_PREFIXES = _pairs("мк=u м=m = к=k М=M Г=G")
_CYRILLIC_PREFIXED = _pairs("Н=N Вт=W Дж=J Па=Pa Гн=H В=V А=A Гц=Hz Ом=ohm Нм=Nm Втч=Wh ВА=VA")
_FOREIGN = {
    p + unit: prefix + latin for unit, latin in _CYRILLIC_PREFIXED.items() for p, prefix in _CYRILLIC_PREFIXES.items()
} | _pairs(
    """м=m мм=mm см=cm дм=dm км=km мкм=um г=g мг=mg кг=kg т=t кгс=kgf кГ=kgf гс=gf тс=tf даН=daN Нмм=Nmm Нс=Ns Нмс=Nms
    кгм=kgm кгмм=kgmm гмм=gmm с=s сек=s мс=ms мин=min хв=min ч=h час=h сут=day лет=year об=rev оборот=rev оборотов=rev
    ход=stroke ходов=stroke цикл=cycle циклов=cycle град=deg градус=deg градуса=deg градусов=deg рад=rad мрад=mrad
    колеб=cycle кол=cycle колебаний=cycle колебания=cycle колив=cycle вибр=cycle уд=cycle ударов=cycle ходы=stroke
    л=L мл=mL бар=bar мбар=mbar атм=atm ат=at сСт=cSt сП=cP кал=cal ккал=kcal шт=pcs К=K
    毫米=mm 厘米=cm 米=m 微米=um 千米=km 公里=km 克=g 千克=kg 公斤=kg 吨=t 噸=t 牛=N 牛顿=N 千牛=kN 牛米=Nm
    帕=Pa 千帕=kPa 兆帕=MPa 瓦=W 千瓦=kW 千瓦时=kWh 焦=J 焦耳=J 千焦=kJ 秒=s 分=min 分钟=min 时=h 小时=h
    時間=h 天=day 年=year 转=rev 轉=rev 回転=rev 次=cycle 赫兹=Hz 度=deg 弧度=rad 升=L 毫升=mL 个=pcs
    個=pcs 件=pcs 伏=V 安=A 欧姆=ohm"""
)
# A word in the wrong case stays in the wrong case, so that мн is as ambiguous as mn.
_FOREIGN_FOLDED = {word.lower(): latin.lower() for word, latin in _FOREIGN.items() if len(word) > 1 and word != "кГ"}
_FOREIGN_FOLDED |= _pairs("н=N в=V")

_FOREIGN_PHRASES = [  # patterns and their replacements, applied before words are transliterated
    (r"(?i)\b[лк]\. ?с\b\.?", "PS"),
    (r"\bмм рт\.? ?ст\b\.?", "mmHg"),
    (r"\bмм вод\.? ?ст\b\.?", "mmAq"),
    (r"\bмлн\.? ?об\b", "Mrev"),
    (r"(?<=Вт)[*. -]?год\b", "*h"),
    (r"(?<=元/)度", "kWh"),
    ("每", "/"),
    (r"\bT(?:€|EUR\b)", "kEUR"),
    (r"^Ft(?=/(?:kg|t|m|kWh|db|pcs|[lL])(?![^\W\d]))", "HUF"),
]
_LATIN_PHRASES: list[tuple[str, str | Callable[[re.Match[str]], str]]] = [  # applied after that
    (r"(?i)\b(mm|cm|m|in|ft) ?(?:H2O|w\.?[cg]\b\.?|WS\b)", r"\1Aq"),
    (r"(?i)\b(mm|cm|in)[ .]+Hg\b", r"\1Hg"),
    (r"(?i)\b(metric|short|long)[- ]ton(?:ne)?s?\b", lambda m: f"{m[1].lower()}_ton"),
    (r"(?i)\b(?:tonnes?|metric_ton)[- ]force\b", "tf"),
    (r"(?i)\b(?:ounces?|oz)[- ]force\b", "ozf"),
    (r"(?i)\b(?:imp|imperial|UK)\.? ?gal(?:lon)?s?\b", "imperial_gallon"),
    (r"(?i)\bUS ?(gal(?:lon)?s?|gpm)\b", r"\1"),
    (r"(?i)\bfl\.? oz\b", "floz"),
    (r"(?i)\b(?:sq|square)[. ]+([a-z]+)", r"\1^2"),
    (r"(?i)\b(?:cu|cubic)[. ]+([a-z]+)", r"\1^3"),
    (r"(?i)\barc[- ](min|sec)", r"arc\1"),
    (r"\b(?:M|million|Mio\.?) (?:rev|revolution|cycle)s?\b", "Mrev"),
    (r"(?:°|\bdeg) ?K\b", "K"),
    (r"(?<=[Nn][Mm]/)a$", "A"),
    (r"(?<=[/*])k(?=\)|$)", "K"),
    (r"^k(?= ?/ ?[Ww]$)", "K"),
    # Handbooks leave the parentheses out of W/(m·K) and g/(kW·h).
    (r"/ ?(m|mm|cm|kg|g|mol|L)(\^?[23])?[-*. ]?[Kk]$", r"/(\1\2*K)"),
    (r"(?i)/ ?(k?W|b?hp|PS)[-*. ](hr?)$", r"/(\1*\2)"),
]


def single_words(label: str) -> str:
    """Return a unit's text with each phrase, currency and foreign word replaced by a single Latin word."""
    for pattern, words in _FOREIGN_PHRASES:
        label = re.sub(pattern, words, label)
    label = re.sub(r"[^\W\d]+", lambda word: _latin(word[0]), money_words(label))
    for pattern, replacement in _LATIN_PHRASES:
        label = re.sub(pattern, replacement, label)
    return label


def as_viscosity(label: str) -> str:
    """Return a unit such as kg/m·s rewritten as kg/(m·s), and any other unchanged.

    Read from left to right it is a damping in kgf·s/m, so only the caller can choose.
    """
    return re.sub(r"^(kg|g|lbm?|slug)/(m|cm|ft)[-*. ]?(s|h)$", r"\1/(\2*\3)", label)


def _latin(word: str) -> str:
    """Return the Latin symbol of a foreign unit, or else the word itself."""
    return _FOREIGN.get(word) or _FOREIGN_FOLDED.get(word.lower(), word)
