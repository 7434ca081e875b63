"""The lists of words in `words/`, as patterns."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

from service.core.periods import HOURS, hours_in

# What a header such as `Units (000s)` says to multiply by. Failure rates are turned into FIT.
_SCALES = {
    r"fpmh|per (million|10 6|1 e 6|1000000)|10 6 (h|hrs?|hours)": 1e3,
    r"ppm": 1e-6,
    r"k (units|pcs|hours|cycles)|000 ?s?|thousands?|(x|in) 1 ?000|(?<=\w )k$": 1e3,
    r"1 ?000 (units|pcs|hours|h|cycles|km|s)": 1e3,
    r"millions?": 1e6,
}


def load_data(path: str) -> dict[str, Any]:
    return tomllib.loads(files("service.intake").joinpath(path).read_text(encoding="utf-8"))


_LISTS = load_data("words/headers.toml") | load_data("words/values.toml")
UNIT_WORDS = {word: unit for unit, words in _LISTS.pop("units").items() for word in words}


@lru_cache(maxsize=20_000)
def words_of(text: str) -> str:
    """Lower case, without accents or punctuation; camelCase comes apart."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text[:200])
    text = text.replace("#", " no ").replace("λ", " lambda ").replace("π", " pi ")
    plain = "".join(each for each in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(each))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", plain))


def _expanded(pattern: str) -> str:
    return re.sub(r"(?<!\?P)<(\w+)>", lambda name: f"(?:{_expanded('|'.join(_LISTS[name[1]]))})", pattern)


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{_expanded(pattern)})\b")


def has(pattern: str, words: str) -> bool:
    """Whether any of the words fit. In a pattern, `<name>` stands for a list."""
    return _compiled(pattern).search(words) is not None


def is_all(pattern: str, words: str) -> bool:
    return _compiled(pattern).fullmatch(words) is not None


def without(pattern: str, words: str) -> str:
    return _compiled(pattern).sub("", words).strip()


def has_only(pattern: str, words: str) -> bool:
    return bool(words) and not without(pattern, words)


def age_in(words: str) -> int | None:
    """That of a header such as `MIS 3`."""
    found = _compiled("<age>").fullmatch(words)
    return int(found["age"]) if found else None


def unit_in(words: str) -> str | None:
    """The unit of age or of use that a header's words, or a cell's, name."""
    if found := _compiled("<time_units>").search(words):
        return next((name for name, hours in HOURS.items() if hours == hours_in(found[0])), found[0])
    return next((UNIT_WORDS[word] for word in words.split() if word in UNIT_WORDS), None)


def scale_of(header: str) -> float:
    words = words_of(header)
    return next((scale for pattern, scale in _SCALES.items() if has(pattern, words)), 1.0)
