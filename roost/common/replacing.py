"""A command replaces what it wrote before, and no other file."""

import re
from contextlib import suppress
from pathlib import Path

from roost_protocol.errors import InputError

_HEAD = 8000  # bytes


def check_replaceable(path: Path, mark: str, what: str, way_out: str = "give another name") -> None:
    """`mark` is a pattern that the head of such a file matches."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                if (head := file.read(_HEAD)) and not re.match(mark.encode(), head, re.DOTALL):
                    raise InputError(f"{path}: it is not {what}, so it is not replaced; {way_out}")
