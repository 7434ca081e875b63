"""A note as the words and pairs of words that say something."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files

LONGEST_WORD = 30
_SPACELESS = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff\uf900-\ufaff"  # Thai to Chinese
_SIGNS = "\x00-\x2f\x3a-\x40\x5b-\x60\x7b-\xbf\u2000-\u2bff\u3000-\u303f\ud800-\udfff\ufe00-\ufe6f\U0001f000-\U0001ffff"
_STOPS = ".,;:!?/()\n\u3001\u3002"  # no pair of words spans one
# Not \w, which would split words at the vowel signs of Indian scripts.
_PIECE = re.compile(f"[{_SPACELESS}]+|[^{_SIGNS}{_SPACELESS}]+|[{re.escape(_STOPS)}]")
_IS_SPACELESS = re.compile(f"[{_SPACELESS}]")
_ACCENTS = re.compile("[\u0300-\u036f]")
_ELISION = re.compile(r"\b(?:[cdjlmnst]|qu)['’](?=\w)|['’]s\b|['’]")


@dataclass(frozen=True)
class Words:
    words: list[str]
    pairs: list[str]
    is_cut: bool


@cache
def _common_words() -> tuple[frozenset[str], frozenset[str]]:
    """Those that are dropped, and the negations."""
    lists = tomllib.loads(files(__package__).joinpath("common_words.toml").read_text("utf-8"))
    negations = frozenset(lists["negations"].split())
    dropped = {word for kind in ("function", "repair") for text in lists[kind].values() for word in text.split()}
    return frozenset(dropped - negations), negations


def _without_accents(word: str) -> str:
    return word if word.isascii() else _ACCENTS.sub("", unicodedata.normalize("NFD", word))


@lru_cache(maxsize=2**16)
def _parts(piece: str) -> tuple[str, ...]:
    """Nothing for a word that says nothing. A script without spaces gives overlapping runs of characters."""
    if _IS_SPACELESS.match(piece):
        size = 2 if piece[0] >= "\u3040" else 4  # an alphabet needs more of them to say as much
        return tuple(piece[i : i + size] for i in range(max(len(piece) - size + 1, 1)))
    is_empty = len(piece) < 2 or len(piece) > LONGEST_WORD or _without_accents(piece) in _common_words()[0]
    return () if is_empty or (piece.isdigit() and len(piece) > 4) else (piece,)


def words_of(text: str, most: int) -> Words:
    """Of its first `most` words."""
    negations, longest = _common_words()[1], 20 * most
    plain = _ELISION.sub("", unicodedata.normalize("NFKC", text[:longest]).casefold())
    words: list[str] = []
    pairs: list[str] = []
    before = ""
    for piece in _PIECE.findall(plain):
        if len(words) >= most:
            return Words(words[:most], pairs[:most], True)
        if piece in _STOPS:
            before = ""
        for word in _parts(piece):
            if _IS_SPACELESS.match(word):
                if before[1:] == word[:-1]:
                    pairs.append(before + word[-1])
            elif before and before != word and word not in negations:
                pairs.append(f"{before} {word}")
            if word not in negations and not word.isdigit():  # a number counts in a pair, as in "error 41"
                words.append(word)
            before = "" if word.isdigit() else word
    return Words(words[:most], pairs[:most], len(text) > longest)


def letter_runs(word: str) -> set[str]:
    """Of 3 to 5 letters, which join a word's forms and misspellings. Without spaces, its single characters."""
    if _IS_SPACELESS.match(word):
        return set(word)
    padded = f" {_without_accents(word)} "
    return {padded[i : i + size] for size in (3, 4, 5) for i in range(len(padded) - size + 1)}
