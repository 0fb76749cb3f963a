"""MAVLink to and from the autopilot, as bytes on a connection that never blocks."""

import re
import socket
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_protocol.errors import InputError
from roost_protocol.links import Link

_ADDRESS = re.compile(r"tcp:\[?(?P<host>[^\[\]/\s]+?)\]?:(?P<port>[0-9]{1,5})")
_FRAME_START = re.compile(rb"[\xfd\xfe]")
_CHECKSUM_BYTES = 2
_READ_BYTES = 16_384
_UNSENT_BYTES = 4096
_REDIAL_EVERY = 0.1  # s
_SILENCE = 5.0  # s; an autopilot sends a heartbeat every second, so the connection is dead


@contextmanager
def open_autopilot(address: str) -> Iterator[Link[MAVLink_message, MAVLink_message]]:
    """The autopilot need not be there yet. What is sent while it is away is dropped."""
    with closing(_Port(_TcpStream(_resolve(address)))) as port:
        yield port


def _resolve(address: str) -> list[tuple[int, Any]]:
    """Once, since looking a name up blocks."""
    if address.startswith(("udp", "serial:", "/dev/")):
        raise InputError(f"autopilot {address}: UDP and serial ports are not supported; use tcp:HOST:PORT")
    match = _ADDRESS.fullmatch(address)
    if match is None or not 0 < int(match["port"]) < 65_536:
        raise InputError(f"autopilot {address}: expected tcp:HOST:PORT, with a port from 1 to 65535")
    try:
        found = socket.getaddrinfo(match["host"], int(match["port"]), type=socket.SOCK_STREAM)
    except (OSError, UnicodeError) as error:
        raise InputError(f"autopilot {address}: cannot find the host {match['host']}") from error
    return sorted((family, peer) for family, _, _, _, peer in found)


class _TcpStream:
    def __init__(self, peers: list[tuple[int, Any]]) -> None:
        self._peers = peers
        self._dials = 0
        self._last_activity = 0.0
        self._socket: socket.socket | None = None
        self._unsent = bytearray()
        self._dial()

    def write(self, frame: bytes) -> None:
        """All of the frame or none of it."""
        if self._socket is not None and len(self._unsent) + len(frame) <= _UNSENT_BYTES:
            self._unsent += frame
            self._flush()

    def read(self) -> bytes | None:
        """None between two connections."""
        self._flush()
        now = time.monotonic()
        if self._socket is None:
            if now - self._last_activity >= _REDIAL_EVERY:
                self._dial()
            return None
        try:
            data = self._socket.recv(_READ_BYTES)
        except BlockingIOError:
            if now - self._last_activity < _SILENCE:
                return b""
            data = b""
        except OSError:
            data = b""
        if not data:
            self.close()
            return None
        self._last_activity = now
        return data

    def close(self) -> None:
        if self._socket is not None:
            self._socket.close()
        self._socket = None
        self._unsent.clear()

    def _dial(self) -> None:
        family, peer = self._peers[self._dials % len(self._peers)]
        self._dials += 1
        self._last_activity = time.monotonic()
        try:
            self._socket = socket.socket(family, socket.SOCK_STREAM)
            self._socket.setblocking(False)
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _UNSENT_BYTES)
            self._socket.connect(peer)
        except BlockingIOError:
            pass
        except OSError:
            self.close()

    def _flush(self) -> None:
        if self._socket is None or not self._unsent:
            return
        try:
            del self._unsent[: self._socket.send(self._unsent)]
        except BlockingIOError:
            pass
        except OSError:
            self.close()


class _Port:
    """Finds frames itself: after noise, pymavlink's own search skips good frames, and its buffer can grow for ever."""

    def __init__(self, stream: _TcpStream) -> None:
        self._stream = stream
        self._dialect = mavlink.MAVLink(stream)
        self._unread = bytearray()

    def send(self, message: MAVLink_message) -> None:
        self._dialect.srcSystem, self._dialect.srcComponent = message.get_srcSystem(), message.get_srcComponent()
        self._dialect.send(message)

    def receive(self) -> list[MAVLink_message]:
        data = self._stream.read()
        if data is None:
            self._unread.clear()
            return []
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

    def close(self) -> None:
        self._stream.close()

    def _decode(self, frame: bytearray) -> MAVLink_message | None:
        try:
            message = self._dialect.decode(frame)
        except mavlink.MAVError:
            return None
        # The checksum of an unknown message cannot be checked, so it may be noise.
        return None if isinstance(message, mavlink.MAVLink_unknown) else message


def _frame_length(start: bytearray) -> int:
    """MAVLink 1 is read too: an autopilot may keep to it until it has heard MAVLink 2."""
    marker, payload, flags = start[:3]
    if marker == mavlink.PROTOCOL_MARKER_V1:
        return int(mavlink.HEADER_LEN_V1 + payload + _CHECKSUM_BYTES)
    signature = mavlink.MAVLINK_SIGNATURE_BLOCK_LEN if flags & mavlink.MAVLINK_IFLAG_SIGNED else 0
    return int(mavlink.HEADER_LEN_V2 + payload + _CHECKSUM_BYTES + signature)
