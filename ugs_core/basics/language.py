"""Sentences in the reader's language and words.

The voice belongs to the work in hand, not to the process, so two browsers can read two languages at once.
Sentences are marked in four ways: `tr` and `counted` are said now, a `Phrase` when it is shown, and what is `recorded`
stays English for files and tables until it is `translated`.
"""

import contextvars
import gettext
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import date
from functools import cache, lru_cache
from numbers import Real
from pathlib import Path
from string import Formatter
from typing import Any, ParamSpec, TypeVar

LOCALES = Path(__file__).parent.parent / "locales"
ENGLISH = "en"
P = ParamSpec("P")
T = TypeVar("T")


@dataclass(frozen=True)
class Voice:
    language: str = ENGLISH
    reword: Callable[[str], str] | None = None  # for our own words only, before the user's are filled in


_PLAIN = Voice()
_voice = ContextVar("voice", default=_PLAIN)


class Phrase(str):
    """A constant. It equals its English, and is translated when it is turned into text."""

    def __str__(self) -> str:
        return _template(str.__str__(self))

    def __format__(self, spec: str) -> str:
        return format(str(self), spec)


class _Said(str):
    english: str


@cache
def languages() -> tuple[str, ...]:
    return (ENGLISH, *sorted(path.stem for path in LOCALES.glob("*.po")))


def voice() -> Voice:
    return _voice.get()


def speak(own: Voice) -> None:
    """For the rest of this thread."""
    _voice.set(own)


@contextmanager
def speaking(own: Voice) -> Iterator[None]:
    before = _voice.set(own)
    try:
        yield
    finally:
        _voice.reset(before)


def in_this_voice(work: Callable[P, T]) -> Callable[P, T]:
    """For work that another thread will do."""
    context = contextvars.copy_context()
    return lambda *args, **options: context.copy().run(work, *args, **options)


def tr(template: str, /, **values: Any) -> str:
    """`template` is as for `str.format`. A number with a format gets the reader's marks."""
    return _said(_template(template), template, values)


def counted(count: float, one: str, several: str, /, **values: Any) -> str:
    """The form that suits `count`, which `{n}` stands for."""
    number = round(count)
    source = own = one if number == 1 else several
    if voice().language != ENGLISH:
        catalogue = _catalogue(voice().language)
        own = catalogue.forms[one][catalogue.plural(number)] if one in catalogue.forms else source
    return _said(_reworded(own).replace("{n}", "{n:,}"), source.replace("{n}", "{n:,}"), values | {"n": number})


def recorded(template: str, /, **values: Any) -> str:
    return template.format(**{name: english(value) for name, value in values.items()})


def translated(text: str) -> str:
    """Of what was `recorded`. Any other text, such as the user's own, comes back as it is."""
    if not text or (voice().language == ENGLISH and _reworded(text) == text):  # so English seldom loads a catalogue
        return text
    return _recognised(voice(), text) or text


def english(value: Any) -> Any:
    """What a sentence, a phrase or an error would have been in plain English."""
    if isinstance(value, Exception) and len(value.args) == 1:
        value = value.args[0]
    return value.english if isinstance(value, _Said) else str.__str__(value) if isinstance(value, Phrase) else value


def formatted(value: float, spec: str) -> str:
    """As `format`, with the reader's marks."""
    text = format(value, spec)
    return text if voice().language == ENGLISH else text.translate(_catalogue(voice().language).marks)


def day(when: date) -> str:
    from babel.dates import format_date

    return format_date(when, "long", "en_GB" if voice().language == ENGLISH else _catalogue(voice().language).locale)


def _template(source: str) -> str:
    if voice().language != ENGLISH:
        source = _catalogue(voice().language).forms.get(source, (source,))[0]
    return _reworded(source)


def _reworded(template: str) -> str:
    reword = voice().reword
    return reword(template) if reword else template


class _Local(Formatter):
    def format_field(self, value: Any, spec: str) -> str:
        return formatted(value, spec) if spec and isinstance(value, Real) else format(value, spec)  # type: ignore[arg-type]


def _said(template: str, source: str, values: dict[str, Any]) -> str:
    if voice() == _PLAIN:
        return template.format(**values)
    # These two hold one of our keys, so they are reworded too.
    ours = {name: _reworded(values[name]) for name in ("key", "column") if isinstance(values.get(name), str)}
    said = _Said(_Local().format(template, **values | ours))
    said.english = recorded(source, **values)
    return said


@lru_cache(5000)
def _recognised(own: Voice, text: str) -> str | None:
    catalogue = _catalogue(next(name for name in (own.language, *languages()) if name != ENGLISH))
    for end in (found.end() for found in re.finditer(r"\. ", text[:2000])):  # sentences recorded one after another
        if (first := _recognised(own, text[: end - 1])) and (rest := _recognised(own, text[end:])):
            return f"{first} {rest}"
    for template, pattern in catalogue.recorded.items():
        if found := pattern.fullmatch(text):
            specs = {name: spec for _, name, spec, _ in Formatter().parse(template)}
            return tr(template, **{k: _number(v) if specs[k] else translated(v) for k, v in found.groupdict().items()})
    return None


def _number(text: str) -> float:
    return float(text.replace(",", "").rstrip("%")) / (100 if text.endswith("%") else 1)


@dataclass(frozen=True)
class _Catalogue:
    locale: Any
    forms: dict[str, tuple[str, ...]]
    plural: Callable[[int], int]
    marks: dict[int, str]
    recorded: dict[str, re.Pattern[str]]  # by template, the longest first


@cache
def _catalogue(language: str) -> _Catalogue:
    from babel.messages.pofile import read_po  # English needs none of Babel
    from babel.numbers import format_percent, get_decimal_symbol, get_group_symbol

    with (LOCALES / f"{language}.po").open("rb") as file:
        read = read_po(file)
    forms, patterns = dict[str, tuple[str, ...]](), dict[str, re.Pattern[str]]()
    for message in read:
        source = message.id if isinstance(message.id, str) else message.id[0]
        own = (message.string or "",) if not message.pluralizable else tuple(message.string or ())
        if source and all(own):
            forms[source] = own  # type: ignore[assignment]
        if "recorded" in message.auto_comments:
            patterns[source] = _pattern(source)
    locale = read.locale
    marks = {",": get_group_symbol(locale), ".": get_decimal_symbol(locale), "%": format_percent(0, locale=locale)[1:]}
    longest_first = dict(sorted(patterns.items(), key=lambda item: -len(item[0])))
    return _Catalogue(locale, forms, gettext.c2py(read.plural_expr), str.maketrans(marks), longest_first)


def _pattern(template: str) -> re.Pattern[str]:
    parts = (
        re.escape(words)
        + ("" if name is None else f"(?P<{name}>{'[-+]?[0-9][0-9,]*(?:[.][0-9]+)?%?' if spec else '.*?'})")
        for words, name, spec, _ in Formatter().parse(template)
    )
    return re.compile("".join(parts), re.DOTALL)
