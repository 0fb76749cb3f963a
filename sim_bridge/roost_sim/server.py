"""Serves each simulated autopilot on a TCP port of its own, in real MAVLink 2."""

import selectors
import socket
from contextlib import ExitStack
from typing import Self

from pymavlink.dialects.v20 import all as mavlink

from roost_protocol.errors import InputError
from roost_protocol.links import Link
from roost_sim.simulation import Simulation

HOST = "127.0.0.1"
PORT_STEP = 10
READ_LIMIT = 8192  # bytes from one client in one pump
BACKLOG_LIMIT = 65536  # bytes kept for a client that does not read


class _Line:
    """One autopilot's serial line. A new client replaces the old, which may have died without a word."""

    def __init__(
        self,
        listener: socket.socket,
        autopilot: Link[mavlink.MAVLink_message, mavlink.MAVLink_message],
        selector: selectors.BaseSelector,
    ) -> None:
        self._listener, self._autopilot, self._selector = listener, autopilot, selector
        self._client: socket.socket | None = None
        self._codec = _new_codec()
        self._unsent = bytearray()
        listener.setblocking(False)
        selector.register(listener, selectors.EVENT_READ, self._accept)

    def write(self) -> None:
        messages = self._autopilot.receive()
        if self._client is None:
            return
        codec = self._codec
        for message in messages:
            if len(self._unsent) < BACKLOG_LIMIT:
                codec.srcSystem, codec.srcComponent = message.get_srcSystem(), message.get_srcComponent()
                self._unsent += message.pack(codec)
            codec.seq = (codec.seq + 1) % 256
        if self._unsent:
            try:
                del self._unsent[: self._client.send(self._unsent)]
            except BlockingIOError:
                pass
            except OSError:
                self.hang_up()

    def hang_up(self) -> None:
        if self._client is not None:
            self._selector.unregister(self._client)
            self._client.close()
            self._client = None

    def _accept(self) -> None:
        try:
            client, _ = self._listener.accept()
        except OSError:
            return
        self.hang_up()
        self._client, self._codec, self._unsent = client, _new_codec(), bytearray()
        client.setblocking(False)
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._selector.register(client, selectors.EVENT_READ, self._read)

    def _read(self) -> None:
        if self._client is None:
            return
        try:
            received = self._client.recv(READ_LIMIT)
        except BlockingIOError:
            return
        except OSError:
            received = b""
        if not received:
            self.hang_up()
            return
        for message in self._codec.parse_buffer(received) or ():
            if message.get_type() != "BAD_DATA":
                self._autopilot.send(message)


def _new_codec() -> mavlink.MAVLink:
    codec = mavlink.MAVLink(None)
    codec.robust_parsing = True
    return codec


def _listen(vehicle: str, host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise InputError(f"the autopilot of {vehicle} would listen on port {port}, which does not exist")
    try:
        return socket.create_server((host, port))
    except OSError as error:
        raise InputError(f"the autopilot of {vehicle} cannot listen on {host}:{port}: {error.strerror}") from error


class AutopilotServer:
    """Vehicle n listens on `port` + 10n, or with port 0 on any that is free. Tankers follow the vehicles."""

    def __init__(self, simulation: Simulation, port: int = 0, host: str = HOST) -> None:
        self.addresses: dict[str, str] = {}
        self._lines: list[_Line] = []
        with ExitStack() as opened:
            self._selector = opened.enter_context(selectors.DefaultSelector())
            for n, name in enumerate(simulation.with_autopilots):
                listener = opened.enter_context(_listen(name, host, port and port + PORT_STEP * n))
                line = _Line(listener, simulation.port(name), self._selector)
                opened.callback(line.hang_up)
                self._lines.append(line)
                self.addresses[name] = f"tcp:{host}:{listener.getsockname()[1]}"
            self._opened = opened.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._opened.close()

    def pump(self) -> None:
        """Moves what is waiting, both ways, without blocking."""
        for key, _ in self._selector.select(0):
            key.data()
        for line in self._lines:
            line.write()
