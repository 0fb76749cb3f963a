"""The routes that show the console its pictures and its map."""

import asyncio
import math
from collections.abc import Callable
from typing import Annotated

from fastapi import FastAPI, HTTPException, Query, Request, Response
from msgspec import Struct
from msgspec.structs import replace

from roost_coordinator.ground.api.authorisation import holder_of
from roost_coordinator.ground.api.description import Answers, answers, json_of
from roost_coordinator.ground.api.responses import FRESH, as_json
from roost_coordinator.ground.api.stream import MEDIA_TYPE, Listening, Stream
from roost_coordinator.ground.console.picture import Coverage, Layout, Paths, Picture, Pictures, Timeline
from roost_coordinator.ground.console.tiles import BaseMap, Tiles
from roost_mission.addresses import for_watchers

Moment = Annotated[float | None, Query(description="The mission time to show, in a replay. Ignored when live.")]


def add_pictures(app: FastAPI, pictures: Pictures, stream: Stream) -> None:
    def add(name: str, view: Callable[[float | None], Struct], reply: type, meaning: str) -> None:
        @app.get(f"/api/{name}", name=name, operation_id=name, description=meaning, responses=answers(reply, 422))
        async def show(request: Request, t: Moment = None) -> Response:
            if t is not None and not math.isfinite(t):
                raise HTTPException(422, "t: expected a finite number")
            shown = view(t)
            if isinstance(shown, Layout) and not holder_of(request.scope).may_command:
                vehicles = (replace(each, video=for_watchers(each.video)) for each in shown.vehicles)
                shown = replace(shown, vehicles=tuple(vehicles))
            return as_json(shown)

    add("layout", pictures.layout, Layout, "What seldom changes: stations, tasks and zones.")
    add("picture", pictures.picture, Picture, "One moment: vehicles, subjects, tasks and alerts.")
    add("routes", pictures.routes, Paths, "The route ahead of each vehicle.")
    add("trails", pictures.trails, Paths, "Where each vehicle has lately flown.")
    add("timeline", pictures.timeline, Timeline, "What each vehicle has done, and is to do.")
    add("coverage", pictures.coverage, Coverage, "What each search has seen.")

    @app.get("/api/picture/next", operation_id="next_picture", responses=answers(Picture))
    async def next_picture() -> Response:
        """The next picture, within half a second."""
        return Response(await stream.next_picture(), headers=FRESH, media_type="application/json")

    events: Answers = {200: {"content": {MEDIA_TYPE: json_of(Picture.__name__)["content"]["application/json"]}}}

    @app.get("/api/stream", operation_id="stream", response_class=Response, responses=answers(None, 503) | events)
    async def listen() -> Response:
        """Server-sent events, about two a second. The `data` of each is a picture."""
        return Listening(stream, FRESH)


def add_map(app: FastAPI, tiles: Tiles) -> None:
    @app.get("/api/map", operation_id="map", responses=answers(BaseMap))
    async def base_map() -> Response:
        """Where the map's tiles are, if it has any."""
        return as_json(tiles.base_map)

    image: Answers = {200: {"content": {"image/*": {}}}, 204: {"description": "No such tile"}}

    @app.get(
        "/api/tiles/{z}/{x}/{y}", operation_id="tile", response_class=Response, responses=answers(None, 422) | image
    )
    async def tile(z: int, x: int, y: int) -> Response:
        """A tile of the MBTiles file. `y` counts from the north."""
        if (found := await asyncio.to_thread(tiles.image, z, x, y)) is None:
            return Response(status_code=204, headers=FRESH)  # a browser logs each 404 as an error
        return Response(found[0], headers=FRESH | {"Cache-Control": "private, max-age=600"}, media_type=found[1])
