"""Authenticated frames that cannot be replayed, for any transport. No I/O, and nothing on disk.

Each end makes up a random session, and accepts only frames that name it, so nothing recorded before a restart is
good after it. Within a session, a counter must rise. The coordinator tells an agent its session in an empty hello.
A time stamp shows when a frame has waited in a queue; the two clocks need not agree.
"""

import hmac
import math
import secrets
import time
from collections import Counter, deque
from collections.abc import Callable, Mapping
from typing import Generic, Literal, TypeVar

from msgspec import Struct

from roost_protocol.errors import InputError
from roost_protocol.links import codec
from roost_protocol.links.messages import Beacon, Report
from roost_protocol.links.plausibility import is_plausible

VERSION = 1
LARGEST_FRAME = 512 * 1024
SHORTEST_KEY = 16
LATE = 3.0  # s more on the way than the quickest frame of its session
DOUBLED_FOR = 5.0  # s

Reason = Literal[
    "wrong key",
    "unknown vehicle",
    "replay",
    "late",
    "stale session",
    "version",
    "garbage",
    "implausible",
    "oversize",
    "flood",
]

_KEY_BYTES = 32
_TAG_BYTES = 32
_SESSION_BYTES = 8
_MOST_SESSIONS = 16
_DOUBLED_TURNS = 3  # a last frame from before a restart, overtaken on the way, makes two
_STEADY = 1.0  # s
_SHORT_PAYLOAD = 256  # bytes
_THINNEST_LINK = 250.0  # bytes a second, for which a longer one is given time
_USUAL_COUNTER = 10_000
_MEASURED = frozenset({"position", "velocity", "drain", "wait", "doubt", "late", "next_in"})  # seven digits will do
_TO_GROUND, _TO_AIRCRAFT = b"roost to ground\0", b"roost to aircraft\0"
_NO_SESSION = _HELLO = b""

In = TypeVar("In", Report, Beacon)


def new_key() -> bytes:
    return secrets.token_bytes(_KEY_BYTES)


def frame_size(vehicle: str, message: Report | Beacon) -> int:
    """The bytes that it takes on a link, without the transport's own."""
    session = bytes(_SESSION_BYTES)
    envelope = _Envelope(VERSION, vehicle, session, session, _USUAL_COUNTER, _payload(message), 0.0)
    return len(codec.pack(envelope)) + _TAG_BYTES


class Accepted(Struct, frozen=True):
    vehicle: str
    report: Report


class Hello(Struct, frozen=True):
    """To be sent back the way that the frame came. That frame may be a replay, so it proves nothing about routes."""

    vehicle: str
    frame: bytes


class _Versioned(Struct, frozen=True, array_like=True):
    version: int


class _Envelope(_Versioned, frozen=True):
    vehicle: str
    sender: bytes
    receiver: bytes
    counter: int
    payload: bytes
    stamp: float  # the sender's monotonic clock


class _DropError(Exception):
    def __init__(self, reason: Reason) -> None:
        self.reason = reason


class _Sender:
    """What is known of one session of the other end. A lag is our clock on arrival less its clock on sending."""

    def __init__(self) -> None:
        self.counter = 0
        self._least_lag = math.inf
        self._late_lag, self._late_since = math.inf, 0.0

    def is_late(self, now: float, stamp: float, length: int) -> bool:
        """A backlog comes in a burst. A lag that holds steady is a slower path or a clock's drift: the new normal."""
        lag = now - stamp
        if lag > (limit := self._least_lag + LATE) and lag > limit + (length - _SHORT_PAYLOAD) / _THINNEST_LINK:
            if abs(lag - self._late_lag) > _STEADY:
                self._late_lag, self._late_since = lag, now
            if now - self._late_since < LATE:
                return True
            self._least_lag = lag
        self._least_lag, self._late_lag = min(self._least_lag, lag), math.inf
        return False


