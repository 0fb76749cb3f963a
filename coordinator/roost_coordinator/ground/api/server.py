"""Serves the API on the caller's event loop."""

import asyncio
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager

import uvicorn

from roost_coordinator.ground.api.endpoint import Endpoint
from roost_coordinator.ground.api.pages import add_pages
from roost_coordinator.ground.api.routes import add_alarms, add_faults, add_log, add_operations, application
from roost_coordinator.ground.api.stream import Peer, Stream
from roost_coordinator.ground.api.tokens import Tokens, one_token
from roost_coordinator.ground.api.views import add_map, add_pictures
from roost_coordinator.ground.console.picture import Pictures
from roost_coordinator.ground.console.tiles import Tiles
from roost_coordinator.ground.operating.operations import Inject, Operations, ReadLog

_LAST_ANSWERS = 2  # s that requests in progress get at the end


@asynccontextmanager
async def serve_api(
    operations: Operations | None,
    tokens: Tokens | str,
    endpoint: Endpoint,
    *,
    pictures: Pictures | None = None,
    tiles: Tiles | None = None,
    inject: Inject | None = None,
    read_log: ReadLog | None = None,
) -> AsyncIterator[str]:
    """Yields the URL.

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
    config.load()
    config.ssl = endpoint.tls()
    server, stream, scheme = _Guest(config), None, "https" if config.ssl else "http"
    add_operations(app, operations, pictures)
    add_alarms(app, operations)
    add_log(app, read_log)
    add_faults(app, inject)
    if pictures:
        stream = Stream(pictures, server.hang_up)
        add_pictures(app, pictures, stream)
    add_map(app, tiles)
    add_pages(app, tiles.host)
    with endpoint.listening() as listener:
        host, port = listener.getsockname()[:2]
        serving = asyncio.create_task(server.serve([listener]))
        try:
            while not (server.started or serving.done()):
                await asyncio.wait([serving], timeout=0.005)
            if serving.done():
                serving.result()
            yield f"{scheme}://[{host}]:{port}" if ":" in host else f"{scheme}://{host}:{port}"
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
