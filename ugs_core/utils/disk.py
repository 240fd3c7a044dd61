"""Writing files: whole or not at all, and several as one zip."""

import errno
import io
import os
import shutil
import uuid
import zipfile
from collections.abc import Mapping
from pathlib import Path

from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr


def write_atomically(path: Path, data: bytes) -> None:
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            full = tr("The disk is full. Nothing saved before is lost. Free some space and try again.")
            raise InputError(full) from None
        raise InputError(
            tr(
                "Cannot write {path}: {reason}. Close it in other programs, or choose another folder.",
                path=path,
                reason=error.strerror,
            )
        ) from None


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
