"""Frames over ZeroMQ: one ROUTER socket on the ground, and a DEALER on each aircraft."""

import functools
import os
import resource
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress

import zmq

from roost_protocol.links.inbox import BYTES_PER_READ, Inbox
from roost_protocol.links.messages import Beacon, Report
from roost_protocol.links.wire import LARGEST_FRAME, Accepted, AgentWire, GroundWire, Hello

REDIAL_AFTER = 10.0  # s without a beacon

_GROUND_BATCH = 4096
_AGENT_BATCH = 64
_QUEUED_PER_PEER = 32
_MOST_SOCKETS = 4096
_OPEN_FILES = 8192  # an agent that shares the coordinator's process takes three
_LAST_PART, _MORE_PARTS = int(zmq.NOBLOCK), int(zmq.NOBLOCK | zmq.SNDMORE)  # pyzmq's own enums are slow to combine


class ZeroMQGround:
    def __init__(self, url: str, wire: GroundWire) -> None:
        self._wire = wire
        self._inbox = Inbox(wire.author, wire.dropped)
        self._routes: dict[str, bytes] = {}
        self._socket = _new_socket(zmq.ROUTER, url)
        self._socket.backlog = _MOST_SOCKETS
        # Without these, each aircraft that left coverage would leave a connection behind.
        self._socket.heartbeat_ivl, self._socket.heartbeat_timeout = 10_000, 30_000
        try:
            self._socket.bind(url)
        except zmq.ZMQError:
            self.close()
            raise
        self.url = self._socket.getsockopt_string(zmq.LAST_ENDPOINT)
        self.dropped = wire.dropped

    def send(self, message: tuple[str, Beacon]) -> None:
        vehicle, beacon = message
        if vehicle in self._routes and (frame := self._wire.seal(vehicle, beacon)):
            _offer(self._socket, frame, self._routes[vehicle])

    def receive(self) -> list[tuple[str, Report]]:
        for route, frame, *surplus in _drain(self._socket, _GROUND_BATCH, routed=True):
            if surplus:
                self.dropped["garbage"] += 1
            else:
                self._inbox.put(frame, route)
        reports = []
        for authored, route in self._inbox.take():
            match self._wire.admit(authored):
                case Accepted(vehicle, report):
                    self._routes[vehicle] = route
                    reports.append((vehicle, report))
                case Hello(frame=hello):
                    _offer(self._socket, hello, route)
        return reports

    def rekey(self, keys: Mapping[str, bytes]) -> None:
        self._wire.rekey(keys)

    def doubled(self) -> set[str]:
        return self._wire.doubled()

    def close(self) -> None:
        self._socket.close()


class ZeroMQAgent:
    def __init__(self, url: str, wire: AgentWire) -> None:
        self._url, self._wire = url, wire
        self._socket = _new_socket(zmq.DEALER, url)
        self._socket.immediate = True  # a report that waited for a connection would be stale
        self._socket.reconnect_ivl_max = 1000
        try:
            self._socket.connect(url)
        except zmq.ZMQError:
            self.close()
            raise
        self._last_beacon = time.monotonic()

    def send(self, message: Report) -> None:
        if frame := self._wire.seal(message):
            _offer(self._socket, frame)

    def receive(self) -> list[Beacon]:
        opened = (self._wire.open(parts[0]) for parts in _drain(self._socket, _AGENT_BATCH))
        beacons = [beacon for beacon in opened if beacon is not None]
        now = time.monotonic()
        if beacons:
            self._last_beacon = now
        elif now - self._last_beacon > REDIAL_AFTER:
            self._last_beacon = now
            self._redial()
        return beacons

    def close(self) -> None:
        self._socket.close()

    def _redial(self) -> None:
        """ZeroMQ does not notice a frozen connection, and gives up for good on a peer that broke its protocol."""
        with suppress(zmq.ZMQError):
            self._socket.disconnect(self._url)
        self._socket.connect(self._url)


@functools.cache
def _context(process: int) -> zmq.Context[zmq.Socket[bytes]]:
    """One for each process id, since a context does not survive a fork."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < _OPEN_FILES:
        resource.setrlimit(resource.RLIMIT_NOFILE, (hard if 0 <= hard < _OPEN_FILES else _OPEN_FILES, hard))
    context = zmq.Context()
    context.set(zmq.MAX_SOCKETS, _MOST_SOCKETS)
    return context


def _new_socket(kind: int, url: str) -> zmq.Socket[bytes]:
    socket = _context(os.getpid()).socket(kind)
    socket.linger = 0
    socket.sndhwm = socket.rcvhwm = _QUEUED_PER_PEER
    socket.maxmsgsize = 2 * LARGEST_FRAME  # past this ZeroMQ hangs up; short of it, the wire counts the frame
    socket.ipv6 = "[" in url
    return socket


def _offer(socket: zmq.Socket[bytes], frame: bytes, route: bytes | None = None) -> None:
    with suppress(zmq.Again):
        if route is not None:
            socket.send(route, _MORE_PARTS)
        socket.send(frame, _LAST_PART)


def _drain(socket: zmq.Socket[bytes], most: int, *, routed: bool = False) -> Iterator[list[bytes]]:
    """ZeroMQ takes from its peers in turn, so a read that a flood cuts short has still served the others."""
    taken = 0
    with suppress(zmq.Again):
        for _ in range(most):
            parts = [socket.recv(zmq.NOBLOCK), socket.recv(zmq.NOBLOCK)] if routed else [socket.recv(zmq.NOBLOCK)]
            while socket.get(zmq.RCVMORE):
                parts.append(socket.recv(zmq.NOBLOCK))
            yield parts
            if (taken := taken + sum(map(len, parts))) >= BYTES_PER_READ:
                return
