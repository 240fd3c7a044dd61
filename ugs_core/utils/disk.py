"""Writing files: whole or not at all, and several as one zip."""

import errno
import io
import os
import shutil
import tempfile
import uuid
import zipfile
import zlib
from collections.abc import Container, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr

NO_ROOM = (errno.ENOSPC, errno.EDQUOT)


@contextmanager
def plain_disk_errors(path: Path) -> Iterator[None]:
    """Turn a failure of the disk at this path into a message that names its cause and the cure."""
    try:
        yield
    except shutil.Error as error:  # a copy of a folder gathers its failures as text
        is_full = any(os.strerror(number) in str(error) for number in NO_ROOM)
        raise InputError(_why_not_written(OSError(errno.ENOSPC if is_full else 0, str(error)[:300]), path)) from None
    except OSError as error:
        raise InputError(_why_not_written(error, path)) from None


@contextmanager
def naming_a_full_disk() -> Iterator[None]:
    """Give a full disk its message wherever it strikes, as in a temporary folder. Other failures pass through."""
    try:
        yield
    except OSError as error:
        if error.errno not in NO_ROOM:
            raise
        raise InputError(_why_not_written(error, Path(error.filename or tempfile.gettempdir()))) from None


def _why_not_written(error: OSError, path: Path) -> str:
    if error.errno in NO_ROOM:
        return tr("The disk is full at {path}. Nothing saved before is lost. Free some space and try again.", path=path)
    reason = error.strerror or type(error).__name__
    if error.errno in (errno.EACCES, errno.EPERM, errno.EBUSY) and path.is_file():
        return tr(
            "Cannot replace {path}: it is open in another program, such as Excel or QGIS, or is read-only. Nothing "
            "was changed. Close it and try again.",
            path=path,
        )
    return tr(
        "Cannot use {path}: {reason}. Nothing saved before is lost. Choose another place.", path=path, reason=reason
    )


def write_atomically(path: Path, data: bytes) -> None:
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    with plain_disk_errors(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            _write_through(draft, data)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def _write_through(path: Path, data: bytes) -> None:
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def write_together(folder: Path, files: Mapping[str, bytes], stale: Iterable[str] = ()) -> None:
    """Write all these files into a folder and remove the `stale` ones, or else leave the folder as it was.

    The new files are written aside first. The earlier ones are then moved out, which fails for one that is in use, and
    they are moved back if any step fails.
    """
    aside = folder / f".{uuid.uuid4().hex}.tmp"
    new = aside / "new"
    earlier = aside / "earlier"
    moves = [(folder / name, earlier / name) for name in (*files, *stale) if os.path.lexists(folder / name)]
    moves += [(new / name, folder / name) for name in files]
    done = []
    try:
        with plain_disk_errors(folder):
            new.mkdir(parents=True)
            earlier.mkdir()
            for name, data in files.items():
                _write_through(new / name, data)
        for source, target in moves:
            with plain_disk_errors(folder / source.name):
                if source.is_dir():  # it is the user's, and would be deleted with the earlier files
                    raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
                source.replace(target)
            done.append((source, target))
    except BaseException:
        _move_back(done, earlier)
        shutil.rmtree(aside, ignore_errors=True)
        raise
    shutil.rmtree(aside, ignore_errors=True)


def _move_back(moves: list[tuple[Path, Path]], earlier: Path) -> None:
    try:
        for source, target in reversed(moves):
            target.replace(source)
    except OSError as error:
        raise InputError(
            tr(
                "The new files could not be written, and some earlier ones could not be put back: {reason}. They are "
                "kept in {path}.",
                reason=error.strerror,
                path=earlier,
            )
        ) from None


def unchanged_copies(folder: Path, archive: str, apart_from: Container[str]) -> list[str]:
    """Return the names of the folder's files that are still exactly as its zip of them has them."""
    try:
        with zipfile.ZipFile(folder / archive) as opened:
            listed = {entry.filename: (entry.file_size, entry.CRC) for entry in opened.infolist()}
        paths = [path for path in folder.iterdir() if path.name in listed and path.name not in apart_from]
        contents = {path.name: path.read_bytes() for path in paths if path.is_file()}
    except (OSError, zipfile.BadZipFile):
        return []
    return [name for name, data in contents.items() if (len(data), zlib.crc32(data)) == listed[name]]


def zip_bytes(files: Mapping[str, bytes]) -> bytes:
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as opened:
        for name, data in files.items():
            packed = name.endswith((".png", ".xlsx", ".zip", ".pdf"))
            opened.writestr(name, data, zipfile.ZIP_STORED if packed else None, 1)
    return archive.getvalue()


def delete(path: Path) -> None:
    """Delete a file, or a folder with all that is in it."""
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink()
