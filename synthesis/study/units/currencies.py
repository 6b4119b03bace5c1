"""The recognition of currencies in a unit, by their ISO 4217 code, their sign or their name.

Each currency is a dimension of its own, as no rate of exchange is known.
"""

import re

_CODES = (
    "EUR USD GBP CHF JPY CNY INR PLN UAH CAD AUD NZD CZK HUF SEK NOK DKK ISK RUB BYN KZT TRY RON BGN RSD BRL MXN ARS "
    "CLP COP ZAR KRW TWD HKD SGD THB VND IDR MYR PHP PKR BDT ILS AED SAR EGP NGN"
)
# Several countries share ¥, kr and Rs, so these stay apart from every code.
_SIGNS = {
    "EUR": "€ euro euros евро євро", "USD": "$ US$ dollar dollars долл", "GBP": "£", "PLN": "zł zl złoty zloty",
    "UAH": "₴ грн", "CZK": "Kč", "INR": "₹ rupee rupees", "RUB": "₽ руб", "KRW": "₩ 원", "TRY": "₺", "ILS": "₪",
    "VND": "₫", "THB": "฿", "KZT": "₸", "BRL": "R$", "CAD": "C$ CA$", "AUD": "A$ AU$", "NZD": "NZ$", "HKD": "HK$",
    "SGD": "S$", "CNY": "元 RMB yuan", "JPY": "円 yen", "RON": "lei", "BGN": "лв", "¥": "¥", "kr": "kr", "Rs": "Rs",
}  # fmt: skip
CURRENCIES = frozenset(_CODES.split()) | frozenset(_SIGNS)
_SPELLINGS = {code.lower(): code for code in CURRENCIES} | {
    sign.lower(): code for code, signs in _SIGNS.items() for sign in signs.split()
}
_MULTIPLIERS = {"k": "kilo", "K": "kilo", "тыс": "kilo", "тис": "kilo", "M": "mega", "Mio": "mega", "млн": "mega"}

SPELLING = "(?i:" + "|".join(map(re.escape, sorted(_SPELLINGS, key=len, reverse=True))) + ")"  # matches any currency
_SCALE = "|".join(_MULTIPLIERS)
_MONEY = re.compile(rf"(?<![^\W\d])(?:({_SCALE})\.? ?)?({SPELLING})(?: ?({_SCALE}|m))?(?![^\W\d])\.?")


def money_words(label: str) -> str:
    """Return a unit's text with each currency as one word: k€ and €k become kiloEUR.

    €m may be a million or a price a metre, so it becomes a word that is refused later.
    """

    def word(match: re.Match[str]) -> str:
        before, code, after = match[1], _SPELLINGS.get(match[2].lower()), match[3]
        if code is None or (code == "Rs" and match[2] not in ("Rs", "RS")) or match[0] in ("kR", "KR", "Myr", "myr"):
            return match[0]  # it only looks like money
        if after == "m" or (before and after):
            return f"{before or ''}{code}{after}"
        return _MULTIPLIERS.get(before or after, "") + code

    return _MONEY.sub(word, label)
