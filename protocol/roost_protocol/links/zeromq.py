"""Frames over ZeroMQ: one ROUTER socket on the ground, and a DEALER on each aircraft."""

import functools
import os
import resource
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress

import zmq

from roost_protocol.errors import InputError
from roost_protocol.links.inbox import BYTES_PER_READ, Inbox
from roost_protocol.links.messages import Beacon, Report
from roost_protocol.links.wire import LARGEST_FRAME, Accepted, AgentWire, GroundWire

REDIAL_AFTER = 10.0  # s without a beacon

_GROUND_BATCH = 4096
_AGENT_BATCH = 64
_QUEUED_PER_PEER = 32
_MOST_SOCKETS = 4096
_OPEN_FILES = 8192  # an agent that shares the coordinator's process takes three
_OTHER_FILES = 128  # for the journal, the API's clients and the engines
_AT_ONCE = int(zmq.NOBLOCK)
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
        for route, frame in _drain(self._socket, _GROUND_BATCH, routed=True):
            if frame is None:
                self.dropped["garbage"] += 1
            else:
                self._inbox.put(frame, route)
        reports = []
        for authored, route in self._inbox.take():
            admitted = self._wire.admit(authored)
            if isinstance(admitted, Accepted):
                self._routes[admitted.vehicle] = route
                reports.append((admitted.vehicle, admitted.report))
            elif admitted:
                _offer(self._socket, admitted.frame, route)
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
        opened = (self._wire.open(frame) for _, frame in _drain(self._socket, _AGENT_BATCH) if frame is not None)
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


def make_room_for(agents: int) -> None:
    """Each takes a file, and a second for a while if it dials again."""
    if (most := _allow_files(2 * agents + _OTHER_FILES)) < (needed := agents + _OTHER_FILES):
        raise InputError(
            f"link: {agents:,} aircraft need {needed:,} open files, and the system allows {most:,}; "
            "raise that with `ulimit -Hn` or systemd's LimitNOFILE, or use an MQTT broker"
        )


def _allow_files(wanted: int) -> int:
    """Gives how many of them it may open."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    most = hard if 0 <= hard < wanted else wanted
    if 0 <= soft < most:
        resource.setrlimit(resource.RLIMIT_NOFILE, (most, hard))
    return most


@functools.cache
def _context(process: int) -> zmq.Context[zmq.Socket[bytes]]:
    """One for each process id, since a context does not survive a fork."""
    _allow_files(_OPEN_FILES)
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
    try:
        if route is not None:
            socket.send(route, _MORE_PARTS)
        socket.send(frame, _LAST_PART)
    except zmq.Again:
        return


def _drain(socket: zmq.Socket[bytes], most: int, *, routed: bool = False) -> Iterator[tuple[bytes, bytes | None]]:
    """Each message's route and its frame, or None if it has several parts.

    ZeroMQ takes from its peers in turn, so a read that a flood cuts short has still served the others.
    """
    taken, receive = 0, socket.recv
    with suppress(zmq.Again):
        for _ in range(most):
            route, part = receive(_AT_ONCE) if routed else b"", receive(_AT_ONCE, copy=False)
            frame, taken = None if part.more else part.bytes, taken + len(part)
            while part.more:
                part = receive(_AT_ONCE, copy=False)
                taken += len(part)
            yield route, frame
            if taken >= BYTES_PER_READ:
                return
