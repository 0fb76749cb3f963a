"""One sender's bytes as messages, and the choice of whom to answer when there are several."""

import math
import re
import time
from collections.abc import Collection
from typing import TypeVar

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.port.framing import Framing, is_autopilots_heartbeat

SILENCE = 5.0  # s; an autopilot sends a heartbeat every second, so the sender is gone
MOST_PEERS = 16
MOST_BYTES = 65_536  # in one read, so that a flood cannot hold up a tick for long

_FRAME_START = re.compile(rb"[\xfd\xfe]")
_CHECKSUM_BYTES = 2


class Peer:
    """Finds frames itself: after noise, pymavlink's own search skips good frames, and its buffer can grow for ever."""

    def __init__(self, framing: Framing) -> None:
        self._framing = framing
        self.autopilot_since = math.inf
        self.heard = time.monotonic()
        self._dialect = mavlink.MAVLink(None)
        self._unread = bytearray()

    def is_silent(self) -> bool:
        return time.monotonic() - self.heard > SILENCE

    def parse(self, data: bytes) -> list[MAVLink_message]:
        self.heard = time.monotonic()
        unread = self._unread
        unread += data
        messages: list[MAVLink_message] = []
        while start := _FRAME_START.search(unread):
            del unread[: start.start()]
            if len(unread) < mavlink.HEADER_LEN_V1 or len(unread) < (length := _frame_length(unread)):
                return messages
            if not _may_be_a_frame(unread):
                del unread[0]
                continue
            message = self._decode(unread[:length])
            if message is None:
                del unread[0]
                continue
            del unread[:length]
            if self._framing.admits(message):
                messages.append(message)
                if is_autopilots_heartbeat(message):
                    self.autopilot_since = min(self.autopilot_since, time.monotonic())
        unread.clear()
        return messages

    def _decode(self, frame: bytearray) -> MAVLink_message | None:
        try:
            return self._dialect.decode(frame)
        except mavlink.MAVError:
            return None


P = TypeVar("P", bound=Peer)


def addressees(peers: Collection[P]) -> list[P]:
    """Only the first autopilot heard, so that one which joins by mistake is never flown. Until then, everyone."""
    first = min(peers, key=lambda peer: peer.autopilot_since, default=None)
    return list(peers) if first is None or first.autopilot_since == math.inf else [first]


def bystander(peers: Collection[P]) -> P:
    """Who makes way when there are too many: the longest silent of those that are not answered as the autopilot."""
    first = min(peers, key=lambda peer: peer.autopilot_since)
    others = [peer for peer in peers if peer is not first or peer.autopilot_since == math.inf]
    return min(others, key=lambda peer: peer.heard)


def _may_be_a_frame(start: bytearray) -> bool:
    """Spares noise the checksum, which is slow. That of an unknown message cannot be checked at all."""
    if start[0] == mavlink.PROTOCOL_MARKER_V1:
        kind = mavlink.mavlink_map.get(start[5])
        return kind is not None and start[1] <= kind.unpacker.size
    return start[2] <= mavlink.MAVLINK_IFLAG_SIGNED and int.from_bytes(start[7:10], "little") in mavlink.mavlink_map


def _frame_length(start: bytearray) -> int:
    """MAVLink 1 is read too: an autopilot may keep to it until it has heard MAVLink 2."""
    marker, payload, flags = start[:3]
    if marker == mavlink.PROTOCOL_MARKER_V1:
        return int(mavlink.HEADER_LEN_V1 + payload + _CHECKSUM_BYTES)
    signature = mavlink.MAVLINK_SIGNATURE_BLOCK_LEN if flags & mavlink.MAVLINK_IFLAG_SIGNED else 0
    return int(mavlink.HEADER_LEN_V2 + payload + _CHECKSUM_BYTES + signature)
