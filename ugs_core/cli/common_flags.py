"""The flags that every command takes: its language and its log."""

import functools
import inspect
import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any

from typer import Option

from ugs_core.runtime.worker import SCIP_LOG
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.language import ENGLISH, Locale, languages, set_locale, tr


def _set_language(code: str) -> str:
    if code not in languages():
        raise InputError(tr("There is no language '{code}'. Choose from {list}.", code=code, list=listing(languages())))
    set_locale(Locale(code))
    return code


Language = Annotated[
    str,
    Option(metavar="|".join(languages()), is_eager=True, callback=_set_language, help="Of messages, maps and reports."),
]
Verbose = Annotated[bool, Option("--verbose", help="Log each step with its time.")]
ScipLog = Annotated[bool, Option("--scip-log", help="Log each step, and SCIP's own output too.")]
FLAGS = {"language": (Language, ENGLISH), "verbose": (Verbose, False), "scip_log": (ScipLog, False)}


def with_common_flags(command: Callable[..., None]) -> Callable[..., None]:
    """The same command, which also takes these flags."""

    @functools.wraps(command)
    def run(language: str, verbose: bool, scip_log: bool, **options: Any) -> None:
        if not verbose and not scip_log:
            return command(**options)
        with _logging_to_the_terminal(with_scip=scip_log):
            return command(**options)

    own = inspect.signature(command)
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
        for name, (annotation, default) in FLAGS.items()
    ]
    run.__signature__ = own.replace(parameters=[*own.parameters.values(), *added])  # type: ignore[attr-defined]
    run.__annotations__ = command.__annotations__ | {parameter.name: parameter.annotation for parameter in added}
    return run


@contextmanager
def _logging_to_the_terminal(*, with_scip: bool) -> Iterator[None]:
    steps = logging.getLogger("ugs_core")
    scip = logging.getLogger(SCIP_LOG)
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(logging.Formatter("%(asctime)s  %(message)s", "%H:%M:%S"))
    steps.addHandler(handler)
    steps.setLevel(logging.INFO)
    scip.setLevel(logging.DEBUG if with_scip else logging.NOTSET)
    try:
        yield
    finally:
        steps.removeHandler(handler)
        steps.setLevel(logging.NOTSET)
        scip.setLevel(logging.NOTSET)
