"""Keeps a bound on the signing time stamps that were sent or heard, so that a restarted agent begins above them."""

import logging
from pathlib import Path
from typing import Annotated

import msgspec

from roost_protocol.disk import replace_file

_AHEAD = 1_000_000  # stamps, or 10 s; ArduPilot's rise by one a frame, so the file is seldom written
_Stamp = Annotated[int, msgspec.Meta(ge=0, lt=2**48)]

log = logging.getLogger(__name__)


class StampFile:
    """One that is damaged or cannot be written is no reason to stop, since the autopilot's own stamps serve too."""

    def __init__(self, folder: Path) -> None:
        self._path, self._failing = folder / "signing.json", False
        self.unused = 0  # this stamp is, and every later one
        try:
            self.unused = msgspec.json.decode(self._path.read_bytes(), type=_Stamp)
        except FileNotFoundError:
            pass
        except (OSError, msgspec.DecodeError) as error:
            log.warning("%s: cannot be read (%s); time stamps go on from the autopilot's", self._path, error)

    def use(self, stamp: int) -> None:
        if stamp < self.unused:
            return
        self.unused = stamp + _AHEAD
        try:
            replace_file(self._path, msgspec.json.encode(self.unused))
            self._failing = False
        except OSError as error:
            if not self._failing:
                log.warning("%s: cannot be written (%s); a restart may admit a replay", self._path, error.strerror)
            self._failing = True
