"""Serves the API on the caller's event loop."""

import asyncio
import re
import socket
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager

import uvicorn

from roost_coordinator.api.routes import application
from roost_coordinator.operations import Operations
from roost_mission.mistakes import quoted
from roost_protocol.errors import InputError

_LOOPBACK = "127.0.0.1"
_ADDRESS = re.compile(r"(?:(?:\[(?P<v6>[0-9a-fA-F:.]+)\]|(?P<host>[\w.-]+)):)?(?P<port>\d{1,5})", re.ASCII)
_LAST_ANSWERS = 2  # s that requests in progress get at the end


@asynccontextmanager
async def serve_api(operations: Operations, token: str, address: str) -> AsyncIterator[str]:
    """`address` is `PORT`, on loopback, or `HOST:PORT`. Port 0 picks a free one. Yields the URL."""
    config = uvicorn.Config(
        application(operations, token),
        lifespan="off",
        ws="none",
        log_config=None,
        log_level="error",
        access_log=False,
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=_LAST_ANSWERS,
    )
    server = _Guest(config)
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
            await serving


class _Guest(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """They belong to whoever owns the loop."""
        yield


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
