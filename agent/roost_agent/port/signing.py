"""MAVLink 2 signing. Time stamps come from the autopilot and the disk, never from this board's clock."""

import math
import time

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.port import peer
from roost_agent.port.framing import HEARTBEATS_TO_BE_SURE, Framing, is_autopilots_heartbeat, is_signed
from roost_agent.port.stamps import StampFile

DOES_NOT_SIGN = "the autopilot does not sign its MAVLink; give it the agent's passphrase, or drop `--signing-key`"
ANOTHER_KEY = "the autopilot signs with another key; give it and the agent the same passphrase"
REPLAYED = "the autopilot's signed frames are old; they are replayed, or it does not hear the agent"

_KNOCK_EVERY = 0.2  # s
_A_MINUTE = 6_000_000  # stamps, by which MAVLink lets a new stream be behind
_LINK, _STAMP = -13, slice(-12, -6)  # in a signed frame


class Signing(Framing):
    """What is stamped before this start is refused. An autopilot that is behind catches up once it hears a knock."""

    def __init__(self, key: bytes, stamps: StampFile) -> None:
        super().__init__()
        self._stamps, self._earliest = stamps, stamps.unused
        self._own = self._dialect.signing
        self._own.secret_key, self._own.sign_outgoing, self._own.timestamp = key, True, stamps.unused
        self._checker = mavlink.MAVLink(None)
        self._checker.signing.secret_key = key
        self._next: dict[tuple[int, int, int], int] = {}  # the least stamp that each stream may have
        self._is_behind = False
        self._cause, self._refusals = "", 0  # of the autopilot's heartbeats, since the last good one
        self._knocked = self._refused = self._admitted = -math.inf

    @property
    def trouble(self) -> str | None:
        is_current = self._admitted < time.monotonic() - peer.SILENCE < self._refused
        return self._cause if is_current and self._refusals >= HEARTBEATS_TO_BE_SURE else None

    def pack(self, message: MAVLink_message) -> bytes:
        self._stamps.use(self._own.timestamp)
        return super().pack(message)

    def reply(self) -> bytes | None:
        is_behind, self._is_behind = self._is_behind, False
        if not is_behind or time.monotonic() - self._knocked < _KNOCK_EVERY:
            return None
        self._knocked = time.monotonic()
        return self.knock()

    def admits(self, message: MAVLink_message) -> bool:
        cause = self._refusal(message)
        if is_autopilots_heartbeat(message):
            if cause:
                self._cause, self._refusals, self._refused = cause, self._refusals + 1, time.monotonic()
            else:
                self._refusals, self._admitted = 0, time.monotonic()
        return cause is None

    def _refusal(self, message: MAVLink_message) -> str | None:
        if not is_signed(message):
            return DOES_NOT_SIGN
        frame, system, component = message.get_msgbuf(), message.get_srcSystem(), message.get_srcComponent()
        if not self._is_authentic(frame):
            return ANOTHER_KEY
        stream, stamp = (frame[_LINK], system, component), int.from_bytes(frame[_STAMP], "little")
        if stamp < self._next.get(stream, max(self._earliest, self._own.timestamp - _A_MINUTE)):
            self._is_behind |= component == mavlink.MAV_COMP_ID_AUTOPILOT1
            return REPLAYED
        self._stamps.use(stamp)
        self._next[stream], self._own.timestamp = stamp + 1, max(self._own.timestamp, stamp + 1)
        return None

    def _is_authentic(self, frame: bytearray) -> bool:
        """pymavlink notes a stamp before it checks the signature, so one bad frame could shut out all good ones."""
        self._checker.signing.stream_timestamps.clear()
        self._checker.signing.timestamp = 0
        return bool(self._checker.check_signature(frame, 0, 0))
