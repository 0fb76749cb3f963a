"""The gate, the ledger and the tower, against aircraft that are late, silent, piloted and restarted."""

import itertools
import math

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule
from msgspec.structs import replace

from roost_coordinator.kernel.airspace.ledger import Pad
from roost_coordinator.kernel.duty import Duty, Work
from roost_coordinator.kernel.fleet.states import Change
from roost_coordinator.kernel.flights import gate
from roost_coordinator.kernel.flights.gate import Request
from roost_coordinator.kernel.flights.tower import Tower
from roost_protocol.flight.navigator import take_off
from roost_protocol.flight.route import Route
from roost_protocol.links.messages import NO_ORDER, Report
from tests.coordinator.parts import site_and_fleet
from tests.missions import at, built, yard

MISSION = built(yard(count=3, station={"pads": 4}, airspace={"keep_out": [{"at": at(0, -150), "radius": 30}]}))
SPOTS = [(90, 0, 30), (90, 25, 30), (150, 0, 30), (-70, 60, 40), (40, 110, 20)]
NAMES = st.sampled_from([vehicle.id for vehicle in MISSION.vehicles])


class Paper:
    """Flies its order exactly, but for the time that it stands still."""

    def __init__(self, pad):
        self.position, self.order, self.answered = (*pad, 0.0), None, NO_ORDER
        self.late, self.is_silent, self.stopped_by = 0.0, False, None

    @property
    def is_up(self):
        return self.position[2] > 0

    def hear(self, now, order):
        if order.id > self.answered:
            self.answered = order.id
            if now < order.branch and order.base == (self.order.id if self.order else NO_ORDER) and not self.stopped_by:
                self.order, self.late = order if order.route else None, self.late - order.absorbs

    def fly(self, now):
        if self.stopped_by:
            self.late += 1
        elif self.order:
            self.position = self.order.route.position(now - self.late)
            if now - self.late >= self.order.route.ends:
                self.order, self.late = None, 0.0

    def report(self, now):
        state = "pilot" if self.stopped_by == "pilot" else "air" if self.is_up else "ground"
        flying = self.order.id if self.order else NO_ORDER
        return Report(now, now, state, self.position, charge=1.0, flying=flying, answered=self.answered, late=self.late)

    def rest(self, now):
        """Points along what is left of its route."""
        route = self.order.route.since(now - self.late)
        return [route.position(route.begins + n / 2) for n in range(round(2 * route.duration))]


class Airfield(RuleBasedStateMachine):
    """The tower alone: nothing revises a route but these rules, so only evidence keeps aircraft apart."""

    def __init__(self):
        super().__init__()
        self.site, self.records = site_and_fleet(MISSION)
        self.fleet, self.now = self.records.aircraft, 0.0
        self.tower = Tower(1, self.records.orders, self.site)
        self.papers = {name: Paper(each.pad.at) for name, each in self.fleet.items()}
        self.exposed = set()
        self.wait(1)

    @rule(seconds=st.sampled_from([1, 4, 12, 30]))
    def wait(self, seconds):
        for _ in range(seconds):
            self.now += 1
            for name, paper in self.papers.items():
                paper.fly(self.now)
                if not (paper.is_silent or paper.stopped_by == "crash"):
                    if proposed := self.fleet[name].proposed:
                        paper.hear(self.now, proposed.order)
                    self._hear(self.fleet[name], paper.report(self.now))
            for (a, one), (b, other) in itertools.combinations(self.papers.items(), 2):
                if one.is_up and other.is_up and not {a, b} & self.exposed:
                    assert math.dist(one.position, other.position) > 4.9

    @rule(name=NAMES, spot=st.sampled_from(SPOTS), seconds=st.sampled_from([5, 40]))
    def send_to_work(self, name, spot, seconds):
        work = Route(spot, self.now).held(self.now + seconds, "work")
        duty = Duty(key=("task", name, 0), priority=0, work=work, minimum=seconds, kind=Work.PATH)
        self._order(name, lambda aircraft: self.tower.send_to_work(self.now, aircraft, duty))

    @rule(name=NAMES, how=st.sampled_from([Tower.send_home, Tower.hold]))
    def revise(self, name, how):
        if self.fleet[name].flight:
            self._order(name, lambda aircraft: how(self.tower, self.now, aircraft))

    @rule(name=NAMES, is_silent=st.booleans())
    def link(self, name, is_silent):
        self.papers[name].is_silent = is_silent

    @rule(name=NAMES, by=st.sampled_from([None, "pilot", "crash"]))
    def stop_or_go_on(self, name, by):
        if self.papers[name].is_up:
            self.papers[name].stopped_by = by

    def _hear(self, aircraft, report):
        earlier = aircraft.report
        self.records.hear(self.now, aircraft, report)
        self.tower.reconcile(self.now, aircraft, earlier)
        if self.records.advance(self.now, aircraft) is Change.LANDING:
            self.tower.note_landing(self.now, aircraft)

    def _order(self, name, issue):
        aircraft = self.fleet[name]
        if aircraft.takes_orders(self.now) and issue(aircraft) and aircraft.proposed.exposure:
            self.exposed.add(name)

    @invariant()
    def each_holds_the_pad_that_it_stands_on_or_makes_for(self):
        for name, paper in self.papers.items():
            pad = Pad("base", (paper.order.route.destination if paper.order else paper.position)[:2])
            assert pad in self.site.ledger.pads(name)

    @invariant()
    def each_may_finish_wherever_another_stands(self):
        for (a, one), (b, other) in itertools.permutations(self.papers.items(), 2):
            if one.order and other.is_up and not {a, b} & self.exposed:
                assert all(math.dist(place, other.position) > 4.9 for place in one.rest(self.now))


