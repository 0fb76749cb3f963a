"""The console of a simulated run, which can inject faults too."""

import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from roost.field.live_log import LiveLog
from roost.runs.programs import Programs
from roost_coordinator.ground.api.endpoint import Endpoint
from roost_coordinator.ground.api.invitation import invite
from roost_coordinator.ground.api.server import serve_api
from roost_coordinator.ground.api.tokens import TokenFolder
from roost_coordinator.ground.console.live import LivePictures
from roost_coordinator.ground.console.tiles import Tiles
from roost_coordinator.ground.operating.control import Control
from roost_coordinator.ground.operating.operations import Inject, RefusedError
from roost_mission.load import parse_fault
from roost_mission.resolve import MOST_ENTRIES
from roost_protocol.keys import read_token, write_keys
from roost_sim.simulation import Simulation

log = logging.getLogger(__name__)


class Injector:
    def __init__(self, simulation: Simulation, programs: Programs) -> None:
        self._simulation, self._programs = simulation, programs
        self._count = 0

    def __call__(self, data: object) -> None:
        fault = parse_fault(data, self._programs.coordinator.core.site.mission, self._programs.now)
        if self._count >= MOST_ENTRIES:
            raise RefusedError(f"the run has had {MOST_ENTRIES:,} faults, which is the most")
        self._count += 1
        self._simulation.inject(fault)


@asynccontextmanager
async def serve_console(
    control: Control, inject: Inject, address: Endpoint, tiles: Tiles | None, *, browse: bool
) -> AsyncIterator[LivePictures]:
    """With a token of its own, which lasts as long as the run."""
    with TemporaryDirectory(prefix="roost-") as folder:
        write_keys(Path(folder), [])
        tokens, pictures = TokenFolder(Path(folder)), LivePictures(control, "simulation")
        read_log = LiveLog(journal.path.parent) if (journal := control.coordinator.journal) else None
        api = serve_api(control, tokens, address, pictures=pictures, tiles=tiles, inject=inject, read_log=read_log)
        async with api as url:
            log.warning("For the operator's commands: --url %s --keys %s", url, folder)
            invite(url, read_token(Path(folder)), browse=browse)
            yield pictures