class _Channel(Generic[In]):
    """One end of the exchange with one vehicle."""

    def __init__(self, vehicle: str, key: bytes, reads: type[In], clock: Callable[[], float]) -> None:
        if len(key) < SHORTEST_KEY:
            raise InputError(f"the key of {vehicle} has {len(key)} bytes, and needs at least {SHORTEST_KEY}")
        self.peer = _NO_SESSION
        self.key = key
        self._vehicle, self._clock = vehicle, clock
        self._reads: type[In] = reads
        labels = (_TO_GROUND, _TO_AIRCRAFT) if reads is Report else (_TO_AIRCRAFT, _TO_GROUND)
        self._inward, self._outward = (hmac.new(key, label, "sha256") for label in labels)
        self._session = secrets.token_bytes(_SESSION_BYTES)
        self._sent = 0
        self._senders: dict[bytes, _Sender] = {}
        self._turns: deque[float] = deque(maxlen=_DOUBLED_TURNS)  # when an earlier session spoke again

    def seal(self, payload: bytes, receiver: bytes) -> bytes:
        self._sent += 1
        body = codec.pack(
            _Envelope(VERSION, self._vehicle, self._session, receiver, self._sent, payload, self._clock())
        )
        return body + _tag(self._outward, body)

    def authenticate(self, body: bytes, tag: bytes) -> None:
        if not hmac.compare_digest(_tag(self._inward, body), tag):
            raise _DropError("wrong key")

    def is_addressed(self, envelope: _Envelope) -> bool:
        return envelope.receiver == self._session

    def is_new(self, envelope: _Envelope) -> bool:
        sender = self._senders.get(envelope.sender)
        return self.is_addressed(envelope) and envelope.counter > (sender.counter if sender else 0)

    def accept(self, envelope: _Envelope) -> In | None:
        """The message of an authentic frame that is addressed to this session; None for a hello."""
        now, sender = self._clock(), self._senders.get(envelope.sender) or _Sender()
        if envelope.counter <= sender.counter:
            raise _DropError("replay")
        try:
            payload = codec.inflated(envelope.payload, LARGEST_FRAME) if self._reads is Beacon else envelope.payload
            message = None if envelope.payload == _HELLO else codec.unpack(payload, self._reads)
        except codec.MalformedError:
            raise _DropError("garbage") from None
        sender.counter = envelope.counter
        if message is not None and not is_plausible(message):
            raise _DropError("implausible")
        if sender.is_late(now, envelope.stamp, len(envelope.payload)):
            raise _DropError("late")
        if envelope.sender != self.peer and envelope.sender in self._senders:
            self._turns.append(now)
        self._senders[envelope.sender] = sender
        self.peer = envelope.sender
        if len(self._senders) > _MOST_SESSIONS:
            # Counters are safe to forget only once no recorded frame names this end any more.
            self._session = secrets.token_bytes(_SESSION_BYTES)
            self._senders.clear()
        return message

    def is_doubled(self) -> bool:
        return len(self._turns) == _DOUBLED_TURNS and self._clock() - self._turns[0] < DOUBLED_FOR


class Authored(Struct, Generic[In], frozen=True):
    """A frame whose tag is good. Its payload is still packed."""

    author: tuple[str, bool]  # whose key signed it, and whether it is new: anyone can repeat an old one
    size: int
    envelope: _Envelope
    channel: _Channel[In]


class GroundWire:
    """The coordinator's end, for all vehicles."""

    def __init__(self, keys: Mapping[str, bytes], clock: Callable[[], float] = time.monotonic) -> None:
        self.dropped: Counter[Reason] = Counter()
        self._clock = clock
        self._channels: dict[str, _Channel[Report]] = {}
        self._doubled: set[str] = set()  # lately
        self.rekey(keys)

    def rekey(self, keys: Mapping[str, bytes]) -> None:
        """These keys replace all others. A vehicle whose key is unchanged keeps its session."""
        kept = {vehicle: channel for vehicle, channel in self._channels.items() if channel.key == keys.get(vehicle)}
        self._channels = {
            vehicle: kept.get(vehicle) or _Channel(vehicle, key, Report, self._clock) for vehicle, key in keys.items()
        }

    def doubled(self) -> set[str]:
        """The vehicles for which two agents are reporting in turn."""
        self._doubled = {name for name in self._doubled if name in self._channels and self._channels[name].is_doubled()}
        return set(self._doubled)

    def seal(self, vehicle: str, beacon: Beacon) -> bytes | None:
        """None if that vehicle has not been heard, or the frame would be too large."""
        channel = self._channels.get(vehicle)
        if channel is None or channel.peer == _NO_SESSION:
            return None
        return _within_limit(channel.seal(_payload(beacon), channel.peer), self.dropped)

    def author(self, frame: bytes) -> Authored[Report] | None:
        """None if the frame is not authentic, and then it is counted as dropped."""
        return _author(frame, self._channels, self.dropped)

    def open(self, frame: bytes) -> Accepted | Hello | None:
        authored = self.author(frame)
        return None if authored is None else self.admit(authored)

    def admit(self, frame: Authored[Report]) -> Accepted | Hello | None:
        envelope, channel = frame.envelope, frame.channel
        try:
            if self._channels.get(envelope.vehicle) is not channel:  # its key was withdrawn while the frame waited
                raise _DropError("wrong key" if envelope.vehicle in self._channels else "unknown vehicle")
            if not channel.is_addressed(envelope):
                if envelope.receiver != _NO_SESSION:
                    self.dropped["stale session"] += 1
                return Hello(envelope.vehicle, channel.seal(_HELLO, envelope.sender))
            report = channel.accept(envelope)
        except _DropError as drop:
            self.dropped[drop.reason] += 1
            return None
        if channel.is_doubled():
            self._doubled.add(envelope.vehicle)
        return None if report is None else Accepted(envelope.vehicle, report)


