"""The sentences that a built city keeps in `city.toml`, stored so that they can be translated when it is read."""

import re
from collections.abc import Iterable, Sequence
from functools import cache
from numbers import Real
from string import Formatter
from typing import Annotated, Any

from pydantic import ConfigDict, WrapValidator

from ugs_core.files.options import ConfigTable
from ugs_core.utils.language import Message, in_sequence, is_shown_as_it_is, recorded, recorded_templates

# Text that stays a `Message` if it is one. Pydantic would make plain text of it.
Text = Annotated[str, WrapValidator(lambda text, check: text if isinstance(text, Message) else check(text))]
NUMBER = r"[-+]?[0-9][0-9,]*(?:[.][0-9]+)?%?"
SEQUENCE = re.compile(r"\{sentence\d+\}( \{sentence\d+\})*")  # the template of `in_sequence`


class StoredMessage(ConfigTable):
    """What one of the city's sentences was made of."""

    model_config = ConfigDict(coerce_numbers_to_str=False)

    text: str
    template: str
    values: dict[str, int | float | str] = {}


def stored_messages(texts: Iterable[str]) -> list[StoredMessage]:
    """One for each of these sentences that has values, and for each such sentence among those values."""
    stored = {}
    waiting = list(texts)
    while waiting:
        text = waiting.pop(0)
        if isinstance(text, Message) and text.values:
            values = {name: _plain(value) for name, value in text.values.items()}
            stored[text] = StoredMessage(text=text, template=text.template, values=values)
            waiting += [value for value in text.values.values() if isinstance(value, Message)]
    return list(stored.values())


def _plain(value: Any) -> int | float | str:
    if isinstance(value, Real):
        return int(float(value)) if format(value).lstrip("-").isdigit() else float(value)
    return str.__str__(format(value))


def restored(text: str, messages: Sequence[StoredMessage]) -> str:
    """A sentence of `city.toml` as a `Message`, if it is one of ours and this locale would change it."""
    if is_shown_as_it_is(text):
        return text
    stored = next((message for message in messages if message.text == text), None)
    if stored is None:
        return _from_an_earlier_release(text) or text
    if stored.template not in recorded_templates() and not SEQUENCE.fullmatch(stored.template):
        return text  # the file is the user's, and only our own templates are ever filled in
    values = {
        name: restored(value, messages) if isinstance(value, str) and len(value) < len(text) else value
        for name, value in stored.values.items()
    }
    try:
        message = recorded(stored.template, **values)
    except (KeyError, ValueError):
        return text
    return message if message == text else text


def _from_an_earlier_release(text: str) -> str | None:
    """Releases that stored no `messages` left only the English, from which the template and values are read back."""
    for end in (found.end() for found in re.finditer(r"\. ", text[:2000])):  # sentences one after another
        first = _read_back(text[: end - 1])
        rest = first and _from_an_earlier_release(text[end:])
        if first and rest:
            return in_sequence(first, rest)
    return _read_back(text)


def _read_back(text: str) -> str | None:
    for template in sorted(recorded_templates(), key=lambda template: (-len(template), template)):
        found = _pattern(template).fullmatch(text)
        if found is None:
            continue
        has_format = {name for _, name, spec, _ in Formatter().parse(template) if spec}
        values = {
            name: _number(value) if name in has_format else _read_back(value) or value
            for name, value in found.groupdict().items()
        }
        return recorded(template, **values)
    return None


@cache
def _pattern(template: str) -> re.Pattern[str]:
    pattern = ""
    for words, name, spec, _ in Formatter().parse(template):
        pattern += re.escape(words)
        if name is not None:
            pattern += f"(?P<{name}>{NUMBER if spec else '.*?'})"
    return re.compile(pattern, re.DOTALL)


def _number(text: str) -> float:
    number = float(text.replace(",", "").rstrip("%"))
    if text.endswith("%"):
        return number / 100
    return int(number) if number.is_integer() else number
