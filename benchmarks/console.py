"""Prints the console's frame times with a large fleet: `python -m benchmarks.console [AIRCRAFT [PICTURE.png]]`.

The real server and page show a made-up fleet at its worst: all in the air, in view and moving, with a new route at
each picture. Chromium draws without a GPU.
"""

import asyncio
import math
import statistics
import sys
import time

from playwright.sync_api import Page

from roost_coordinator.ground.api.endpoint import Endpoint
from roost_coordinator.ground.api.invitation import new_token
from roost_coordinator.ground.api.server import serve_api
from roost_coordinator.ground.console import picture as shown
from roost_protocol.flight.frame import Frame
from tests.console.rig import Console, Served, chromium

WATCHED = 15  # s for each case
FRAME = Frame(47.1, 8.2)
CYCLE = ("outbound", "working", "working", "returning", "charging")
STAGE = 240  # s of each in the timeline
AGE = 3600.0  # s that the mission has run

_FRAME_GAPS = """seconds => new Promise(resolve => {
    const stamps = [];
    requestAnimationFrame(function note(now) {
        stamps.push(now);
        if (now - stamps[0] < 1000 * seconds) requestAnimationFrame(note);
        else resolve(stamps.slice(1).map((stamp, index) => stamp - stamps[index]));
    });
})"""
_KEEP_PANNING = """() => {
    let presses = 0;
    const map = document.querySelector("#map");
    map.focus();
    const press = keyCode => map.dispatchEvent(new KeyboardEvent("keydown", {keyCode, bubbles: true}));
    setInterval(() => press(presses++ % 2 ? 37 : 39), 300);
}"""


class Swarm:
    """Aircraft that circle points spread over a disc."""

    def __init__(self, count: int) -> None:
        self._names = [f"uav{n + 1}" for n in range(count)]
        self._began = time.monotonic() - AGE

    @property
    def _now(self) -> float:
        return time.monotonic() - self._began

    def _place(self, n: int, t: float) -> shown.Place:
        reach, bearing, turn = 90 * math.sqrt(n), 2.4 * n, n + t / 25
        lat, lon = FRAME.to_global(
            reach * math.sin(bearing) + 150 * math.sin(turn), reach * math.cos(bearing) + 150 * math.cos(turn)
        )
        return round(lat, 7), round(lon, 7)

    def _paths(self, offsets: range) -> shown.Paths:
        times = [round(self._now + offset, 1) for offset in offsets]
        return shown.Paths(
            {name: tuple((t, *self._place(n, t), 40.0) for t in times) for n, name in enumerate(self._names)}
        )

    def layout(self, t: float | None) -> shown.Layout:
        pads = tuple(FRAME.to_global(20 * (n % 15) - 140, 20 * (n // 15) - 140) for n in range(len(self._names)))
        posts = tuple(
            FRAME.to_global(1400 * math.sin(n * math.tau / 40), 1400 * math.cos(n * math.tau / 40)) for n in range(40)
        )
        origin, vehicles = (FRAME.lat, FRAME.lon), tuple(shown.VehiclePlan(name, 0.2) for name in self._names)
        station, ring = shown.StationPlan("base", origin, pads), shown.TaskPlan("ring", "perimeter", 40, posts)
        return shown.Layout(0, "Swarm", "simulation", origin, None, (station,), vehicles, (ring,), None, (), ())

    def picture(self, t: float | None) -> shown.Picture:
        now = self._now
        vehicles = tuple(
            shown.VehicleNow(
                id=name,
                at=self._place(n, now),
                alt=40.0,
                course=(90 + math.degrees(n + now / 25)) % 360,
                charge=0.3 + left / 1500,
                time_left=left,
                activity=CYCLE[n % 4],
                task="ring",
                heard=0.2,
                silent=False,
                restraint=None,
                problems=(),
            )
            for n, name in enumerate(self._names)
            for left in [(37 * n - now) % 1000]
        )
        task = shown.TaskNow("ring", True, "40 of 40 posts held", tuple(range(40)))
        return shown.Picture(now, "running", 0, round(2 * now), 0, vehicles, (), (task,), ())

    def routes(self, t: float | None) -> shown.Paths:
        return self._paths(range(-5, 60, 5))

    def trails(self, t: float | None) -> shown.Paths:
        return self._paths(range(-90, 1, 2))

    def timeline(self, t: float | None) -> shown.Timeline:
        def spans(n: int) -> tuple[shown.Span, ...]:
            return tuple(
                shown.Span(
                    begins,
                    begins + STAGE,
                    CYCLE[stage % len(CYCLE)],
                    "ring",
                    planned=begins > self._now,
                    relieves=self._names[n - 1] if stage % len(CYCLE) == 1 else None,
                )
                for stage in range(20)
                for begins in [stage * STAGE + 97 * n % 600]
            )

        return shown.Timeline({name: spans(n) for n, name in enumerate(self._names)})

    def coverage(self, t: float | None) -> shown.Coverage:
        return shown.Coverage(())


def measure(case: str, page: Page) -> None:
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def processor_time() -> float:
        return next(
            m["value"] for m in session.send("Performance.getMetrics")["metrics"] if m["name"] == "TaskDuration"
        )

    before = processor_time()
    gaps = page.evaluate(_FRAME_GAPS, WATCHED)
    work = 1000 * (processor_time() - before) / len(gaps)
    slow = statistics.quantiles(gaps, n=20)[-1]
    print(f"| {case} | {len(gaps) / WATCHED:.0f} | {statistics.median(gaps):.1f} ms | {slow:.1f} ms | {work:.1f} ms |")


def watch(served: Served, picture: str | None) -> None:
    with chromium() as browser:
        console = Console(browser, served).open()
        console.page.wait_for_timeout(2000)
        print("| Case | Frames a second | Median frame | 95th percentile | The page's processor time per frame |")
        print("|---|---|---|---|---|")
        measure("Watching", console.page)
        if picture:
            console.page.screenshot(path=picture)
        console.page.evaluate(_KEEP_PANNING)
        measure("Moving the map", console.page)
        if console.errors:
            sys.exit("\n".join(console.errors))


async def main(aircraft: str = "200", picture: str | None = None) -> None:
    token = new_token()
    async with serve_api(None, token, Endpoint("0"), pictures=Swarm(int(aircraft))) as url:
        await asyncio.to_thread(watch, Served(url, token), picture)


if __name__ == "__main__":
    asyncio.run(main(*sys.argv[1:]))
