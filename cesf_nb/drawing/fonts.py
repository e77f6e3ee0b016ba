"""Finding installed fonts that have the glyphs of some texts."""

import contextlib
import functools
import unicodedata
import warnings
from collections.abc import Iterable, Iterator

from matplotlib import font_manager, rcParams
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.ft2font import FT2Font

_LAST_RESORT = "Last Resort High-Efficiency"  # matplotlib's font of placeholders, which claims every character
_NOT_FOR_TEXT = ("Last Resort", "LastResort", ".", "cm", "STIXNonUnicode", "STIXSize")


def _lacking(path: str, letters: frozenset[str]) -> frozenset[str]:
    """Those of `letters` that the font cannot draw: all, if it is damaged or holds only bitmaps."""
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):
        return letters
    return frozenset(letter for letter in letters if not (font.scalable and font.get_char_index(ord(letter))))


def _file_of(family: str, weight: str) -> str | None:
    with contextlib.suppress(ValueError):
        return fontManager.findfont(FontProperties(family=[family], weight=weight), fallback_to_default=False)
    return None


@functools.cache
def _add_new_fonts() -> None:
    """matplotlib lists the system's fonts once, when it is first used, and never sees one that is installed later."""
    for path in sorted(set(font_manager.findSystemFonts()) - {entry.fname for entry in fontManager.ttflist}):
        with contextlib.suppress(OSError, RuntimeError, ValueError):
            fontManager.addfont(path)


def _stand_ins(letters: frozenset[str]) -> Iterator[str]:
    """Families that have some of the letters: first those with the most, and of those the sans-serif."""
    _add_new_fonts()
    upright = [entry for entry in fontManager.ttflist if entry.style == "normal"]
    files = {entry.name: entry.fname for entry in upright if not entry.name.startswith(_NOT_FOR_TEXT)}
    ranks = sorted((len(_lacking(path, letters)), "Sans" not in name, name) for name, path in files.items())
    return (name for lacking, _, name in ranks if lacking < len(letters))


def _needed(texts: Iterable[str]) -> frozenset[str]:
    """The characters that leave a mark. Joiners and variation selectors do not."""
    letters = {letter for letter in set().union(*texts) if not "\ufe00" <= letter <= "\ufe0f"}
    return frozenset(letter for letter in letters if unicodedata.category(letter) not in ("Cc", "Cf"))


def families_for(texts: Iterable[str], warn: bool = True) -> list[str]:
    """The font families of matplotlib's settings, followed by as many others as the texts need."""
    families = list(rcParams["font.family"])
    missing = _needed(texts)
    for path in [_file_of(family, "normal") for family in families]:
        missing = _lacking(path, missing) if path else missing
    for family in _stand_ins(missing) if missing else ():
        if missing and (path := _file_of(family, "normal")) and (left := _lacking(path, missing)) != missing:
            families = [*families, family]
            missing = left
    if missing and warn:
        some = "".join(sorted(missing)[:8])
        warnings.warn(
            f"no installed font has {some!r}{' and more' * (len(missing) > 8)}, so boxes stand in for them: "
            "install one that does, such as a Noto font, or save a page (.html), which uses the browser's fonts",
            stacklevel=2,
        )
    # Once the placeholders are asked for by name, matplotlib does not warn again of each glyph.
    return families + [_LAST_RESORT] * bool(missing and _file_of(_LAST_RESORT, "normal"))


@contextlib.contextmanager
def one_warning_for_fonts() -> Iterator[None]:
    """Before it had a font of placeholders, matplotlib warned of each missing glyph. `families_for` has said it."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        yield
