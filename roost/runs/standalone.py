"""The simulated world by itself, on the wall clock, for programs that run elsewhere."""

import logging
import time
from collections.abc import Callable, Mapping
from pathlib import Path

from roost.common.out_folder import for_a_run
from roost.runs.simulated import Watch, recorded
from roost_mission.model import Mission, SiteEvent
from roost_protocol.errors import InputError
from roost_sim.network import LinkFault
from roost_sim.server import AutopilotServer
from roost_sim.summary import RunSummary

PUMP_EVERY = 0.025  # s of wall time
LONGEST_LEAP = 5.0  # s of the world's time between two looks at the sockets and at `stopped`

_log = logging.getLogger(__name__)


def serve_world(
    mission: Mission,
    *,
    host: str,
    port: int,
    speed: float,
    seed: int,
    out: Path | None,
    announce: Callable[[Mapping[str, str]], None],
    watch: Watch,
    stopped: Callable[[], bool],
) -> RunSummary:
    """Its clients keep their own time, so after a stall the world catches up, where `PacedClock` would slow down."""
    if any(isinstance(fault, LinkFault) for fault in mission.faults):
        _log.warning("link faults have no effect here: the agents' link does not pass through the simulated world")
    if any(isinstance(event, SiteEvent) for event in mission.events):
        raise InputError(
            "a world that runs by itself cannot add an aircraft, or add or move a station; use `roost run`"
        )
    with (
        for_a_run(out),
        recorded(mission, seed, out, journalled=False) as simulation,
        AutopilotServer(simulation, port, host) as autopilots,
    ):
        began, now, warned = time.monotonic(), 0.0, False
        announce(autopilots.addresses)
        while not stopped():
            due = (time.monotonic() - began) * speed
            now = min(due, now + LONGEST_LEAP)
            # The world first, so that a setpoint counts from when it was read, and not from before a stall.
            simulation.step(now)
            autopilots.pump()
            watch(now, simulation)
            if now == due:
                time.sleep(PUMP_EVERY / max(speed, 1.0))
            elif not warned:
                warned = True
                _log.warning("the world fell %.0f s behind its clock, and is catching up", due - now + LONGEST_LEAP)
        return simulation.report()
