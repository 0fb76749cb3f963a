"""Bytes from a file or an archive, and text from bytes."""

import io
import stat
import zipfile
import zlib
from pathlib import Path

from roost_mission.mistakes import quoted
from roost_mission.shapes.feature import MapError
from roost_mission.shapes.limits import MOST_BYTES, MOST_MEMBERS, at_most
from roost_mission.text import text_of

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError)
_DIRECTORY_ENTRY = b"PK\x01\x02"
_ENCRYPTED = 1


def read_bytes(path: Path) -> bytes:
    try:
        status = path.stat()
        # Opening a pipe or a device could block for ever.
        if not stat.S_ISREG(status.st_mode):
            raise MapError(f"expected a map file, found {'a folder' if path.is_dir() else 'no plain file'}")
        at_most(MOST_BYTES, "bytes", status.st_size)
        return path.read_bytes()
    except OSError as error:
        raise MapError(f"cannot be read: {error.strerror}") from None
    except ValueError:
        raise MapError("cannot be read: no file can have this name") from None


def as_text(raw: bytes) -> str:
    """With plain line ends."""
    return text_of(raw).lstrip("\ufeff").rstrip("\0\x1a").replace("\r\n", "\n").replace("\r", "\n")


class Archive:
    """A zip file. Nothing is unpacked but what is asked for, and never under a name of the archive's choosing."""

    def __init__(self, raw: bytes) -> None:
        at_most(MOST_MEMBERS, "files in the archive", raw.count(_DIRECTORY_ENTRY))
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(raw))
        except _DAMAGE:
            raise MapError("the archive is damaged or cut short; save or copy it again") from None
        self._unpacked = 0
        # macOS adds a hidden twin of each file.
        self.names = [name for name in self._zip.namelist() if not name.rpartition("/")[2].startswith("._")]

    def check_size(self) -> None:
        """Before a library is given all of it."""
        at_most(MOST_BYTES, "bytes when unpacked", sum(member.file_size for member in self._zip.infolist()))

    def read(self, name: str) -> bytes:
        member = self._zip.getinfo(name)
        if member.flag_bits & _ENCRYPTED:
            raise MapError("the archive has a password; unpack it first")
        # Other methods are unpacked in one piece, whatever size they state.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise MapError("the archive is packed by an unusual method; unpack it first")
        self._unpacked += member.file_size
        at_most(MOST_BYTES, "bytes when unpacked", self._unpacked)
        try:
            with self._zip.open(member) as file:
                return file.read(member.file_size)
        except _DAMAGE:
            raise MapError(f"{quoted(name)} is damaged in the archive; save or copy it again") from None
