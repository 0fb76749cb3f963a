"""A command replaces what it wrote before, and no other file."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from roost_protocol.errors import InputError

_HEAD = 8000  # bytes


def check_replaceable(path: Path, mark: str, what: str, way_out: str = "give another name") -> None:
    """`mark` is a pattern that the head of such a file matches."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                if (head := file.read(_HEAD)) and not re.match(mark.encode(), head, re.DOTALL):
                    raise InputError(f"{path}: it is not {what}, so it is not replaced; {way_out}")


@contextmanager
def written_whole(path: Path) -> Iterator[TextIO]:
    """A file in the folder of `--out`. One that cannot be finished leaves the old one in place."""
    draft = path.with_name(f".{path.name}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("w", encoding="utf-8", newline="") as file:
            yield file
        draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}; give another folder to --out") from None
    finally:
        with suppress(OSError):
            draft.unlink()
