"""Signs what agents tell each other, with one key that the coordinator hands to all of them.

That key follows from the coordinator's epoch and every vehicle's key, so a revoked aircraft loses it, and a recording
of another flight does not pass. A briefing is not secret, so it carries the key wrapped in the vehicle's own.
"""

import hmac
import math
import time
from collections.abc import Callable, Mapping

from msgspec import Struct

from roost_protocol.links import codec
from roost_protocol.links.messages import Intent
from roost_protocol.links.plausibility import is_plausible

LARGEST_DATAGRAM = 1200
FORMER_KEY_LASTS = 1800.0  # s, for those in the air that have not heard of the new one

_NAME_BYTES, _KEY_BYTES, _TAG_BYTES = 16, 32, 16


class _Body(Struct, frozen=True, array_like=True):
    vehicle: str
    intent: Intent


def wrapped_peer_keys(keys: Mapping[str, bytes], epoch: int) -> dict[str, bytes]:
    """For each vehicle: a name for the shared key, and then that key under a pad that only its own key gives."""
    shared = hmac.digest(b"".join(sorted(keys.values())), f"roost peers {epoch}".encode(), "sha256")
    name = hmac.digest(shared, b"roost peer key name", "sha256")[:_NAME_BYTES]
    return {vehicle: name + _padded(shared, key, name) for vehicle, key in keys.items()}


def _padded(text: bytes, key: bytes, name: bytes) -> bytes:
    pad = hmac.digest(key, b"roost peer key\0" + name, "sha256")
    return bytes(a ^ b for a, b in zip(text, pad, strict=True))


class PeerWire:
    """A datagram is a body and two tags: by the latest key, and by the former."""

    def __init__(self, vehicle: str, key: bytes, clock: Callable[[], float] = time.monotonic) -> None:
        self._vehicle, self._own, self._clock = vehicle, key, clock
        self._latest = self._former = b""
        self._former_until = -math.inf

    def rekey(self, wrapped: bytes) -> None:
        if len(wrapped) != _NAME_BYTES + _KEY_BYTES:
            return
        if (shared := _padded(wrapped[_NAME_BYTES:], self._own, wrapped[:_NAME_BYTES])) != self._latest:
            self._former, self._latest = self._latest or shared, shared
            self._former_until = self._clock() + FORMER_KEY_LASTS

    def seal(self, intent: Intent) -> bytes | None:
        """None until it has a key."""
        body = codec.pack(_Body(self._vehicle, intent))
        return body + b"".join(self._tags(body)) if self._latest else None

    def open(self, datagram: bytes) -> tuple[str, Intent] | None:
        """None for its own, and for one that is not authentic."""
        body, tags = datagram[: -2 * _TAG_BYTES], (datagram[-2 * _TAG_BYTES : -_TAG_BYTES], datagram[-_TAG_BYTES:])
        if not (
            self._latest and any(hmac.compare_digest(ours, theirs) for ours in self._tags(body) for theirs in tags)
        ):
            return None
        try:
            said = codec.unpack(body, _Body)
        except codec.MalformedError:
            return None
        return (said.vehicle, said.intent) if said.vehicle != self._vehicle and is_plausible(said.intent) else None

    def _tags(self, body: bytes) -> list[bytes]:
        keys = self._latest, self._former if self._clock() < self._former_until else self._latest
        return [hmac.digest(key, body, "sha256")[:_TAG_BYTES] for key in keys]
