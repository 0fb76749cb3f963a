"""Serves the API on the caller's event loop."""

import asyncio
import re
import socket
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager

import uvicorn

from roost_coordinator.api.pages import add_pages
from roost_coordinator.api.routes import add_alarms, add_faults, add_log, add_operations, application
from roost_coordinator.api.stream import Peer, Stream
from roost_coordinator.api.tokens import Tokens, one_token
from roost_coordinator.api.views import add_map, add_pictures
from roost_coordinator.console.picture import Pictures
from roost_coordinator.console.tiles import Tiles
from roost_coordinator.operating.operations import Inject, Operations, ReadLog
from roost_mission.mistakes import quoted
from roost_protocol.errors import InputError

_LOOPBACK = "127.0.0.1"
_ADDRESS = re.compile(r"(?:(?:\[(?P<v6>[0-9a-fA-F:.]+)\]|(?P<host>[\w.-]+)):)?(?P<port>\d{1,5})", re.ASCII)
_LAST_ANSWERS = 2  # s that requests in progress get at the end


@asynccontextmanager
async def serve_api(
    operations: Operations | None,
    tokens: Tokens | str,
    address: str,
    *,
    pictures: Pictures | None = None,
    tiles: Tiles | None = None,
    inject: Inject | None = None,
    read_log: ReadLog | None = None,
) -> AsyncIterator[str]:
    """`address` is `PORT`, on loopback, or `HOST:PORT`. Port 0 picks a free one. Yields the URL.

    With no `operations` it is a replay, which only shows its pictures. A lone token is the operator's.
    """
    app, tiles = application(one_token(tokens) if isinstance(tokens, str) else tokens), tiles or Tiles()
    config = uvicorn.Config(
        app,
        lifespan="off",
        ws="none",
        log_config=None,
        log_level="error",
        access_log=False,
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=_LAST_ANSWERS,
    )
    server, stream = _Guest(config), None
    add_operations(app, operations, pictures)
    add_alarms(app, operations)
    add_log(app, read_log)
    add_faults(app, inject)
    if pictures:
        stream = Stream(pictures, server.hang_up)
        add_pictures(app, pictures, stream)
    add_map(app, tiles)
    add_pages(app, tiles.host)
    with _listening(address) as listener:
        host, port = listener.getsockname()[:2]
        serving = asyncio.create_task(server.serve([listener]))
        try:
            while not (server.started or serving.done()):
                await asyncio.wait([serving], timeout=0.005)
            if serving.done():
                serving.result()
            yield f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
        finally:
            server.should_exit = True
            if stream:
                await stream.close()
            await serving


class _Guest(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """They belong to whoever owns the loop."""
        yield

    def hang_up(self, peer: Peer) -> None:
        """Closing would wait until the peer had read all that is buffered."""
        for connection in list(self.server_state.connections):
            if getattr(connection, "client", None) == peer:
                connection.transport.abort()


def _listening(address: str) -> socket.socket:
    found = _ADDRESS.fullmatch(address)
    if found is None or int(found["port"]) > 65535:
        raise InputError(f"--http: expected PORT or HOST:PORT, with a port up to 65535, found {quoted(address)}")
    host, port = found["v6"] or found["host"] or _LOOPBACK, int(found["port"])
    listener = None
    try:
        listener = socket.socket(socket.AF_INET6 if found["v6"] else socket.AF_INET, proto=socket.IPPROTO_TCP)
        # The connections of a killed coordinator linger, and would keep the next from its port.
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((host, port))
        listener.listen()
    except OSError as error:
        if listener is not None:
            listener.close()
        raise InputError(f"--http: cannot listen on port {port} of {quoted(host)}: {error.strerror}") from None
    return listener
