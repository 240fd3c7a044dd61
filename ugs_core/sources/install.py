"""Putting a built city in place in one step, so that a failure never harms the one that was there."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ugs_core.basics.errors import InputError
from ugs_core.city.load import FETCHED, load_city


def require_free(out: Path) -> None:
    if out.exists() and not (out / FETCHED).exists() and (out.is_file() or any(out.iterdir())):
        raise InputError(f"{out} already holds other files. Choose a new or empty folder.")


@contextmanager
def building(out: Path) -> Iterator[Path]:
    """Yields an empty folder, which replaces `out` once it loads."""
    out.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".", dir=out.parent) as scratch:
        (draft := Path(scratch) / "city").mkdir()
        yield draft
        (draft / FETCHED).touch()
        load_city(draft)
        if out.exists():  # kept, in case the user added files to it
            shutil.rmtree(previous := out.with_name(f".{out.name}.previous"), ignore_errors=True)
            out.rename(previous)
        draft.rename(out)


@contextmanager
def plain_disk_errors(out: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot use {error.filename or out}: {error.strerror}. Free the space or choose another folder."
        ) from None
