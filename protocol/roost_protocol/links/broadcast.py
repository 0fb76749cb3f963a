"""The link between agents: UDP broadcast on a network that the aircraft share."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from ipaddress import IPv4Address

from roost_protocol.errors import InputError
from roost_protocol.links import PeerLink
from roost_protocol.links.messages import Intent
from roost_protocol.links.peer_wire import LARGEST_DATAGRAM, PeerWire

_BATCH = 512
_LAST_PORT = 65535


class _Broadcast:
    def __init__(self, vehicle: str, key: bytes, radio: socket.socket) -> None:
        self.vehicle = vehicle
        self._wire, self._radio, self._address = PeerWire(vehicle, key), radio, radio.getsockname()

    def rekey(self, wrapped: bytes) -> None:
        self._wire.rekey(wrapped)

    def send(self, message: Intent) -> None:
        if datagram := self._wire.seal(message):
            with suppress(OSError):  # the radio is down, or its queue is full
                self._radio.sendto(datagram, self._address)

    def receive(self) -> list[tuple[str, Intent]]:
        datagrams: list[bytes] = []
        with suppress(OSError):
            while len(datagrams) < _BATCH:
                datagrams.append(self._radio.recv(LARGEST_DATAGRAM))
        return list(filter(None, map(self._wire.open, datagrams)))


@contextmanager
def open_peers(address: str, vehicle: str, key: bytes) -> Iterator[PeerLink]:
    """It hears only what is sent to that broadcast address."""
    host, _, port = address.rpartition(":")
    try:
        where = str(IPv4Address(host)), int(port)
    except ValueError:
        where = "", 0
    if not 0 < where[1] <= _LAST_PORT:
        raise InputError(
            f"--peers: expected a broadcast address and a port, such as 10.8.0.255:5556, found {address!r}"
        )
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as radio:
        radio.setblocking(False)
        for option in (socket.SO_REUSEADDR, socket.SO_BROADCAST):
            radio.setsockopt(socket.SOL_SOCKET, option, 1)
        try:
            radio.bind(where)
        except OSError as error:
            raise InputError(f"--peers {address}: {error.strerror}; is that network up?") from None
        yield _Broadcast(vehicle, key, radio)
