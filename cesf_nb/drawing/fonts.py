"""Finding installed fonts that have the glyphs of some texts."""

import contextlib
import difflib
import functools
import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

from matplotlib import font_manager, rc_context, rcParams
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.ft2font import FT2Font

from cesf_nb.messages import format_list

_PLACEHOLDER_FAMILY = "Last Resort High-Efficiency"  # This font of matplotlib's has a box for every character.
_NOT_FOR_TEXT = ("Last Resort", "LastResort", ".", "cm", "STIXNonUnicode", "STIXSize")  # how such families begin
_MAX_LETTERS_IN_WARNING = 8
_MAX_SUGGESTED_FONTS = 3


def choose_families(texts: Iterable[str], warn: bool = True) -> list[str]:
    """Return the font families of matplotlib's settings, followed by as many others as the texts need."""
    families = list(rcParams["font.family"])
    missing = _visible_letters(texts)
    for family in families:
        missing = _missing_from_family(family, missing)
    if not missing:
        return families

    for family in _fallback_families(missing):
        still_missing = _missing_from_family(family, missing)
        if still_missing != missing:
            families.append(family)
            missing = still_missing
        if not missing:
            return families

    if warn:
        some = "".join(sorted(missing)[:_MAX_LETTERS_IN_WARNING])
        more = " and more" if len(missing) > _MAX_LETTERS_IN_WARNING else ""
        warnings.warn(
            f"no installed font has {some!r}{more}, so boxes stand in for them: "
            "install one that does, such as a Noto font, or save a page (.html), which uses the browser's fonts",
            stacklevel=2,
        )
    if _file_of(_PLACEHOLDER_FAMILY):  # Once it is asked for by name, matplotlib does not warn again of each glyph.
        families.append(_PLACEHOLDER_FAMILY)
    return families


def use_font(font: str | None) -> contextlib.AbstractContextManager[Any]:
    """A context in which `choose_families` begins with this family, if there is one."""
    return contextlib.nullcontext() if font is None else rc_context({"font.family": [font]})


def check_font(font: str | None) -> None:
    """Raise ValueError unless a picture can be drawn in this family."""
    if font is None or _file_of(font):
        return
    _add_new_fonts()
    if not _file_of(font):
        names = sorted({entry.name for entry in fontManager.ttflist if not entry.name.startswith(_NOT_FOR_TEXT)})
        similar = difflib.get_close_matches(font, names, _MAX_SUGGESTED_FONTS, cutoff=0)
        raise ValueError(
            f"font {font!r} is not installed; use 'serif' or an installed one, such as {format_list(similar)}"
        )


@contextlib.contextmanager
def ignore_missing_glyphs() -> Iterator[None]:
    """Older versions of matplotlib warn of each missing glyph, but `choose_families` has warned once already."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        yield


def _visible_letters(texts: Iterable[str]) -> frozenset[str]:
    """The characters that leave a mark. Controls, joiners and variation selectors do not."""
    letters = {letter for letter in set().union(*texts) if not "\ufe00" <= letter <= "\ufe0f"}
    return frozenset(letter for letter in letters if unicodedata.category(letter) not in ("Cc", "Cf"))


def _file_of(family: str) -> str | None:
    try:
        return fontManager.findfont(FontProperties(family=[family], weight="normal"), fallback_to_default=False)
    except ValueError:
        return None


def _missing_from_family(family: str, letters: frozenset[str]) -> frozenset[str]:
    path = _file_of(family)
    return _missing_from_file(path, letters) if path else letters


def _missing_from_file(path: str, letters: frozenset[str]) -> frozenset[str]:
    """Those of `letters` that the font cannot draw. That is all of them if it is damaged or holds only bitmaps."""
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):
        return letters
    if not font.scalable:
        return letters
    return frozenset(letter for letter in letters if not font.get_char_index(ord(letter)))


@functools.cache
def _add_new_fonts() -> None:
    """matplotlib lists the system's fonts once, when it is first used, and never sees one that is installed later."""
    known = {entry.fname for entry in fontManager.ttflist}
    for path in sorted(set(font_manager.findSystemFonts()) - known):
        with contextlib.suppress(OSError, RuntimeError, ValueError):
            fontManager.addfont(path)


def _fallback_families(letters: frozenset[str]) -> list[str]:
    """The families that have some of the letters: first those with the most, and of those the sans-serif."""
    _add_new_fonts()
    upright = [entry for entry in fontManager.ttflist if entry.style == "normal"]
    files = {entry.name: entry.fname for entry in upright if not entry.name.startswith(_NOT_FOR_TEXT)}
    n_missing = {name: len(_missing_from_file(path, letters)) for name, path in files.items()}
    useful = [name for name in files if n_missing[name] < len(letters)]
    return sorted(useful, key=lambda name: (n_missing[name], "Sans" not in name, name))
