"""The routes. Each is a coroutine, since FastAPI would run a plain function on a thread, beside the coordinator."""

from collections.abc import Iterator
from contextlib import contextmanager

from fastapi import FastAPI, HTTPException, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, PlainTextResponse

from roost_coordinator.api import metrics
from roost_coordinator.api.body import json_body
from roost_coordinator.api.description import answers, describe, json_of
from roost_coordinator.api.guard import TokenGuard
from roost_coordinator.api.pages import PUBLIC_FOLDER
from roost_coordinator.api.replies import Injected, Preflight, Recorded, Started, preflight_of
from roost_coordinator.api.responses import FRESH, as_json
from roost_coordinator.console.picture import Pictures
from roost_coordinator.operations import Inject, Operations, RefusedError, Status, UnrecordedError
from roost_protocol.errors import InputError

_PUBLIC = ("/", "/openapi.json")  # they show nothing of the fleet


def application(token: str) -> FastAPI:
    # FastAPI's own documentation pages load their scripts from the internet.
    app = FastAPI(title="roost", version="1", openapi_url=None, redirect_slashes=False)
    app.add_middleware(TokenGuard, token=token, public=_PUBLIC, public_folder=PUBLIC_FOLDER)

    @app.exception_handler(RequestValidationError)
    async def mistaken(request: Request, error: RequestValidationError) -> Response:
        return JSONResponse({"detail": f"{error.errors()[0]['loc'][-1]}: expected a number"}, 422)

    @app.get("/openapi.json", include_in_schema=False)
    async def description() -> Response:
        return JSONResponse(describe(app))

    return app


def add_operations(app: FastAPI, operations: Operations | None, pictures: Pictures | None) -> None:
    def live() -> Operations:
        if operations is None:
            raise HTTPException(409, "this is a replay, which has no fleet to ask or to command")
        return operations

    @app.get("/api/status", operation_id="status", responses=answers(Status, 409))
    async def status() -> Response:
        """The mission's phase, and each vehicle as last heard."""
        return as_json(live().status())

    @app.get("/api/preflight", operation_id="preflight", responses=answers(Preflight, 409))
    async def preflight() -> Response:
        """What would keep each vehicle from launching."""
        return as_json(preflight_of(live().status()))

    @app.post("/api/start", operation_id="start", responses=answers(Started, 409, 507))
    async def start() -> Response:
        """Starts the mission, unless it has started. Answers once that is on disk."""
        with _refusals():
            live().start()
        return as_json(Started(live().status().phase))

    @app.post(
        "/api/events",
        operation_id="send",
        responses=answers(Recorded, 400, 408, 409, 413, 422, 507),
        openapi_extra={"requestBody": {"required": True, **json_of("Event")}},
    )
    async def send(request: Request) -> Response:
        """Takes one event, as in a mission file but without `at`. Answers once it is on disk."""
        with _refusals():
            await live().send(await json_body(request))
        return as_json(Recorded(recorded=True))

    @app.get("/metrics", operation_id="metrics", response_class=PlainTextResponse, responses=answers(None, 409))
    async def scrape() -> Response:
        """The status, the tasks and the alerts, in Prometheus's text format."""
        text = metrics.exposition(live().status(), pictures.picture(None) if pictures else None)
        return Response(text, headers=FRESH, media_type=metrics.CONTENT_TYPE)


def add_faults(app: FastAPI, inject: Inject | None) -> None:
    @app.post(
        "/api/faults",
        operation_id="inject",
        responses=answers(Injected, 400, 408, 409, 413, 422),
        openapi_extra={"requestBody": {"required": True, **json_of("Fault")}},
    )
    async def fault(request: Request) -> Response:
        """Injects one fault into a simulation, as in a mission file but without `at`."""
        if inject is None:
            raise HTTPException(409, "faults can be injected only into a simulation that is running")
        with _refusals():
            inject(await json_body(request))
        return as_json(Injected(injected=True))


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