TestAirfield = Airfield.TestCase
TestAirfield.settings = settings(max_examples=25, stateful_step_count=30)


def trip(field, name, *, by=(60.0, 0.0), height=30.0, stays=10.0, pad=None):
    aircraft = field.fleet[name]
    navigator, pad, turn = aircraft.navigator, pad or aircraft.pad, (*by, height)
    out = take_off(aircraft.pad.at).delayed(5.0)
    out = out.then(navigator.paced([out.destination, (*aircraft.pad.at, height), turn]))
    route = out.held(out.ends + stays).then(navigator.paced([turn, (*pad.at, height), (*pad.at, 8.0)]))
    return Request(route.to((*pad.at, 0.0), route.ends + 21, "land"), pad, 5.0, -math.inf)


@pytest.mark.parametrize(
    ("changes", "objection"),
    [({}, None), ({"stays": 400}, "energy"), ({"by": (0.0, -150.0)}, "zones"), ({"height": 130.0}, "terrain")],
)
def test_the_gate_names_what_an_order_fails_on(changes, objection):
    field = Airfield()
    assert gate.objection(1.0, trip(field, "uav1", **changes), field.fleet["uav1"], field.site) == objection


def test_the_gate_refuses_a_held_pad_and_a_way_that_another_has_not_reported_leaving():
    field = Airfield()
    site, aircraft = field.site, field.fleet["uav2"]
    assert gate.objection(1.0, trip(field, "uav2", pad=field.fleet["uav3"].pad), aircraft, site) == "pad"
    first, second = trip(field, "uav1"), trip(field, "uav2")
    site.ledger.grant("uav1", first.route, first.pad)
    assert gate.objection(1.0, replace(second, exposed=True), aircraft, site) == "airspace"
    later = replace(second, route=second.route.delayed(200), branch=205.0)
    assert gate.objection(1.0, later, aircraft, site) == "airspace"
    assert gate.objection(1.0, replace(later, exposed=True), aircraft, site) is None
    site.ledger.note_progress("uav1", first.route.ends)
    assert gate.objection(1.0, later, aircraft, site) is None


def test_a_way_home_that_can_wait_is_never_exposed():
    field = Airfield()
    field.send_to_work("uav1", SPOTS[0], 40)
    field.wait(45)
    aircraft, (east, north) = field.fleet["uav1"], field.fleet["uav1"].pad.at
    field.site.ledger.note("uav2", Route((east, north, 12), 5000).held(5001))
    assert not field.tower.send_home(field.now, aircraft, can_wait=True)
    assert field.tower.send_home(field.now, aircraft)
    assert aircraft.proposed.exposure.other == "uav2"
