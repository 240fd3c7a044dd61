"""Carrying a file's settings over when a planner uploads another file in its place."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ugs_core.files.text import fold
from ugs_core.utils.errors import with_and
from ugs_core.utils.language import Phrase, tr

FILTERS = ("keep", "drop")
# These describe one publisher's file, and could silently misread another's.
OF_ONE_FILE = {
    "crs": Phrase("the coordinate system"),
    "swap_axes": Phrase("swapped latitude and longitude"),
    "layer": Phrase("the layer or sheet"),
    "encoding": Phrase("the encoding"),
    "decimal": Phrase("the decimal mark"),
    "scale": Phrase("the units"),
    "per": Phrase("the units"),
    "no_data": Phrase("the codes for no data"),
    "count_once": Phrase("counting repeated rows once"),
    "leave_out_strays": Phrase("leaving out stray rows"),
    "condition_scale": Phrase("the scale of conditions"),
    "complete": Phrase("the lists that are complete"),
}
OF_ONE_JOIN = ("on", "layer_on", "names_from", "values_from", "add_up")


class Reading(NamedTuple):
    """The settings with which a file was read, and the folded names of its columns (none if it was unreadable)."""

    settings: dict[str, Any]
    columns: frozenset[str]


def settings_for_new_file(
    earlier: Reading, columns_under: Callable[[dict[str, Any]], frozenset[str]]
) -> dict[str, Any]:
    """Return all the earlier settings if the new file has all the earlier columns, and else those that still fit.

    `columns_under` reads the new file with some settings.
    """
    if earlier.columns and earlier.columns <= columns_under(earlier.settings):
        return earlier.settings
    kept = {key: value for key, value in earlier.settings.items() if key not in (*OF_ONE_FILE, *OF_ONE_JOIN)}
    present = columns_under(kept)
    if not present:  # it may be readable once its sheet or encoding is chosen, and must then still be filtered
        return {key: value for key, value in kept.items() if key != "columns"}
    for key in kept.keys() & FILTERS:
        kept[key] = {column: values for column, values in kept[key].items() if fold(column) in present}
    if "columns" in kept:  # those of a joined table stay, and the file's own are guessed again
        is_joined = bool(earlier.columns and kept.get("join"))
        kept["columns"] = {
            ours: theirs
            for ours, theirs in kept["columns"].items()
            if is_joined and theirs and earlier.columns.isdisjoint(map(fold, theirs))
        }
    return kept


def what_became_of(earlier: dict[str, Any], now: dict[str, Any]) -> list[str]:
    """Return sentences on which of the settings that change a file's rows were kept, and which were dropped."""
    kept = _in_words(now)
    dropped = [words for words in _in_words(earlier) if words not in kept]
    sentences = []
    if kept:
        sentences.append(tr("The new file is read as the earlier one was, with {list}.", list=with_and(kept)))
    if dropped:
        sentences.append(
            tr(
                "The new file has other columns, so it is read without {list}. Set that again if it still applies.",
                list=with_and(dropped),
            )
        )
    return sentences


def _in_words(settings: dict[str, Any]) -> list[str]:
    filters = [tr("the filter on “{column}”", column=column) for key in FILTERS for column in settings.get(key, ())]
    return list(dict.fromkeys([*filters, *(str(words) for key, words in OF_ONE_FILE.items() if settings.get(key))]))
