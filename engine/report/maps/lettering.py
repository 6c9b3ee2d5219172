"""Text for a picture, in a font that comes with Rainscale, so that it is the same on every machine."""

import functools
import itertools
import unicodedata

import arabic_reshaper
from PIL import ImageFont

from engine.report.maps.geography import FOLDER

_RIGHT_TO_LEFT = ("R", "AL")
_LEFT_TO_RIGHT = ("L", "EN", "AN")  # digits run from left to right in any script
_MIRRORED = str.maketrans("()[]", ")(][")
_NO_LETTER = "\uffff"


@functools.cache
def font(size_px: int) -> ImageFont.FreeTypeFont:
    """DejaVu Sans, which has the Latin, Greek, Cyrillic, Armenian, Georgian, Hebrew, Arabic and Persian letters."""
    return ImageFont.truetype(FOLDER / "DejaVuSans.ttf", size_px, layout_engine=ImageFont.Layout.BASIC)


def can_be_drawn(text: str) -> bool:
    """Whether the font has all its letters.

    >>> can_be_drawn("مهرآباد"), can_be_drawn("東京")
    (True, False)
    """
    return all(_shape_of(sign) != _shape_of(_NO_LETTER) for sign in as_drawn(text))


def as_drawn(text: str) -> str:
    """One line's signs from left to right. Arabic and Persian letters take their joined forms.

    Each stretch in a script that runs from right to left is turned round, but for the numbers in it. The stretches
    keep their order, so a signed value after a name stays on its right.

    >>> as_drawn("Lod אבג 12 (דה) -5%") == "Lod (הד) 12 גבא -5%"
    True
    """
    joined = arabic_reshaper.reshape(" ".join(text.split()))
    words = [word for word in joined.replace("\u200c", "").split(" ") if word]
    stretches = []
    for is_turned, group in itertools.groupby(zip(words, _turned_words(words), strict=True), lambda pair: pair[1]):
        stretch = " ".join(word for word, _ in group)
        stretches.append(_turned(stretch) if is_turned else stretch)
    return " ".join(stretches)


def _turned_words(words: list[str]) -> list[bool]:
    """Which words belong to a stretch from right to left: those in such a script, and the bare numbers after them."""
    turned: list[bool] = []
    for word in words:
        has_such_letters = any(unicodedata.bidirectional(sign) in _RIGHT_TO_LEFT for sign in word)
        follows_them = bool(turned) and turned[-1] and (word.isdigit() or word == "-")
        turned.append(has_such_letters or follows_them)
    return turned


def _turned(stretch: str) -> str:
    pieces = []
    for keeps_order, signs in itertools.groupby(
        stretch, lambda sign: unicodedata.bidirectional(sign) in _LEFT_TO_RIGHT
    ):
        piece = "".join(signs)
        pieces.append(piece if keeps_order else piece[::-1].translate(_MIRRORED))
    return "".join(reversed(pieces))


@functools.lru_cache(maxsize=4096)
def _shape_of(sign: str) -> bytes:
    return bytes(font(16).getmask(sign))
