"""The real `roost coordinator` against a large fleet, beside a bare loop: `python -m benchmarks.sockets`. Linux only.

A tick falls due every 25 ms. It is on time if the coordinator begins it within 100 ms, a fifth of the time between two
reports. Each tick that a long one makes it skip is counted too, by its own lag. The CPU is that of all the threads of
the coordinator's process, and not of the engine's. A turn is all that the main thread does from one tick to the next,
in processor time, which other programs on the machine hardly change. In the last stretch an operator adds a search and
a visit, and then the engine's process is kept busy by `slow_method`.
"""

import argparse
import asyncio
import json
import math
import multiprocessing
import os
import resource
import shutil
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import AsyncExitStack, closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from tempfile import TemporaryDirectory

import zmq
from prometheus_client.parser import text_string_to_metric_families

from benchmarks import bare_loop, slow_method
from benchmarks.agent import processor_time
from benchmarks.paper_agents import Turns, agents_of
from benchmarks.sites import Json, many_yards, new_task
from roost_mission.load import load
from roost_mission.model import Mission
from roost_protocol.keys import read_ground_keys, read_token
from roost_protocol.links.connect import open_agent
from roost_protocol.links.messages import Beacon
from roost_protocol.links.wire import AgentWire
from tests.brokers import free_port, mosquitto
from tests.field.rig import FIRST_START, Site, descendants

ON_TIME = 0.1  # s
BASELINE, LAUNCHING, SOLVING = 8.0, 25.0, 20.0  # s
NEW_TASKS = ("search", "visit")

_BETWEEN_TASKS = 3.0  # s
_PLANNED_AHEAD = 60.0  # s, by which a visit's plan comes before its start
_STEP = 0.005  # s between the fleet's sends
_PROCESSES = multiprocessing.get_context("spawn")

Reading = Mapping[str, float]


def fly(mission: Mission, keys: Mapping[str, bytes], url: str) -> None:
    async def flying() -> None:
        agents = agents_of(mission)
        async with AsyncExitStack() as stack:
            links = {each: await stack.enter_async_context(open_agent(url, each.id, keys[each.id])) for each in agents}
            turns = Turns(agents, time.monotonic())
            while True:
                await asyncio.sleep(_STEP)
                for agent in turns.due(time.monotonic()):
                    for beacon in links[agent].receive():
                        agent.hear(beacon)
                    links[agent].send(agent.report(time.monotonic()))

    asyncio.run(flying())


def report_unanswered(mission: Mission, keys: Mapping[str, bytes], url: str) -> None:
    """On plain sockets, since an agent's link would dial again for want of a beacon."""
    agents, context = agents_of(mission), zmq.Context()
    context.set(zmq.MAX_SOCKETS, len(agents) + 1)
    ends = {agent: (context.socket(zmq.DEALER), AgentWire(agent.id, keys[agent.id])) for agent in agents}
    for agent, (socket, _) in ends.items():
        agent.hear(Beacon(0.0, time.monotonic()))
        socket.connect(url)
    turns = Turns(agents, time.monotonic())
    while True:
        time.sleep(_STEP)
        for agent in turns.due(time.monotonic()):
            socket, wire = ends[agent]
            socket.send(wire.seal(agent.report(time.monotonic())))


@contextmanager
def running(program: Callable[..., None], *arguments: object) -> Iterator[None]:
    process = _PROCESSES.Process(target=program, args=arguments)
    process.start()
    try:
        yield
    finally:
        process.kill()
        process.join()


def baseline(mission: Mission, keys: Mapping[str, bytes]) -> float:
    """CPU seconds a report."""
    url, (ours, theirs) = f"tcp://127.0.0.1:{free_port()}", _PROCESSES.Pipe()
    with running(bare_loop.drain, url, keys, BASELINE, theirs), running(report_unanswered, mission, keys, url):
        if not ours.poll(FIRST_START):
            sys.exit("the bare loop heard nothing")
        reports, cpu = ours.recv()
    print(f"bare loop: {reports / BASELINE:.0f} reports/s, {1e6 * cpu / reports:.0f} µs of CPU a report", flush=True)
    return cpu / reports


def ask(site: Site, method: str, path: str, body: Json | None = None) -> str:
    headers = {"Authorization": f"Bearer {read_token(site.keys)}", "Content-Type": "application/json"}
    with closing(HTTPConnection("127.0.0.1", site.http, timeout=60)) as api:
        api.request(method, path, body and json.dumps(body), headers)
        answer = api.getresponse()
        text = answer.read().decode()
    if answer.status != 200:
        sys.exit(f"{path}: {answer.status} {text}")
    return text


