"""A header's words, in English."""

import re
from dataclasses import dataclass
from functools import lru_cache

from service.intake.cells.vocabulary import UNIT_WORDS, has, load_data, without, words_of

_BRACKETS = re.compile(r"[(\[].*?[)\]]")
# A pivot table's, or the name of a database's table.
_LEAD_IN = re.compile(r"(?i:^(sum of|summe von|somme de|suma de) )|^\w+(Head|Header|Hed|Hdr|Dtl|Detail|Rcpt)[_.]")
_TRAILING_UNIT = f"(in )?(<time_units>|{'|'.join(UNIT_WORDS)}|eur|usd|gbp)$"
_LONGEST_COMPOUND = 40


@dataclass(frozen=True)
class Language:
    head_first: bool
    compounds: bool
    also_english: list[str]
    phrases: dict[str, str]
    words: dict[str, str]

    def translate(self, text: str) -> str | None:
        """Only where every word is known, and some word is not English."""
        if text in self.phrases:
            return self.phrases[text]
        words = text.split()
        english = [self._translate_word(word) for word in words]
        if None in english or set(words) <= set(self.also_english):
            return None
        return " ".join(filter(None, reversed(english) if self.head_first else english)) or None

    def _translate_word(self, word: str) -> str | None:
        if word in self.words:
            return self.words[word]
        if not self.compounds or len(word) > _LONGEST_COMPOUND:
            return None
        for end in range(len(word) - 2, 3, -1):
            start = self.words.get(word[:end]) or self.words.get(word[:end].removesuffix("s"))
            if start and (rest := self._translate_word(word[end:])):
                return f"{start} {rest}"
        return None


_LANGUAGES = [Language(**load_data(f"words/{name}.toml")) for name in ("german", "french", "spanish")]


@dataclass(frozen=True)
class Header:
    words: str
    bare: str  # without what stands in brackets

    @property
    def without_unit(self) -> str:
        return without(f"(?<= ){_TRAILING_UNIT}", self.bare)


@lru_cache(maxsize=20_000)
def read_header(title: str) -> Header:
    title = _LEAD_IN.sub("", title[:200])
    bare = words_of(_BRACKETS.sub(" ", title))
    for language in _LANGUAGES:
        if english := language.translate(bare):
            aside = words_of(" ".join(_BRACKETS.findall(title)))
            return Header(f"{english} {language.translate(aside) or aside}".strip(), english)
    return Header(words_of(title), bare)


def is_known_header(title: str) -> bool:
    known = "<shipping>|<returning>|<date>|<quantity>|<goods>|<time_units>|serial|status|time|age|censor\\w*|fit|cost"
    return has(known, read_header(title).words)
