"""The sentences that a built city keeps in `city.toml`, stored so that they can be translated when it is read."""

import re
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Annotated, Any

from pydantic import ConfigDict, WrapValidator

from ugs_core.files.options import ConfigTable
from ugs_core.migrations.cities import message_from_english
from ugs_core.utils.language import Message, is_shown_as_it_is, recorded, recorded_templates

# Text that stays a `Message` if it is one. Pydantic would make plain text of it.
Text = Annotated[str, WrapValidator(lambda text, check: text if isinstance(text, Message) else check(text))]
SEQUENCE = re.compile(r"\{sentence\d+\}( \{sentence\d+\})*")  # the template of `in_sequence`


class StoredMessage(ConfigTable):
    """The template and the values that one of the city's sentences was made of."""

    model_config = ConfigDict(coerce_numbers_to_str=False)

    text: str
    template: str
    values: dict[str, int | float | str] = {}


def stored_messages(texts: Iterable[str]) -> list[StoredMessage]:
    """Return a stored message for each sentence that has values, including the sentences among those values."""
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
    """Return a sentence of `city.toml` as a `Message` if it is ours and this locale would change it, else as it is."""
    if is_shown_as_it_is(text):
        return text
    stored = next((message for message in messages if message.text == text), None)
    if stored is None:
        return message_from_english(text) or text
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
