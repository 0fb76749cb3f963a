"""A ground station's log: each MAVLink frame follows its time, in microseconds.

pymavlink's own reader switches the dialect of the whole process, and does not tell a file that ends in mid-frame.
"""

import mmap
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from pymavlink.dialects.v20 import all as mavlink

from roost.flight_logs.telemetry import Timed

_STAMP = 8
_SHORTEST_FRAME = 8
_MARKER = re.compile(b"[\xfd\xfe]")
_LONGEST_PAUSE = 86_400.0  # s; the checksum does not cover the time
_WANTED = {
    mavlink.MAVLINK_MSG_ID_HEARTBEAT,
    mavlink.MAVLINK_MSG_ID_SYS_STATUS,
    mavlink.MAVLINK_MSG_ID_PARAM_VALUE,
    mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT,
    mavlink.MAVLINK_MSG_ID_BATTERY_STATUS,
    mavlink.MAVLINK_MSG_ID_EXTENDED_SYS_STATE,
}


class Tlog:
    def __init__(self, path: Path) -> None:
        self.is_whole = True  # once it has been read
        self._path = path

    def __iter__(self) -> Iterator[Timed]:
        codec, latest = mavlink.MAVLink(None), None
        with self._path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            begins, size = _STAMP, len(data)
            while begins + _SHORTEST_FRAME <= size:
                kind, length = _header(data[begins : begins + 10])
                after = begins + length + _STAMP
                if length and kind not in _WANTED and (after == size + _STAMP or _MARKER.match(data, after)):
                    begins = after
                    continue
                message = None
                if kind in _WANTED:
                    with suppress(mavlink.MAVError):
                        message = codec.decode(bytearray(data[begins : begins + length]))
                if message is None:
                    found = _MARKER.search(data, begins + 1)
                    begins = found.start() if found else size
                    continue
                t = int.from_bytes(data[begins - _STAMP : begins]) / 1e6
                if latest is None or abs(t - latest) < _LONGEST_PAUSE:
                    latest = t
                    yield t, message
                begins = after
            self.is_whole = begins == size + _STAMP


def _header(start: bytes) -> tuple[int | None, int]:
    """The kind of a frame, and its length."""
    if start[0] == mavlink.PROTOCOL_MARKER_V1:
        return start[5], start[1] + 8
    if start[0] == mavlink.PROTOCOL_MARKER_V2:
        signature = mavlink.MAVLINK_SIGNATURE_BLOCK_LEN * (start[2] & mavlink.MAVLINK_IFLAG_SIGNED)
        return int.from_bytes(start[7:10], "little"), start[1] + 12 + signature
    return None, 0
