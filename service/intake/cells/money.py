"""The currency that a cell or a header names."""

import re
from collections.abc import Collection

CURRENCY = r"(?:US|[ACRS])?\$|[€£¥₹]|EUR|USD|GBP|CHF|SEK|NOK|DKK|PLN|JPY|CNY|CAD|AUD|INR|kr\.?"
CURRENCY_HEADER = re.compile(r"(\w+ )?(currency|curr?|ccy|wahrung|waers|waerk|devise|moneda|valuta)( (code|id|key))?")
_NAMED = re.compile(rf"(?<![A-Za-z])(?:{CURRENCY})(?![A-Za-z])|[$€£¥₹]", re.I)
_CODES = {"€": "EUR", "£": "GBP", "₹": "INR", "US$": "USD", "A$": "AUD", "C$": "CAD", "R$": "BRL", "S$": "SGD"}
_CODES |= {"EURO": "EUR", "KR.": "KR", "RMB": "CNY"}
_CODES |= {"US DOLLAR": "USD", "USA": "USD", "BRITISH POUND": "GBP", "POUND STERLING": "GBP", "SWISS FRANC": "CHF"}
_CODES |= {"CANADIAN DOLLAR": "CAD", "AUSTRALIAN DOLLAR": "AUD", "JAPANESE YEN": "JPY"}
_SHARED_SIGNS = {
    "$": {"USD", "CAD", "AUD", "NZD", "SGD", "HKD", "MXN"},
    "¥": {"JPY", "CNY"},
    "KR": {"SEK", "NOK", "DKK"},
}


def currency_code(name: str) -> str:
    return _CODES.get(name.upper(), name.upper()[:20])


def currency_in(text: str) -> str:
    """Empty where it names none."""
    return currency_code(found[0]) if (found := _NAMED.search(text[:200])) else ""


def may_stand_for(sign: str, code: str) -> bool:
    return sign == code or code in _SHARED_SIGNS.get(sign, ())


def distinct_currencies(codes: Collection[str]) -> list[str]:
    """A sign such as `$` is no further currency beside a code that it can stand for."""
    return sorted(code for code in set(codes) if code and _SHARED_SIGNS.get(code, set()).isdisjoint(codes))


def iso_code(signs: Collection[str]) -> str:
    """Of the one currency that they all mean. It is empty for a bare `$`, which could be several."""
    codes = distinct_currencies(signs)
    return codes[0] if len(codes) == 1 and codes[0] not in _SHARED_SIGNS else ""


def without_currency(words: str) -> str:
    """A header's words, as in `amount in usd`."""
    return " ".join(re.sub(rf"\b(in )?(?:{CURRENCY})\b", " ", words, flags=re.I).split())


def is_unit_price(words: str) -> bool:
    is_price = re.search(r"\b(price|\w*preis|unit|each|rate)\b", words)
    return bool(is_price) and not re.search(r"\b(ext|extended|total|gesamt\w*)\b", words)
