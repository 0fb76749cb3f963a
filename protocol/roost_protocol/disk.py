"""Files and folders that outlive a power cut. A new name is on disk only once the folder that holds it is synced."""

import os
from pathlib import Path


def make_folder(folder: Path, mode: int = 0o777) -> None:
    missing = [each for each in (folder, *folder.parents) if not each.exists()]
    folder.mkdir(mode, parents=True, exist_ok=True)
    for made in missing:
        _sync_folder(made.parent)


def replace_file(path: Path, data: bytes) -> None:
    """For a file with one writer. A reader sees the old one or the new one, whenever the power fails."""
    draft = path.with_suffix(".new")
    with draft.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
    _sync_folder(path.parent)


def _sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
