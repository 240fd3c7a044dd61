"""Fonts for names in scripts that the maps' own font lacks."""

from functools import cache

from matplotlib import font_manager

OWN = "DejaVu Sans"
PLACEHOLDERS = "Last Resort"  # draws a box for every letter


def families_for(text: str) -> list[str] | None:
    """The own font, then any installed one that is needed; None if some letter is in none."""
    families = [OWN, *(_family_with(letter) for letter in sorted(set(text)) if letter.isalpha())]
    return None if "" in families else list(dict.fromkeys(families))


@cache
def _family_with(letter: str) -> str:
    installed = sorted(font_manager.fontManager.ttflist, key=lambda font: (font.name != OWN, font.name))
    for font in installed:
        if font.style == "normal" and not font.name.startswith(PLACEHOLDERS) and ord(letter) in _letters(font.fname):
            return font.name
    return ""


@cache
def _letters(path: str) -> frozenset[int]:
    try:
        return frozenset(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError):  # removed or damaged since Matplotlib listed it
        return frozenset()
