"""One sender's bytes as messages, and the choice of whom to answer when there are several."""

import math
import re
import time
from collections.abc import Collection
from typing import TypeVar

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

SILENCE = 5.0  # s; an autopilot sends a heartbeat every second, so the sender is gone
MOST_PEERS = 16

_FRAME_START = re.compile(rb"[\xfd\xfe]")
_CHECKSUM_BYTES = 2


class Peer:
    """Finds frames itself: after noise, pymavlink's own search skips good frames, and its buffer can grow for ever."""

    def __init__(self) -> None:
        self.autopilot_since = math.inf
        self._heard = time.monotonic()
        self._dialect = mavlink.MAVLink(None)
        self._unread = bytearray()

    def is_silent(self) -> bool:
        return time.monotonic() - self._heard > SILENCE

    def parse(self, data: bytes) -> list[MAVLink_message]:
        self._heard = time.monotonic()
        unread = self._unread
        unread += data
        messages: list[MAVLink_message] = []
        while start := _FRAME_START.search(unread):
            del unread[: start.start()]
            if len(unread) < mavlink.HEADER_LEN_V1 or len(unread) < (length := _frame_length(unread)):
                return messages
            message = self._decode(unread[:length])
            if message is None:
                del unread[0]
            else:
                messages.append(message)
                del unread[:length]
        unread.clear()
        return messages

    def _decode(self, frame: bytearray) -> MAVLink_message | None:
        try:
            message = self._dialect.decode(frame)
        except mavlink.MAVError:
            return None
        if (
            isinstance(message, mavlink.MAVLink_heartbeat_message)
            and message.autopilot != mavlink.MAV_AUTOPILOT_INVALID
        ):
            self.autopilot_since = min(self.autopilot_since, time.monotonic())
        # The checksum of an unknown message cannot be checked, so it may be noise.
        return None if isinstance(message, mavlink.MAVLink_unknown) else message


P = TypeVar("P", bound=Peer)


def addressees(peers: Collection[P]) -> list[P]:
    """Only the first autopilot heard, so that one which joins by mistake is never flown. Until then, everyone."""
    first = min(peers, key=lambda peer: peer.autopilot_since, default=None)
    return list(peers) if first is None or first.autopilot_since == math.inf else [first]


def _frame_length(start: bytearray) -> int:
    """MAVLink 1 is read too: an autopilot may keep to it until it has heard MAVLink 2."""
    marker, payload, flags = start[:3]
    if marker == mavlink.PROTOCOL_MARKER_V1:
        return int(mavlink.HEADER_LEN_V1 + payload + _CHECKSUM_BYTES)
    signature = mavlink.MAVLINK_SIGNATURE_BLOCK_LEN if flags & mavlink.MAVLINK_IFLAG_SIGNED else 0
    return int(mavlink.HEADER_LEN_V2 + payload + _CHECKSUM_BYTES + signature)
