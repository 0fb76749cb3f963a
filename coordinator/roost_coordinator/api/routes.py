"""The routes. Each is a coroutine, since FastAPI would run a plain function on a thread, beside the coordinator."""

from collections.abc import Iterator
from contextlib import contextmanager

import msgspec
from fastapi import FastAPI, HTTPException, Request, Response
from fastapi.responses import HTMLResponse, JSONResponse, PlainTextResponse

from roost_coordinator.api import metrics, page
from roost_coordinator.api.body import json_body
from roost_coordinator.api.description import answers, describe, json_of
from roost_coordinator.api.guard import TokenGuard
from roost_coordinator.api.replies import Preflight, Recorded, Started, preflight_of
from roost_coordinator.operations import Operations, RefusedError, Status, UnrecordedError
from roost_protocol.errors import InputError

_PUBLIC = ("/", "/openapi.json")  # they show nothing of the fleet
_FRESH = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}


def application(operations: Operations, token: str) -> FastAPI:
    # FastAPI's own documentation pages load their scripts from the internet.
    app = FastAPI(title="roost", version="1", openapi_url=None, redirect_slashes=False)
    app.add_middleware(TokenGuard, token=token, public=_PUBLIC)

    @app.get("/api/status", operation_id="status", responses=answers(Status))
    async def status() -> Response:
        """The mission's phase, and each vehicle as last heard."""
        return _json(operations.status())

    @app.get("/api/preflight", operation_id="preflight", responses=answers(Preflight))
    async def preflight() -> Response:
        """What would keep each vehicle from launching."""
        return _json(preflight_of(operations.status()))

    @app.post("/api/start", operation_id="start", responses=answers(Started, 507))
    async def start() -> Response:
        """Starts the mission, unless it has started. Answers once that is on disk."""
        with _refusals():
            operations.start()
        return _json(Started(operations.status().phase))

    @app.post(
        "/api/events",
        operation_id="send",
        responses=answers(Recorded, 400, 408, 409, 413, 422, 507),
        openapi_extra={"requestBody": {"required": True, **json_of("Event")}},
    )
    async def send(request: Request) -> Response:
        """Takes one event, as in a mission file but without `at`. Answers once it is on disk."""
        event = await json_body(request)
        with _refusals():
            await operations.send(event)
        return _json(Recorded(recorded=True))

    @app.get("/metrics", operation_id="metrics", response_class=PlainTextResponse, responses=answers(None))
    async def scrape() -> Response:
        """The status, in Prometheus's text format."""
        return Response(metrics.exposition(operations.status()), headers=_FRESH, media_type=metrics.CONTENT_TYPE)

    @app.get("/", operation_id="page", response_class=HTMLResponse, openapi_extra={"security": [{}]})
    async def status_page() -> Response:
        """A page that asks for the token, and then shows the status."""
        return HTMLResponse(page.PAGE, headers={"Content-Security-Policy": page.POLICY})

    @app.get("/openapi.json", include_in_schema=False)
    async def description() -> Response:
        return JSONResponse(describe(app))

    return app


def _json(reply: msgspec.Struct) -> Response:
    return Response(msgspec.json.encode(reply), headers=_FRESH, media_type="application/json")


@contextmanager
def _refusals() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise HTTPException(422, str(error)) from None
    except RefusedError as error:
        raise HTTPException(409, str(error)) from None
    except UnrecordedError as error:
        raise HTTPException(507, str(error)) from None
