"""The signing key, from a file with the passphrase that Mission Planner or MAVProxy was given."""

import codecs
import hashlib
import os
from pathlib import Path

from roost_protocol.disk import read_private
from roost_protocol.errors import InputError

_LONGEST = 1024  # characters


def read_signing_key(path: Path) -> bytes:
    if not os.path.lexists(path):  # not named, since it may be the passphrase itself
        raise InputError("--signing-key: there is no such file; expected the path of a file that holds the passphrase")
    data = read_private(path)
    try:
        text = data.decode("utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig")
    except UnicodeError:
        raise InputError(f"{path}: expected a passphrase as text, in UTF-8 or UTF-16") from None
    passphrase = text.strip()
    if not passphrase:
        raise InputError(f"{path}: expected a passphrase, and the file is empty")
    if len(passphrase.splitlines()) > 1 or len(passphrase) > _LONGEST or "\0" in passphrase:
        raise InputError(f"{path}: expected only a passphrase, on one line of up to {_LONGEST:,} characters")
    return hashlib.sha256(passphrase.encode()).digest()
