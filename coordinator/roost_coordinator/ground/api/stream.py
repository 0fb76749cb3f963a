"""Pictures as server-sent events. Each is encoded once for all listeners, and none is queued for a slow one."""

import asyncio
import math
import time
from collections.abc import Callable, Mapping
from functools import partial

import msgspec
from fastapi import Response
from fastapi.responses import JSONResponse
from starlette.types import Receive, Scope, Send

from roost_coordinator.ground.api.authorisation import holder_of, is_revoked
from roost_coordinator.ground.console.picture import Pictures
from roost_protocol.links.codec import plain_number

MEDIA_TYPE = "text/event-stream"

_INTERVAL = 0.5  # s
_MOST_LISTENERS = 32
_PATIENCE = 20.0  # s for which a listener may take nothing
_LAST_PICTURE = 0.2  # s that listeners get for it

Peer = tuple[str, int]


class Stream:
    def __init__(self, pictures: Pictures, hang_up: Callable[[Peer], None]) -> None:
        self._pictures, self._hang_up = pictures, hang_up
        self._listeners: dict[asyncio.Future[None], Peer] = {}  # each future is done when its listener has left
        self._closing: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self._watchers: set[asyncio.Future[None]] = set()  # of those; they cannot crowd out who may command
        self._beat, self._picture = -1, b""
        self._polled = -math.inf

    async def close(self) -> None:
        """Each listener gets a last picture, if it takes that at once."""
        self._beat = -1
        self._closing.set_result(None)
        if time.monotonic() < self._polled + 2 * _INTERVAL:  # one that is between two requests
            await asyncio.sleep(_LAST_PICTURE)
        if self._listeners:
            await asyncio.wait(self._listeners, timeout=_LAST_PICTURE)
        for peer in self._listeners.values():
            self._hang_up(peer)

    async def next_picture(self) -> bytes:
        """A browser has only six connections to a host, so the console holds none for longer than a beat."""
        self._polled = time.monotonic()
        await asyncio.wait([self._closing], timeout=_INTERVAL - time.monotonic() % _INTERVAL)
        return self._latest()

    async def serve(self, response: Response, scope: Scope, receive: Receive, send: Send) -> None:
        is_watcher = not holder_of(scope).may_command
        if sum((each in self._watchers) == is_watcher for each in self._listeners) >= _MOST_LISTENERS:
            refusal = JSONResponse({"detail": f"{_MOST_LISTENERS} streams are open, which is the most"}, 503)
            await refusal(scope, receive, send)
            return
        left, gone = asyncio.get_running_loop().create_future(), asyncio.create_task(_disconnection(receive))
        peer = self._listeners[left] = scope["client"]
        self._watchers |= {left} if is_watcher else set()
        try:
            await send({"type": "http.response.start", "status": 200, "headers": response.raw_headers})
            is_last = False
            while not (is_last or gone.done()):
                is_last = self._closing.done() or is_revoked(scope)
                watchdog = asyncio.get_running_loop().call_later(_PATIENCE, partial(self._hang_up, peer))
                await send(
                    {"type": "http.response.body", "body": b"data: %b\n\n" % self._latest(), "more_body": not is_last}
                )
                watchdog.cancel()
                pause = _INTERVAL - time.monotonic() % _INTERVAL
                await asyncio.wait([gone, self._closing], timeout=pause, return_when=asyncio.FIRST_COMPLETED)
        finally:
            gone.cancel()
            del self._listeners[left]
            self._watchers.discard(left)
            left.set_result(None)

    def _latest(self) -> bytes:
        if (beat := int(time.monotonic() / _INTERVAL)) != self._beat:
            self._beat, self._picture = beat, msgspec.json.encode(self._pictures.picture(None), enc_hook=plain_number)
        return self._picture


class Listening(Response):
    def __init__(self, stream: Stream, headers: Mapping[str, str]) -> None:
        super().__init__(headers={**headers, "X-Accel-Buffering": "no"}, media_type=MEDIA_TYPE)
        del self.headers["content-length"]
        self._stream = stream

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await self._stream.serve(self, scope, receive, send)


async def _disconnection(receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass
