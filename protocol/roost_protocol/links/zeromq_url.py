"""Binds or connects ZeroMQ where a URL says."""

import asyncio
import socket
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager, closing
from urllib.parse import urlsplit

import zmq

from roost_protocol.errors import InputError
from roost_protocol.links.wire import AgentWire, GroundWire
from roost_protocol.links.zeromq import ZeroMQAgent, ZeroMQGround, make_room_for

_BIND_TRIES, _BIND_PAUSE = 10, 0.03  # ZeroMQ frees a port a moment after its socket is closed


@asynccontextmanager
async def open_ground(url: str, keys: Mapping[str, bytes]) -> AsyncIterator[ZeroMQGround]:
    """Port 0 picks a free port, and host `*` listens on every interface."""
    host, port = _split(url)
    make_room_for(len(keys))
    address = "0.0.0.0" if host == "*" else await _resolve(url, host)
    with closing(await _listen(url, _join(address, port), GroundWire(keys))) as link:
        yield link


@asynccontextmanager
async def open_agent(url: str, vehicle: str, key: bytes) -> AsyncIterator[ZeroMQAgent]:
    host, port = _split(url)
    if host == "*" or port == 0:
        raise InputError(f"link {url}: an agent needs the coordinator's own host and port")
    try:
        link = ZeroMQAgent(_join(host, port), AgentWire(vehicle, key))
    except zmq.ZMQError as error:
        raise InputError(f"link {url}: cannot connect: {zmq.strerror(error.errno or 0)}") from error
    with closing(link):
        yield link


def _split(url: str) -> tuple[str, int]:
    malformed = InputError("link: expected tcp://HOST:PORT, with a port up to 65535")  # the URL may hold a password
    try:
        parts = urlsplit(url)
        port = parts.port
    except ValueError:
        raise malformed from None
    if not parts.hostname or port is None or "@" in url or url != f"tcp://{parts.netloc}":
        raise malformed
    return parts.hostname, port


def _join(host: str, port: int) -> str:
    return f"tcp://[{host}]:{port}" if ":" in host else f"tcp://{host}:{port}"


async def _resolve(url: str, host: str) -> str:
    """ZeroMQ binds only to addresses. A name means IPv4, as it does to an agent."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        found = await asyncio.get_running_loop().getaddrinfo(host, None, family=family, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError) as error:
        raise InputError(f"link {url}: cannot find the host {host}") from error
    return str(found[0][4][0])


async def _listen(url: str, endpoint: str, wire: GroundWire) -> ZeroMQGround:
    for _ in range(_BIND_TRIES):
        try:
            return ZeroMQGround(endpoint, wire)
        except zmq.ZMQError as error:
            if error.errno != zmq.EADDRINUSE:
                raise InputError(f"link {url}: cannot listen: {zmq.strerror(error.errno or 0)}") from error
        await asyncio.sleep(_BIND_PAUSE)
    raise InputError(f"link {url}: the port is in use")
