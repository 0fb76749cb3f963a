"""The routes. Each is a coroutine, since FastAPI would run a plain function on a thread, beside the coordinator."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Annotated

import msgspec
from fastapi import FastAPI, HTTPException, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, PlainTextResponse

from roost_coordinator.ground.api import metrics
from roost_coordinator.ground.api.authorisation import EVENTS, TokenCheck, holder_of, rights_of
from roost_coordinator.ground.api.body import json_body
from roost_coordinator.ground.api.description import Answers, answers, describe, json_of
from roost_coordinator.ground.api.pages import PUBLIC_FOLDER
from roost_coordinator.ground.api.replies import (
    Acknowledged,
    Acknowledgement,
    Alarms,
    Holder,
    Injected,
    Preflight,
    Recorded,
    Started,
    preflight_of,
)
from roost_coordinator.ground.api.responses import FRESH, as_json
from roost_coordinator.ground.api.tokens import Tokens
from roost_coordinator.ground.console.picture import Pictures
from roost_coordinator.ground.operating.operations import (
    Crew,
    Inject,
    Operations,
    ReadLog,
    RefusedError,
    Status,
    UnrecordedError,
)
from roost_protocol.errors import InputError

_PUBLIC = ("/", "/crew", "/openapi.json")  # they show nothing of the fleet
_LOG_TYPES = {"json": "application/json", "csv": "text/csv", "text": "text/plain"}


def application(tokens: Tokens) -> FastAPI:
    # FastAPI's own documentation pages load their scripts from the internet.
    app = FastAPI(title="roost", version="1", openapi_url=None, redirect_slashes=False)
    app.add_middleware(TokenCheck, tokens=tokens, public=_PUBLIC, public_folder=PUBLIC_FOLDER)

    @app.exception_handler(RequestValidationError)
    async def mistaken(request: Request, error: RequestValidationError) -> Response:
        return JSONResponse({"detail": f"{error.errors()[0]['loc'][-1]}: expected a number"}, 422)

    @app.get("/openapi.json", include_in_schema=False)
    async def description() -> Response:
        return JSONResponse(describe(app))

    @app.get("/api/token", operation_id="token", responses=answers(Holder))
    async def token(request: Request) -> Response:
        """Whose token this is, and whether it may command."""
        return as_json(holder_of(request.scope))

    return app


def add_operations(app: FastAPI, operations: Operations | None, pictures: Pictures | None) -> None:
    live = partial(_live, operations)

    @app.get("/api/status", operation_id="status", responses=answers(Status, 409))
    async def status() -> Response:
        """The mission's phase, and each vehicle as last heard."""
        return as_json(live().status())

    @app.get("/api/preflight", operation_id="preflight", responses=answers(Preflight, 409))
    async def preflight() -> Response:
        """What would keep each vehicle from launching."""
        return as_json(preflight_of(live().status()))

    @app.post("/api/start", operation_id="start", responses=answers(Started, 403, 409, 507))
    async def start(request: Request) -> Response:
        """Starts the mission, unless it has started. Answers once that is on disk."""
        with _refusals():
            live().start(holder_of(request.scope).name)
        return as_json(Started(live().status().phase))

    @app.post(
        EVENTS,
        operation_id="send",
        responses=answers(Recorded, 400, 403, 408, 409, 413, 422, 507),
        openapi_extra={"requestBody": {"required": True, **json_of("Event")}},
    )
    async def send(request: Request) -> Response:
        """Takes one event, as in a mission file but without `at`. Answers once it is on disk."""
        holder = holder_of(request.scope)
        with _refusals():
            kind = event.get("type") if isinstance(event := await json_body(request), dict) else None
            if not holder.may_send(kind):
                raise HTTPException(403, rights_of(holder))
            await live().send(event, holder.name)
        clears_the_sky = kind == "clear_sky"
        return as_json(Recorded(True, live().status().sky_clear_in if clears_the_sky else None))

    @app.get("/api/crew", operation_id="crew", responses=answers(Crew, 409))
    async def crew() -> Response:
        """Who lands next, who waits for a swap, and who is about to launch."""
        with _refusals():
            return as_json(live().crew())

    @app.get("/metrics", operation_id="metrics", response_class=PlainTextResponse, responses=answers(None, 409))
    async def scrape() -> Response:
        """The status, the tasks and the alerts, in Prometheus's text format."""
        text = await metrics.exposition(live(), pictures)
        return Response(text, headers=FRESH, media_type=metrics.CONTENT_TYPE)


def add_alarms(app: FastAPI, operations: Operations | None) -> None:
    @app.get("/api/alarms", operation_id="alarms", responses=answers(Alarms, 409))
    async def alarms() -> Response:
        """Those that hold, or are not acknowledged."""
        return as_json(Alarms(_live(operations).status().alarms))

    @app.post(
        "/api/alarms/acknowledge",
        operation_id="acknowledge",
        responses=answers(Acknowledged, 400, 403, 408, 409, 413, 422, 507),
        openapi_extra={"requestBody": {"required": True, **json_of(Acknowledgement.__name__)}},
    )
    async def acknowledge(request: Request) -> Response:
        """Acknowledges the `alarms` with these ids, or with `{}` all. Answers once that is on disk."""
        try:
            wanted = msgspec.convert(await json_body(request), Acknowledgement)
        except ValueError:
            raise HTTPException(422, 'expected {"alarms": [ID, ...]}, or {} for all') from None
        with _refusals():
            return as_json(Acknowledged(_live(operations).acknowledge(wanted.alarms, holder_of(request.scope).name)))


def add_log(app: FastAPI, read_log: ReadLog | None) -> None:
    content: Answers = {200: {"content": {media_type: {} for media_type in _LOG_TYPES.values()}}}

    @app.get("/api/log", operation_id="log", response_class=Response, responses=answers(None, 409, 422) | content)
    async def log(form: Annotated[str, Query(alias="format", description="json, csv or text")] = "json") -> Response:
        """Flights, gaps, alarms and commands so far, in UTC."""
        if form not in _LOG_TYPES:
            raise HTTPException(422, "format: expected json, csv or text")
        if read_log is None:
            raise HTTPException(409, "this is a replay; `roost log DIR` gives its log")
        with _refusals():
            return Response(await read_log(form), headers=FRESH, media_type=_LOG_TYPES[form])


def add_faults(app: FastAPI, inject: Inject | None) -> None:
    @app.post(
        "/api/faults",
        operation_id="inject",
        responses=answers(Injected, 400, 403, 408, 409, 413, 422),
        openapi_extra={"requestBody": {"required": True, **json_of("Fault")}},
    )
    async def fault(request: Request) -> Response:
        """Injects one fault into a simulation, as in a mission file but without `at`."""
        if inject is None:
            raise HTTPException(409, "faults can be injected only into a simulation that is running")
        with _refusals():
            inject(await json_body(request))
        return as_json(Injected(injected=True))


def _live(operations: Operations | None) -> Operations:
    if operations is None:
        raise HTTPException(409, "this is a replay, which has no fleet to ask or to command")
    return operations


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
