"""Files and folders that outlive a power cut. A new name is on disk only once the folder that holds it is synced."""

import errno
import os
import shlex
import stat
from contextlib import suppress
from pathlib import Path

from roost_protocol.errors import InputError

_LARGEST_SECRET = 16 * 1024 * 1024


def make_folder(folder: Path, mode: int = 0o777) -> None:
    missing = [each for each in (folder, *folder.parents) if not each.exists()]
    folder.mkdir(mode, parents=True, exist_ok=True)
    for made in missing:
        _sync_folder(made.parent)


def make_private_folder(folder: Path) -> None:
    """One that is there already is closed to others too, if it is ours to close."""
    make_folder(folder, 0o700)
    if (mode := folder.stat().st_mode) & 0o077 and not mode & stat.S_ISVTX:
        with suppress(PermissionError):
            folder.chmod(0o700)


def replace_file(path: Path, data: bytes) -> None:
    """For a file with one writer. A reader sees the old one or the new one, whenever the power fails."""
    draft = path.with_suffix(".new")
    with draft.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
    _sync_folder(path.parent)


def read_private(path: Path) -> bytes:
    """The contents of a file that only its owner can reach."""
    try:
        mode = path.stat().st_mode
        if not stat.S_ISREG(mode):
            raise InputError(f"{path}: is not a file")
        if mode & 0o077:
            raise InputError(f"{path}: is open to other users; run: chmod 600 {shlex.quote(str(path))}")
        with path.open("rb") as file:
            return file.read(_LARGEST_SECRET)
    except OSError as error:
        hint = "; `roost keys` writes it" if error.errno == errno.ENOENT and path.suffix in (".key", ".token") else ""
        raise InputError(f"{path}: cannot be read: {error.strerror}{hint}") from None


def _sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
