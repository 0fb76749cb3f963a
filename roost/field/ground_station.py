"""The ground station, as a program of its own."""

import asyncio
import logging
import math
import statistics
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import AsyncExitStack, closing, suppress
from pathlib import Path
from secrets import randbits
from typing import TYPE_CHECKING

from roost.common.gc_tuning import SteadyCollector, rare_collections
from roost.common.out_folder import removed_if_refused, undone_if_refused
from roost.field.live_log import LiveLog
from roost.solving.solvers import worker_solver
from roost_agent.lookout import Lookout
from roost_agent.port import open_autopilot
from roost_coordinator.ground.api.endpoint import Endpoint
from roost_coordinator.ground.api.metrics import PACE
from roost_coordinator.ground.api.server import serve_api
from roost_coordinator.ground.api.tokens import TokenFolder
from roost_coordinator.ground.console.live import LivePictures
from roost_coordinator.ground.console.tiles import Tiles
from roost_coordinator.ground.operating.control import Control
from roost_coordinator.ground.shell import Coordinator
from roost_coordinator.ground.storage.journal import Journal, UnwritableError
from roost_coordinator.ground.storage.mission_clock import MissionClock
from roost_coordinator.kernel.agenda import planner_class
from roost_coordinator.kernel.core import CoordinatorCore
from roost_coordinator.kernel.notices import Notice, Topic
from roost_coordinator.kernel.slicing import HasTime
from roost_coordinator.kernel.stations.docks import DockLink
from roost_mission import kinds
from roost_mission.model import Mission
from roost_protocol.clock import uptime
from roost_protocol.errors import InputError
from roost_protocol.flight.frame import Frame
from roost_protocol.keys import read_ground_keys
from roost_protocol.links.connect import ListeningLink, open_ground
from roost_protocol.links.peer_wire import wrapped_peer_keys
from roost_protocol.service import beats

if TYPE_CHECKING:
    from roost_coordinator.ground.operating.alarm_url import AlarmUrl

log = logging.getLogger(__name__)

TICK = 0.025
PLANNING = 0.015  # s of a tick, after which no further slice of a round is begun
_OVERRUN = 0.5  # s
_KEYS_READ_EVERY = 1.0
_ASKING_THE_TIME = 1.5  # s beyond two reports, of which the first only earns a session


async def serve(
    mission: Mission,
    keys: Path,
    state: Path,
    link_url: str,
    http: Endpoint,
    tankers: Mapping[str, str],
    tiles: Tiles,
    alarm_url: "AlarmUrl | None" = None,
    problems: Path | None = None,
    *,
    accept_loss: bool = False,
) -> None:
    """`tankers` gives the address of each tanker's autopilot."""
    keyring, tokens = _Keyring(keys, mission), TokenFolder(keys)
    async with AsyncExitStack() as stack:
        stack.enter_context(undone_if_refused(state))
        journal = stack.enter_context(closing(Journal(state, mission, accept_loss=accept_loss)))
        http.check()  # now, since the coordinator writes to the journal as it starts
        link = await stack.enter_async_context(open_ground(link_url, keyring.keys))
        ports = {name: stack.enter_context(open_autopilot(address)) for name, address in tankers.items()}
        lookouts = {name: Lookout(port, Frame(*mission.origin)) for name, port in ports.items()}
        stack.enter_context(removed_if_refused(problems))
        solver = await stack.enter_async_context(worker_solver(mission, problems))
        docks = _docks(mission, stack)
        clock = MissionClock(journal)
        if clock.is_a_guess:
            await _ask_the_fleet(clock, link, mission.report_every)
        coordinator = Coordinator(
            mission, link, solver, journal, clock.now(), clock.least_epoch(), docks=docks, chance=randbits(64)
        )

        def start() -> None:
            if not clock.started:
                before = clock.now()
                clock.start()
                coordinator.start_at(journal.fact("started"))
                coordinator.core.clock_stepped(clock.now() - before)
                tick()

        def tick() -> None:
            now, core = clock.now(), coordinator.core
            for name, lookout in lookouts.items():
                core.site.tankers[name].look(now, lookout.look(now))
            keyring.share_if_new(core)
            core.note_doubled(link.doubled())
            coordinator.tick(now, time_for(PLANNING))

        control = Control(lambda: coordinator, link.dropped, start)
        pictures = LivePictures(control, "flight")
        api = serve_api(control, tokens, http, pictures=pictures, tiles=tiles, read_log=LiveLog(state))
        url = await stack.enter_async_context(api)

        if alarm_url:
            from roost_coordinator.ground.operating.alarm_url import calling

            await stack.enter_async_context(
                calling(
                    alarm_url, mission.name, control.alarms, lambda notice: coordinator.core.site.notices.add(notice)
                )
            )
        follow = _harmless(pictures.follow)
        log.warning("%s: agents join at %s, operators at %s", mission.name, link.url, url)
        log.warning(f"Going on from {clock.now():.0f} s" if clock.started else "Nothing arms before `roost start`")
        if not clock.started:
            stack.callback(asyncio.create_task(solver.load_the_rest()).cancel)
            for kind in kinds.packages():  # or the first task of a kind would stall a tick
                planner_class(kind)
            follow()  # the first is slow
        stack.enter_context(rare_collections())
        collector, spent = SteadyCollector(), time.thread_time()
        async for lags in beats(TICK):
            if notice := keyring.refresh(link, coordinator.core.fleet):
                coordinator.core.site.notices.add(notice)
                keyring.share(coordinator.core)
            if lags[0] > _OVERRUN:
                coordinator.core.cadence.catch_breath(clock.now())
            tick()
            follow()
            collector.collect()
            before, spent = spent, time.thread_time()
            PACE.note(lags, coordinator.reports_heard, spent - before)


