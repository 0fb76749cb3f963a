"""The integration suite. Each scenario yields what it measured from truth, and whether that is as it must be."""

from math import dist, hypot, inf, sqrt

from roost_agent.drivers.base import Setpoint
from tests.firmware.flight import CRUISE, HEIGHT, LEG
from tests.missions import at, yard

POST, ALTITUDE = (60, 0), 20
FAULT_AT = 40  # s, when the first aircraft is at its post
FENCE = 70  # m from the pad, on each side
ZONES = {
    "fence": [at(-FENCE, -FENCE), at(FENCE, -FENCE), at(FENCE, FENCE), at(-FENCE, FENCE)],
    "keep_out": [[at(-55, -55), at(-40, -55), at(-40, -40)]],
}


def watch(duration, count=1, fleet=(), **rest):
    station = {"pads": [at(0, 15 * n) for n in range(count)], "full_charge": 40, "setup": 5}
    task = {"posts": [at(*POST)], "altitude": ALTITUDE}
    return yard(count=count, station=station, fleet=fleet, task=task, duration=duration, **rest)


def suffering(kind, duration, lasts=None):
    fault = {"at": FAULT_AT, "type": kind, "vehicle": "uav1"}
    return watch(duration, faults=[fault | ({"for": lasts} if lasts else {})])


def under(what, value, most, unit="m"):
    return f"{what} {value:.1f} {unit}", value < most


def safe(run):
    rules = sorted({breach.rule for breach in run.report.breaches})
    return f"broke {', '.join(rules) or 'no rule'}", not rules


def quiet(run):
    return "; ".join(run.notices) or "no notice", not run.notices


def off_post(samples):
    return max(dist(sample.position, (*POST, ALTITUDE)) for sample in samples)


def drift(samples):
    return max(dist(sample.position, samples[0].position) for sample in samples)


def on_its_pad(position):
    return under("off its pad", hypot(*position), 4)


async def the_test_flight(bench):
    async with bench.driver(watch(60, airspace=ZONES)) as flight:
        aircraft, tube, way = flight.aircraft, flight.airframe.tube, (0.6, 0.8)
        await flight.preflight()
        yield under("take-off", await flight.launch(), 20, "s")
        yield under("height misread", abs(flight.state.height - aircraft.height), tube.vertical)
        track = await flight.leg((0, 0), way, 17)
        track += await flight.leg((LEG * way[0], LEG * way[1]), (-way[0], -way[1]), 20)
        yield under("off track", max(dist(wanted[:2], true[:2]) for wanted, true in track), tube.horizontal)
        yield under("off height", max(abs(wanted[2] - true[2]) for wanted, true in track), tube.vertical)
        yield under("landing", await flight.land(), 45, "s")
        yield on_its_pad(aircraft.position)
        await flight.preflight()
        await flight.launch()
        await flight.leg((0, 0), (sqrt(0.5), -sqrt(0.5)), 7)
        speed, last_heard, silent_until = hypot(*aircraft.velocity), aircraft.position, flight.now + 15
        while flight.now < silent_until:
            await flight.tick(None)
        has_stopped = hypot(*aircraft.velocity) < 0.5 and abs(aircraft.height - HEIGHT) < tube.vertical
        coasted = dist(last_heard, aircraft.position)
        yield f"unsteered at {speed:.1f} m/s, stops in {coasted:.1f} m", speed > CRUISE / 2 and has_stopped


async def hand_over(bench):
    run = await bench.run(watch(130, count=2, fleet={"endurance": 200}), 300)
    figures = run.report.tasks["ring"]
    yield figures.summary(), figures.gap == 0 and figures.reliefs >= 1
    yield safe(run)
    yield quiet(run)


async def take_over_and_hand_back(bench):
    """The pilot takes it on its way out, so that only the agent can have brought it to its post."""
    run = await bench.run(watch(100, faults=[{"at": 20, "type": "pilot", "vehicle": "uav1", "for": 20}]), 250)
    held = run.between(30, 40)
    yield f"held {off_post(held):.0f} m from its post", off_post(held) > 10 and all(each.flying for each in held)
    yield under("drift", drift(held), 3)
    yield under("then off its post", off_post(run.between(90, 100)), 20)
    yield on_its_pad(run.track[-1].position)
    yield safe(run)


async def agent_dead_for_10_s(bench):
    """The watch outlasts the firmware's failsafe, which would take it home."""
    run = await bench.run(suffering("agent_crash", 105, lasts=10), 250)
    yield under("off its post", off_post(run.between(FAULT_AT, 105)), 20)
    yield on_its_pad(run.track[-1].position)
    yield safe(run)


async def agent_dead_for_good(bench):
    run = await bench.run(suffering("agent_crash", 60), 300)
    after = run.between(FAULT_AT, 300)
    hovered = next((each.t for each in after if dist(each.position, after[0].position) > 3), inf) - FAULT_AT
    yield f"hovered {hovered:.0f} s", 43 < hovered < 60
    yield on_its_pad(run.track[-1].position)
    yield safe(run)


async def lost_gps(bench):
    run = await bench.run(suffering("gps_lost", 60), 300)
    after = run.between(FAULT_AT, 300)
    down = next(each for each in after if not each.flying)
    yield f"down in {down.t - FAULT_AT:.0f} s", 10 < down.t - FAULT_AT < 60
    yield under("drifted", dist(down.position[:2], after[0].position[:2]), 45)
    yield safe(run)


async def fence_breach(bench):
    """The driver is told to fly out, as by a faulty agent, and goes on being told so."""
    async with bench.driver(watch(60, airspace=ZONES)) as flight:
        await flight.preflight()
        await flight.launch()
        began, farthest = flight.now, 0.0

        def outwards(now):
            return Setpoint(*flight.frame.to_global(CRUISE * (now - began), 0), HEIGHT, (CRUISE, 0.0, 0.0))

        while flight.aircraft.flying and flight.now < began + 150:
            await flight.tick(outwards)
            farthest = max(farthest, flight.aircraft.position[0])
        yield f"turned {farthest - FENCE:+.1f} m from the fence", abs(farthest - FENCE) < 20
        yield on_its_pad(flight.aircraft.position)


async def three_flights(bench):
    """From a part-charged pack, with no reboot. They take more than it holds."""
    visit = {"kind": "visit", "id": "mast", "sites": [at(40, 0)], "dwell": 3, "altitude": ALTITUDE, "every": 110}
    run = await bench.run(watch(330, fleet={"endurance": 160, "charge": 0.6}, tasks=[visit]), 450)
    figures = run.report.vehicles["uav1"]
    yield f"{figures.landings} flights on {figures.flight_time / 160:.1f} packs", figures.landings >= 3
    yield run.report.tasks["mast"].summary(), run.report.served
    yield safe(run)
    yield quiet(run)


SCENARIOS = {
    "test flight": the_test_flight,
    "hand-over": hand_over,
    "take-over and hand-back": take_over_and_hand_back,
    "agent dead for 10 s": agent_dead_for_10_s,
    "agent dead for good": agent_dead_for_good,
    "lost GPS": lost_gps,
    "fence breach": fence_breach,
    "three flights": three_flights,
}
