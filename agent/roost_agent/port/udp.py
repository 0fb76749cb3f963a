"""UDP, listening or speaking first."""

import math
import socket
import time
from contextlib import suppress
from typing import Any

from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.port.framing import Framing
from roost_agent.port.peer import MOST_BYTES, MOST_PEERS, Peer, addressees, bystander

_LARGEST_DATAGRAM = 65_535
_MOST_DATAGRAMS = 512  # in one read
_KNOCK_EVERY = 1.0  # s


class _Sender(Peer):
    def __init__(self, place: Any, framing: Framing) -> None:
        super().__init__(framing)
        self.place = place


class _Udp:
    """A bridge from a serial line cuts datagrams anywhere, so each sender's bytes are joined apart from the others'."""

    def __init__(self, family: int, framing: Framing) -> None:
        self._framing = framing
        self._socket = socket.socket(family, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        self._senders: dict[Any, _Sender] = {}

    def read(self) -> list[MAVLink_message]:
        messages: list[MAVLink_message] = []
        taken = 0
        for _ in range(_MOST_DATAGRAMS):
            try:
                data, place = self._socket.recvfrom(_LARGEST_DATAGRAM)
            except OSError:
                break
            if place not in self._senders:
                if len(self._senders) >= MOST_PEERS:
                    del self._senders[bystander(self._senders.values()).place]
                self._senders[place] = _Sender(place, self._framing)
            messages += self._senders[place].parse(data)
            if (taken := taken + len(data)) >= MOST_BYTES:
                break
        self._senders = {place: sender for place, sender in self._senders.items() if not sender.is_silent()}
        return messages

    def close(self) -> None:
        self._socket.close()

    def _send(self, frame: bytes, place: Any) -> None:
        with suppress(OSError):
            self._socket.sendto(frame, place)


class UdpIn(_Udp):
    def __init__(self, family: int, place: Any, framing: Framing) -> None:
        super().__init__(family, framing)
        try:
            self._socket.bind(place)  # without SO_REUSEADDR, under which a second program would take the datagrams
        except OSError:
            self.close()
            raise

    def write(self, frame: bytes) -> None:
        for sender in addressees(self._senders.values()):
            self._send(frame, sender.place)


class UdpOut(_Udp):
    """The other end waits to be spoken to, and so does a driver. So this sends heartbeats until it is answered."""

    def __init__(self, family: int, place: Any, framing: Framing) -> None:
        super().__init__(family, framing)
        self._place = place
        self._written = -math.inf

    def write(self, frame: bytes) -> None:
        self._written = time.monotonic()
        self._send(frame, self._place)

    def read(self) -> list[MAVLink_message]:
        messages = super().read()
        if not self._senders and time.monotonic() - self._written >= _KNOCK_EVERY:
            self.write(self._framing.knock())
        return messages