def time_for(seconds: float) -> HasTime:
    """They count from the first time that it is asked, so a flood of reports cannot leave a round with none."""
    deadline = math.inf

    def has_time() -> bool:
        nonlocal deadline
        now = time.monotonic()
        deadline = min(deadline, now + seconds)
        return now < deadline

    return has_time


def _docks(mission: Mission, stack: AsyncExitStack) -> DockLink | None:
    if not any(station.dock for station in mission.stations):
        return None
    from roost_coordinator.ground.dock_client import open_docks  # it loads httpx

    return stack.enter_context(open_docks(mission.stations))


def _harmless(follow: Callable[[], None]) -> Callable[[], None]:
    """A mistake in what is only shown must not stop the coordinator."""
    has_failed = False

    def guarded() -> None:
        nonlocal has_failed
        try:
            follow()
        except Exception:
            log.log(
                logging.DEBUG if has_failed else logging.ERROR,
                "the console's history and the alarms have a gap",
                exc_info=True,
            )
            has_failed = True

    return guarded


async def _ask_the_fleet(clock: MissionClock, link: ListeningLink, report_every: float) -> None:
    """After a reboot the wall clock may be wrong, but the agents have kept the time."""
    offsets, until = [], uptime() + 2 * report_every + _ASKING_THE_TIME
    while uptime() < until:
        offsets += [report.t - uptime() for _, report in link.receive() if report.t and report.t >= clock.last_known]
        await asyncio.sleep(TICK)
    with suppress(UnwritableError):
        clock.set(uptime() + statistics.median(offsets) if offsets else clock.now())


class _Keyring:
    """Read again and again, so that a key that is revoked stops working at once."""

    def __init__(self, folder: Path, mission: Mission) -> None:
        self._folder, self._names = folder, {vehicle.id for vehicle in mission.vehicles}
        self.keys, self._read_at, self._failure = self._read(), uptime(), ""
        for name in sorted(self._names - self.keys.keys()):
            log.warning("%s has no key in %s, or a revoked one, and cannot join", name, folder)

    def refresh(self, link: ListeningLink, fleet: Iterable[str]) -> Notice | None:
        if uptime() - self._read_at < _KEYS_READ_EVERY:
            return None
        self._read_at, earlier, self._failure = uptime(), self._failure, ""
        self._names = set(fleet)
        try:
            keys = self._read()
        except InputError as error:
            self._failure = str(error)
            return Topic.KEYS_UNREAD.notice(cause=self._failure) if self._failure != earlier else None
        changed = sorted(name for name in self._names if keys.get(name) != self.keys.get(name))
        if changed:
            self.keys = keys
            link.rekey(keys)
        return Topic.KEYS_CHANGED.notice(vehicles=", ".join(changed)) if changed else None

    def share(self, core: CoordinatorCore) -> None:
        core.site.share(wrapped_peer_keys(self.keys, core.epoch))

    def share_if_new(self, core: CoordinatorCore) -> None:
        """A core that is superseded before the start is made anew."""
        if self.keys and not core.site.peer_keys:
            self.share(core)

    def _read(self) -> dict[str, bytes]:
        return {name: key for name, key in read_ground_keys(self._folder).items() if name in self._names}
