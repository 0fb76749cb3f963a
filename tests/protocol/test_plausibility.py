"""Signed messages with absurd values: each is dropped by the wire, or its core gets over it."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from roost.solving.solvers import InlineSolver
from roost_agent.drivers.base import Setpoint
from roost_agent.drivers.outgoing import Address
from roost_coordinator.kernel.core import CoordinatorCore
from roost_protocol.flight.config import Airframe, Extent
from roost_protocol.flight.route import Leg, Route
from roost_protocol.flight.vectors import ZERO
from roost_protocol.flight.wind import Winds
from roost_protocol.flight.zones import Hazard, Zones
from roost_protocol.links.messages import Beacon, Briefing, Report
from roost_protocol.links.plausibility import FARTHEST, FASTEST, LARGEST, is_plausible
from roost_protocol.links.wire import Accepted
from tests.agent.test_core import AIRFRAME, ALOFT, ORIGIN, briefed, order
from tests.missions import built, yard
from tests.protocol.test_wire import BEACON, REPORT, pair

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

BRIEFING = Briefing((1, 2), ORIGIN, AIRFRAME, Winds(2), Zones())
MISSION = built(yard(posts=2, count=2))


@pytest.mark.parametrize(
    "absurd",
    [
        {"clock": 1e300},
        {"late": 1e300},
        {"position": (1e200, 0.0, 0.0)},
        {"velocity": (1e6, 0.0, 0.0)},
        {"charge": 50.0},
        {"answered": (2**64 - 1, 0)},
        {"escape": Route(ZERO, 0.0)},
        {"escape": Route(ZERO, 5.0, (Leg(ZERO, 5.0),))},
        {"escape": Route(ZERO, 5.0, (Leg(ZERO, 4.0),))},
        {"escape": Route(ZERO, 0.0, tuple(Leg(ZERO, n + 1.0) for n in range(5000)))},
        {"trail": ((1e300, 0.0, 0.0, 0.0),)},
        {"trail": ((1.0, 0.0, 0.0, 0.0),) * 1000},
    ],
)
def test_an_absurd_report_is_dropped_and_counted(absurd):
    ground, agent = pair()
    assert ground.open(agent.seal(replace(REPORT, **absurd))) is None
    assert ground.dropped == {"implausible": 1}
    assert ground.open(agent.seal(REPORT)) == Accepted("a", REPORT)


@pytest.mark.parametrize(
    "absurd",
    [
        {"t": 1e300},
        {"briefing": replace(BRIEFING, origin=(91.0, 0.0))},
        {"briefing": replace(BRIEFING, airframe=Airframe(12, 0, 0.2))},
        {"briefing": replace(BRIEFING, airframe=Airframe(12, 600, 0.2, cells=0))},
        {"briefing": replace(BRIEFING, airframe=Airframe(12, 600, 0.2, cells=25))},
        {"briefing": replace(BRIEFING, winds=Winds(12))},
        {"briefing": replace(BRIEFING, zones=Zones(((),)))},
        {"briefing": replace(BRIEFING, zones=Zones(fence=((0, 0), (0, 0), (9, 0), (0, 9))))},
        {"order": replace(order(), route=Route(ZERO, 0.0, (Leg((1e6, 0.0, 0.0), 1.0),)))},
    ],
)
def test_an_absurd_beacon_is_dropped_and_counted(absurd):
    ground, agent = pair()
    assert agent.open(ground.seal("a", replace(BEACON, **absurd))) is None
    assert agent.dropped == {"implausible": 1}


def edges(bound):
    return st.sampled_from([0.0, 1e-300, 1e-6, 1.0, 30.0, 100.0, bound, -1.0, -bound] * 3 + [1e300])


NUMBER, LENGTH = edges(LARGEST), edges(FARTHEST)
XY, VEC = st.tuples(LENGTH, LENGTH), st.tuples(LENGTH, LENGTH, LENGTH)
ID = st.sampled_from([(0, 0), (1, 1), (1, 2), (1, 2**53)])
RING = st.lists(XY, min_size=3, max_size=5).map(tuple)
HAZARD = st.builds(Hazard, XY, LENGTH.map(abs))
ZONES = st.builds(Zones, st.tuples() | st.tuples(RING), st.none() | RING, st.tuples() | st.tuples(HAZARD))


@st.composite
def routes(draw):
    route = Route(draw(VEC), draw(NUMBER))
    for use in draw(st.lists(st.sampled_from(["launch", "move", "land"]), max_size=3)):
        point, seconds = draw(st.just(route.destination) | VEC), draw(st.sampled_from([-1, 0, 1e-6, 1, 60, 1e5]))
        route = replace(route, legs=(*route.legs, Leg(point, route.ends + seconds, use)))
    return route


def some_of(**fields):
    one = st.one_of([st.tuples(st.just(name), values) for name, values in fields.items()])
    return st.lists(one, min_size=1, max_size=4).map(dict)


REPORT_CHANGES = some_of(
    **dict.fromkeys(["clock", "drain", "wind", "wait", "doubt", "late"], NUMBER),
    **dict.fromkeys(["briefing", "flying", "answered"], ID),
    t=st.none() | NUMBER,
    state=st.sampled_from(["unknown", "ground", "air", "pilot"]),
    position=st.none() | VEC,
    velocity=st.tuples(edges(FASTEST / 4), st.just(0.0), edges(FASTEST / 4)),
    charge=st.none() | edges(1.0),
    escape=routes(),
    trail=st.lists(st.tuples(NUMBER, LENGTH, LENGTH, LENGTH), max_size=3).map(tuple),
)


class Fleet:
    """Two aircraft that fly their orders. The reports of the first can be changed."""

    def __init__(self):
        self.core, self.solver, self.now, self.orders = CoordinatorCore(MISSION), InlineSolver(MISSION), 0.0, {}

    def step(self, seconds=1.0, **changes):
        self.now += seconds
        reports = [("uav1", replace(self._report("uav1"), **changes)), ("uav2", self._report("uav2"))]
        effects = self.core.step(self.now, [each for each in reports if is_plausible(each[1])], self.solver.receive())
        for solve in effects.solves:
            self.solver.send(solve)
        self.orders |= {name: beacon.order for name, beacon in effects.beacons if beacon.order and beacon.order.route}
        assert all(is_plausible(beacon) for name, beacon in effects.beacons if name == "uav2")
        return dict(effects.beacons)

    def _report(self, name):
        report = Report(self.now, self.now, "ground", (*self.core.fleet[name].pad.at, 0), charge=1.0, briefing=(1, 1))
        if flown := self.orders.get(name):
            state = "air" if self.now > flown.route.begins else "ground"
            position = flown.route.position(self.now)
            return replace(report, state=state, position=position, flying=flown.id, answered=flown.id)
        return report


@given(st.booleans(), st.lists(REPORT_CHANGES, min_size=2, max_size=6))
@pytest.mark.slow
def test_whatever_one_aircraft_reports_the_other_is_answered(aloft, faults):
    fleet = Fleet()
    for seconds in (1, 1, 1, 40) if aloft else ():
        fleet.step(seconds)
    for changes in [*faults, {}]:
        assert "uav2" in fleet.step(**changes)


BRIEFING_CHANGES = some_of(
    origin=st.tuples(edges(90.0), edges(180.0)),
    airframe=st.builds(
        Airframe, edges(FASTEST), NUMBER, st.sampled_from([0.0, 1.0]), st.builds(Extent, LENGTH, LENGTH)
    ),
    winds=st.sampled_from([Winds(0.0), Winds(11.999999)]),
    zones=ZONES,
    backstop=ZONES,
)
ORDER_CHANGES = some_of(id=ID, base=ID, branch=NUMBER, route=st.none() | routes(), escape_height=LENGTH)
REVISION = replace(order(stay=100), id=(1, 2), base=(1, 1), branch=110)
BEACON_CHANGES = some_of(
    **dict.fromkeys(["t", "echo", "marks_until", "handed_back"], NUMBER),
    briefing=BRIEFING_CHANGES.map(lambda changes: replace(BRIEFING, **changes)),
    order=ORDER_CHANGES.map(lambda changes: replace(REVISION, **changes)),
)


@settings(max_examples=150)
@given(st.lists(BEACON_CHANGES, min_size=1, max_size=4), st.sampled_from([0.9, 0.25]))
def test_whatever_a_beacon_says_the_agent_goes_on_steering(faults, charge):
    core = briefed()
    core.hear(9, Beacon(9, 9, order=order()))
    for now, changes in enumerate([{}, *faults, {}], 100):
        core.sense(now, replace(ALOFT, charge=charge if now > 101 else 0.9))
        if is_plausible(beacon := replace(Beacon(now, now), **changes)):
            core.hear(now, beacon)
            core.is_handed_back(beacon)
        if isinstance(want := core.steer(now), Setpoint):
            setpoint = Address(7, 1).setpoint(want, 400.0)
            setpoint.unpacker.pack(*(getattr(setpoint, name) for name in setpoint.ordered_fieldnames))
        core.report(now)


def test_one_aircraft_alone_does_not_stop_the_coordinator():
    fleet = Fleet()
    fleet.step()
    assert "uav2" in fleet.step(answered=(99, 1))


def test_a_parked_aircraft_that_reports_a_wind_does_not_ground_the_rest():
    fleet = Fleet()
    for _ in range(30):
        fleet.step(wind=50.0, problem="faulty")
    assert "uav2" in fleet.orders


def test_a_great_speed_makes_few_reservations():
    fleet = Fleet()
    fleet.step(state="pilot", velocity=(FASTEST, 0.0, 0.0))
    assert len(fleet.core.fleet["uav1"].astray.bookings) < 100


def test_a_mark_from_the_future_does_not_hide_the_later_trail():
    fleet = Fleet()
    fleet.step(trail=((1e8, 0.0, 0.0, 0.0),))
    assert fleet.step(trail=((2.0, 0.0, 0.0, 0.0),))["uav1"].marks_until == 2.0