def time_with_children(pid: int) -> float:
    """CPU seconds. A method of one's own runs in a child of the engine's process."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:15]
    return sum(map(int, fields)) / os.sysconf("SC_CLK_TCK")


def read(site: Site) -> Reading:
    """Each metric under its name and its labels' values. So each stretch bears the cost of one scrape."""
    pid, text = site.processes["ground"].pid, ask(site, "GET", "/metrics")
    found = Counter(time=time.monotonic(), cpu=processor_time(pid))
    found.update({f"child {child}": time_with_children(child) for child in descendants(pid)})
    for family in text_string_to_metric_families(text):
        found.update({" ".join([each.name, *each.labels.values()]): each.value for each in family.samples})
    return found


def shares_within(histogram: str, gained: Reading) -> dict[float, float]:
    buckets = {name.split()[1]: count for name, count in gained.items() if name.startswith(f"{histogram}_bucket")}
    return {float(bound): count / gained[f"{histogram}_count"] for bound, count in buckets.items()}


def longest(shares: Mapping[float, float]) -> str:
    bound = min(bound for bound, share in shares.items() if share == 1)
    return f"within {1e3 * bound:.0f} ms" if bound < math.inf else "over 1 s"


def show(stretch: str, before: Reading, after: Reading, bare: float) -> None:
    gained = {name: value - before[name] for name, value in after.items()}
    reports = gained["roost_reports_total"]
    within, turns = (shares_within(name, gained) for name in ("roost_tick_lag_seconds", "roost_turn_cpu_seconds"))
    cpu, engine = gained["cpu"] / reports, sum(cpu for name, cpu in gained.items() if name.startswith("child"))
    print(
        f"{stretch}, {gained['time']:.0f} s: {reports / gained['time']:.0f} reports/s, "
        f"{1e6 * cpu:.0f} µs of CPU a report, {cpu / bare:.1f} times the bare loop; "
        f"{within[ON_TIME]:.2%} of ticks on time ({within[0.025]:.1%} within 25 ms, the latest {longest(within)}); "
        f"longest turn {longest(turns)} of CPU; {1e6 * gained['roost_turn_cpu_seconds_sum'] / reports:.0f} µs a report "
        f"in the main thread; {after['roost_vehicles air']:.0f} in the air; engine {engine:.1f} CPU s",
        flush=True,
    )


def measure(site: Site, stations: list[Json], seconds: float, bare: float) -> None:
    def stretch(name: str, before: Reading, lasts: float) -> Reading:
        time.sleep(max(0.0, before["time"] + lasts - time.monotonic()))
        show(name, before, after := read(site), bare)
        return after

    site.await_status("the fleet", FIRST_START, lambda now: not any(v["problems"] for v in now["vehicles"].values()))
    reading = read(site)
    ask(site, "POST", "/api/start")
    reading = stretch("first launches", reading, LAUNCHING)
    reading = stretch("at work", reading, seconds)
    for n, kind in enumerate(NEW_TASKS):
        ask(site, "POST", "/api/events", new_task(kind, f"{kind}{n}", stations[n % len(stations)]))
        time.sleep(_BETWEEN_TASKS)
    last = stretch("new tasks being solved", reading, SOLVING)
    dropped = sum(count for name, count in last.items() if name.startswith("roost_dropped_frames"))
    print(f"at the end: {last['roost_vehicles silent']:.0f} silent, {dropped:.0f} frames dropped")
    print(f"targets: at most 2.5 times the bare loop; 99.9% of ticks on time, that is within {1e3 * ON_TIME:.0f} ms")


async def run(folder: Path, link: str, agents: int, seconds: float) -> None:
    yards = many_yards(agents, duration=seconds + 3600)
    slow = {"method": "slow_method:solve", "start": LAUNCHING + seconds + 2 * _BETWEEN_TASKS + _PLANNED_AHEAD}
    yards["tasks"].append(new_task("visit", "slow", yards["stations"][-1])["task"] | slow)
    shutil.copy(slow_method.__file__, folder)
    async with AsyncExitStack() as stack:
        site = stack.enter_context(Site(folder, yards))
        mission, keys = load(site.mission), read_ground_keys(site.keys)
        print(f"{len(keys)} agents over {link}")
        bare = baseline(mission, keys)
        if link == "mqtt":
            port = free_port()
            site.link = f"mqtt://127.0.0.1:{port}"
            quiet = f"listener {port} 127.0.0.1\nallow_anonymous true\nlog_type error\n"
            await stack.enter_async_context(mosquitto(folder, port, quiet))
        site.coordinator()
        site.wait("the coordinator", FIRST_START, site.status)
        stack.enter_context(running(fly, mission, keys, site.link))
        measure(site, yards["stations"], seconds, bare)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--link", choices=("zeromq", "mqtt"), default="zeromq")
    parser.add_argument("--agents", type=int, default=1000)
    parser.add_argument("--seconds", type=float, default=30.0, help="of the stretch at work")
    options = parser.parse_args()
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    with TemporaryDirectory() as folder:
        asyncio.run(run(Path(folder), options.link, options.agents, options.seconds))


if __name__ == "__main__":
    main()
