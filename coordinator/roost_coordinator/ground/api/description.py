"""The OpenAPI document. FastAPI lists the routes; the schemas come from the structs and the mission's entries."""

from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from msgspec.json import schema_components

from roost_coordinator.ground.api.replies import (
    Acknowledged,
    Acknowledgement,
    Alarms,
    Holder,
    Injected,
    Preflight,
    Recorded,
    Refusal,
    Started,
)
from roost_coordinator.ground.console.picture import Coverage, Layout, Paths, Picture, Timeline
from roost_coordinator.ground.console.tiles import BaseMap
from roost_coordinator.ground.operating.operations import Crew, Status
from roost_mission.schema.json_schema import sent_schemas

Answers = dict[int | str, dict[str, Any]]

_HOME = "#/components/schemas/"
_REPLIES = (
    Status,
    Preflight,
    Started,
    Recorded,
    Injected,
    Refusal,
    Holder,
    Crew,
    Alarms,
    Acknowledgement,
    Acknowledged,
)
_VIEWS = (Layout, Picture, Paths, Timeline, Coverage, BaseMap)
_REFUSALS = {
    400: "The body is not JSON, is nested too deep, or holds a number that is not finite",
    401: "The token is missing or wrong",
    403: "The token may only watch",
    408: "The body came too slowly",
    409: "It cannot be done now, or not in a replay",
    413: "The body is too large",
    422: "The request has a mistake",
    503: "Too many streams are open",
    507: "The journal cannot be written; `detail` says whether the command was carried out all the same",
}


def json_of(schema: str) -> dict[str, Any]:
    return {"content": {"application/json": {"schema": {"$ref": _HOME + schema}}}}


def answers(reply: type | None, *refusals: int) -> Answers:
    """For a route that wants the token."""
    listed: Answers = {200: json_of(reply.__name__)} if reply else {}
    for code in sorted((401, *refusals)):
        listed[code] = {"description": _REFUSALS[code], **json_of(Refusal.__name__)}
    return listed


def describe(app: FastAPI) -> dict[str, Any]:
    document = get_openapi(title=app.title, version=app.version, routes=app.routes)
    _, replies = schema_components((*_REPLIES, *_VIEWS), ref_template=_HOME + "{name}")
    document["components"] = {
        "schemas": replies | sent_schemas(_HOME),
        "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
    }
    document["security"] = [{"token": []}]
    return document
