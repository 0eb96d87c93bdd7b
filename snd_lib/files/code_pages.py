"""Which Windows code page a file is in. Nothing in it says so, so its names have to.

General detectors need sentences: from a few names, they read Liège as Ličge.
"""

import locale
import re
import unicodedata
import warnings
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path

from snd_lib.core.errors import InputError, InputWarning

# For each page, in the order that settles a tie, the letters that one name may mix.
LATIN = {
    "cp1252": "àâæçéèêëîïôœùûüÿ äöüßé áéíñóúü áâãàçéêíóôõú àèéìòù àçèéíïòóúü åäöé æøåé áðéíóúýþæö",
    "cp1254": "çğıöşüâîûi̇",
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű ăâîşţ čćđšž äöüß",
    "cp1257": "āčēģīķļņšūž ąčęėįšųūž äöõüšž",
}
SCRIPTS = {
    "cp1251": ("CYRILLIC",),
    "cp1253": ("GREEK",),
    "cp932": ("CJK", "HIRAGANA", "KATAKANA", "IDEOGRAPHIC"),
    "cp936": ("CJK",),
    "cp949": ("HANGUL",),
    "cp950": ("CJK",),
    "cp1255": ("HEBREW",),
    "cp1256": ("ARABIC",),
    "cp874": ("THAI",),
}
PUNCTUATION = "€’‘“”„«»–—…·°×\xa0"
MOST_WORDS = 500
_RARE_IN_THE_WEST = re.compile(r"[ðýþ]|ñ(?![aeiouáéíóú])|õ(?!e)|[ìù][a-z]|\bè[a-z]")
_WORD = re.compile(rb"[@-~\x80-\xff]+")


def decoded(files: Mapping[Path, bytes], known: str) -> dict[Path, str]:
    """All in one page. A name that also stands in `known`, from a Unicode file, settles it."""
    found = (word for data in files.values() for word in _WORD.findall(data) if not word.isascii())
    words, scores = list(dict.fromkeys(found))[:MOST_WORDS], {}
    for page in (*LATIN, *SCRIPTS):
        try:
            for data in files.values():
                data.decode(page)
            names = [word.decode(page) for word in words]
        except UnicodeDecodeError:
            continue
        unseen = not any(name in known for name in names)
        rare = page == "cp1252" and any(_RARE_IN_THE_WEST.search(name.lower()) for name in names)
        scores[page] = unseen, sum(_is_odd(name, page) for name in names), rare
    first = next(iter(files))
    if not scores:
        raise InputError(f"{first}: this is not a text file. Save it as CSV or text, in UTF-8.")
    least = min(scores.values())
    page = _of_equals([page for page, score in scores.items() if score == least], b" ".join(words))
    likely = [other for other, score in scores.items() if score[:2] == least[:2]]
    rivals = [w for w in words if len({w.decode(other) for other in likely}) > 1]
    if rivals or scores[page][1]:
        warnings.warn(
            f"{first}: it is not in UTF-8, and is read as Windows-{page[2:]}, with names such as "
            f"'{(rivals or words)[0].decode(page)}'. If that is wrong, save it as CSV UTF-8.",
            InputWarning,
            stacklevel=2,
        )
    return {path: data.decode(page) for path, data in files.items()}


def _of_equals(pages: list[str], sample: bytes) -> str:
    if (own := locale.getencoding().casefold()) in pages:
        return own
    if len(pages) == 1 or pages[0] in LATIN:
        return pages[0]
    from charset_normalizer import from_bytes

    guess = from_bytes(sample, cp_isolation=pages).best()
    return next((page for page in pages if sample.decode(page) == str(guess)), pages[0])


def _is_odd(name: str, page: str) -> bool:
    return any(_part_is_odd(part, page) for part in re.split(f"[_|{PUNCTUATION}]", name))


def _part_is_odd(name: str, page: str) -> bool:
    foreign = [letter for letter in name if not letter.isascii()]
    if not foreign:
        return False
    capitals = [(a, b) for a, b in pairwise(name) if b.isupper() and not name.isupper()]
    if any(not (a + b).isascii() for a, b in capitals):
        return True
    if page in SCRIPTS:
        native = all(unicodedata.name(letter, "").startswith(SCRIPTS[page]) for letter in foreign)
        return not native or len(foreign) < len(name)
    letters = set("".join(foreign).lower())
    only_accents = len(name) == len(foreign) > 1
    return only_accents or not any(letters <= set(own) for own in LATIN[page].split())