class AgentWire:
    """One aircraft's end."""

    def __init__(self, vehicle: str, key: bytes, clock: Callable[[], float] = time.monotonic) -> None:
        self.dropped: Counter[Reason] = Counter()
        self._vehicle = vehicle
        self._channel = _Channel(vehicle, key, Beacon, clock)

    def seal(self, report: Report) -> bytes | None:
        """None if the frame would be too large."""
        return _within_limit(self._channel.seal(_payload(report), self._channel.peer), self.dropped)

    def author(self, frame: bytes) -> Authored[Beacon] | None:
        return _author(frame, {self._vehicle: self._channel}, self.dropped)

    def open(self, frame: bytes) -> Beacon | None:
        authored = self.author(frame)
        return None if authored is None else self.admit(authored)

    def admit(self, frame: Authored[Beacon]) -> Beacon | None:
        try:
            if not self._channel.is_addressed(frame.envelope):
                raise _DropError("stale session")
            return self._channel.accept(frame.envelope)
        except _DropError as drop:
            self.dropped[drop.reason] += 1
            return None


def _tag(labelled: hmac.HMAC, body: bytes) -> bytes:
    """A copy costs half as much as keying anew."""
    signer = labelled.copy()
    signer.update(body)
    return signer.digest()


def _payload(message: Report | Beacon) -> bytes:
    """Reports are never deflated, so a frame's length bounds what the ground must unpack."""
    if isinstance(message, Report):
        return codec.pack_tightly(message, _MEASURED)
    packed = codec.pack(message)
    return codec.deflated(packed) if len(packed) < LARGEST_FRAME else packed


def _within_limit(frame: bytes, dropped: Counter[Reason]) -> bytes | None:
    if len(frame) > LARGEST_FRAME:
        dropped["oversize"] += 1
        return None
    return frame


def _author(frame: bytes, channels: Mapping[str, _Channel[In]], dropped: Counter[Reason]) -> Authored[In] | None:
    try:
        if len(frame) > LARGEST_FRAME:
            raise _DropError("oversize")
        envelope = _read_envelope(body := frame[:-_TAG_BYTES])
        channel = channels.get(envelope.vehicle)
        if channel is None:
            raise _DropError("unknown vehicle")
        channel.authenticate(body, frame[-_TAG_BYTES:])
        if len(envelope.sender) != _SESSION_BYTES or not math.isfinite(envelope.stamp):
            raise _DropError("garbage")
    except _DropError as drop:
        dropped[drop.reason] += 1
        return None
    return Authored((envelope.vehicle, channel.is_new(envelope)), len(frame), envelope, channel)


def _read_envelope(body: bytes) -> _Envelope:
    try:
        envelope = codec.unpack_flat(body, _Envelope)
    except codec.MalformedError:
        raise _DropError("version" if _is_of_another_version(body) else "garbage") from None
    if envelope.version != VERSION:
        raise _DropError("version")
    return envelope


def _is_of_another_version(body: bytes) -> bool:
    try:
        return codec.unpack_flat(body, _Versioned).version != VERSION
    except codec.MalformedError:
        return False
