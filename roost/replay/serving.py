"""Serves a replay until it is interrupted."""

from roost.records.record import Record
from roost.replay.pictures import Replay
from roost_coordinator.ground.api.endpoint import Endpoint
from roost_coordinator.ground.api.invitation import invite, new_token
from roost_coordinator.ground.api.server import serve_api
from roost_coordinator.ground.console.tiles import Tiles
from roost_protocol.service import beats

_BEAT = 0.2  # s


async def serve(record: Record, address: Endpoint, tiles: Tiles) -> None:
    token, invited = new_token(), False
    async with serve_api(None, token, address, pictures=Replay(record), tiles=tiles) as url:
        async for _ in beats(_BEAT):
            if not invited:  # only now does a signal end it cleanly
                invite(url, token)
                invited = True
