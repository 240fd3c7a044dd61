"""Sentences in the reader's language and words.

The locale belongs to the work in hand, not to the process, so two browsers can read two languages at once. Sentences
are marked in four ways: `tr` and `counted` are translated now, a `Phrase` when it is shown, and what is `recorded`
stays English for files and tables until it is `translated`. Each goes to gettext as a whole template.
"""

import contextvars
import gettext
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import date
from functools import cache
from numbers import Real
from pathlib import Path
from string import Formatter
from typing import Any, ParamSpec, TypeVar

LOCALES = Path(__file__).parent.parent / "locales"
ENGLISH = "en"
P = ParamSpec("P")
T = TypeVar("T")


@dataclass(frozen=True)
class Locale:
    """A language, and on a screen the planner's own terms."""

    language: str = ENGLISH
    reword: Callable[[str], str] | None = None  # for our own words only, before the user's are filled in


_PLAIN = Locale()
_locale = ContextVar("locale", default=_PLAIN)


class Phrase(str):
    """A constant. It equals its English, and is translated when it is turned into text."""

    def __str__(self) -> str:
        return _template(str.__str__(self))

    def __format__(self, spec: str) -> str:
        return format(str(self), spec)


class Message(str):
    """A sentence in English that knows its template and values, so that it can be translated later."""

    template: str
    values: Mapping[str, Any]


class _Translation(str):
    """A sentence in the reader's language that knows its English."""

    english: str


@cache
def languages() -> tuple[str, ...]:
    return (ENGLISH, *sorted(path.stem for path in LOCALES.glob("*.po")))


def current_locale() -> Locale:
    return _locale.get()


def set_locale(own: Locale) -> None:
    """Use a locale for the rest of this thread."""
    _locale.set(own)


@contextmanager
def using_locale(own: Locale) -> Iterator[None]:
    before = _locale.set(own)
    try:
        yield
    finally:
        _locale.reset(before)


def with_current_locale(work: Callable[P, T]) -> Callable[P, T]:
    """The same work, which keeps this locale when another thread does it."""
    context = contextvars.copy_context()
    return lambda *args, **options: context.copy().run(work, *args, **options)


def tr(template: str, /, **values: Any) -> str:
    """A sentence in the reader's language. `template` is as for `str.format`; numbers get the reader's marks."""
    return _said(_template(template), template, values)


def counted(count: float, one: str, several: str, /, **values: Any) -> str:
    """The form that suits `count`, which `{n}` stands for."""
    number = round(count)
    source = own = one if number == 1 else several
    if current_locale().language != ENGLISH:
        catalogue = _catalogue(current_locale().language)
        own = catalogue.forms[one][catalogue.plural(number)] if one in catalogue.forms else source
    return _said(_reworded(own).replace("{n}", "{n:,}"), source.replace("{n}", "{n:,}"), values | {"n": number})


def recorded(template: str, /, **values: Any) -> str:
    """A sentence in English: a `Message` if it has values, since its text alone could not then be looked up."""
    if not values:
        return template
    values = {name: english(value) for name, value in values.items()}
    message = Message(template.format(**values))
    message.template = template
    message.values = values
    return message


def in_sequence(*sentences: str) -> str:
    """Recorded sentences one after another, each of which can still be translated."""
    if len(sentences) == 1:
        return sentences[0]
    parts = {f"sentence{number}": sentence for number, sentence in enumerate(sentences)}
    return recorded(" ".join(f"{{{name}}}" for name in parts), **parts)


def translated(text: str) -> str:
    """What was `recorded`, in the reader's language. Any other text, such as the user's own, comes back as it is."""
    if isinstance(text, Message):
        values = {name: translated(own) if isinstance(own, str) else own for name, own in text.values.items()}
        return tr(text.template, **values)
    if is_shown_as_it_is(text) or "{" in text or text not in recorded_templates():
        return text
    return tr(text)


def is_shown_as_it_is(text: str) -> bool:
    """Whether the locale leaves this English alone. It spares an English reader the loading of a catalogue."""
    return not text or (current_locale().language == ENGLISH and _reworded(text) == text)


def recorded_templates() -> frozenset[str]:
    """The template of everything that the source marks as `recorded`. Every catalogue lists them."""
    return _catalogue(next(code for code in (current_locale().language, *languages()) if code != ENGLISH)).recorded


def about_files(advice: str, on_screen: str = "") -> str:
    """A sentence that sends the reader to a file. A screen names its own field instead, or just has a button."""
    if current_locale().reword is None:
        return advice
    shown = _Translation(on_screen)
    shown.english = english(advice)
    return shown


def english(value: Any) -> Any:
    """What a sentence, a phrase or an error would have been in plain English."""
    if isinstance(value, Exception) and len(value.args) == 1:
        value = value.args[0]
    if isinstance(value, _Translation):
        return value.english
    return str.__str__(value) if isinstance(value, Phrase) else value


def formatted(value: float, spec: str) -> str:
    """As `format`, with the reader's marks."""
    text = format(value, spec)
    return text if current_locale().language == ENGLISH else text.translate(_catalogue(current_locale().language).marks)


def day(when: date) -> str:
    from babel.dates import format_date

    return format_date(
        when, "long", "en_GB" if current_locale().language == ENGLISH else _catalogue(current_locale().language).locale
    )


def _template(source: str) -> str:
    if current_locale().language != ENGLISH:
        source = _catalogue(current_locale().language).forms.get(source, (source,))[0]
    return _reworded(source)


def _reworded(template: str) -> str:
    reword = current_locale().reword
    return reword(template) if reword else template


class _Local(Formatter):
    def format_field(self, value: Any, spec: str) -> str:
        return formatted(value, spec) if spec and isinstance(value, Real) else format(value, spec)  # type: ignore[arg-type]


def _said(template: str, source: str, values: dict[str, Any]) -> str:
    if current_locale() == _PLAIN:
        return template.format(**values)
    if not values.get("advice", True):  # on a screen, a button may stand for it
        template = template.replace(" {advice}", "")
    # These two hold one of our keys, so they are reworded too.
    ours = {name: _reworded(values[name]) for name in ("key", "column") if isinstance(values.get(name), str)}
    said = _Translation(_Local().format(template, **values | ours))
    said.english = recorded(source, **values)
    return said


@dataclass(frozen=True)
class _Catalogue:
    locale: Any  # Babel's
    forms: dict[str, tuple[str, ...]]  # by English template
    plural: Callable[[int], int]
    marks: dict[int, str]
    recorded: frozenset[str]


@cache
def _catalogue(language: str) -> _Catalogue:
    from babel.messages.pofile import read_po  # English needs none of Babel
    from babel.numbers import format_percent, get_decimal_symbol, get_group_symbol

    with (LOCALES / f"{language}.po").open("rb") as file:
        read = read_po(file)
    forms: dict[str, tuple[str, ...]] = {}
    marked_recorded = set()
    for message in read:
        source = message.id if isinstance(message.id, str) else message.id[0]
        own = (message.string or "",) if not message.pluralizable else tuple(message.string or ())
        if source and all(own):
            forms[source] = own  # type: ignore[assignment]
        if "recorded" in message.auto_comments:
            marked_recorded.add(source)
    locale = read.locale
    marks = {",": get_group_symbol(locale), ".": get_decimal_symbol(locale), "%": format_percent(0, locale=locale)[1:]}
    return _Catalogue(locale, forms, gettext.c2py(read.plural_expr), str.maketrans(marks), frozenset(marked_recorded))
