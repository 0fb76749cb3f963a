"""A round that is spread over many turns, with reports and commands between its slices."""

from itertools import count

import pytest

from benchmarks.paper_agents import agents_of
from roost.solving.solvers import InlineSolver
from roost_coordinator.kernel.core import CoordinatorCore
from roost_coordinator.kernel.flights.tower import NOTICE, Tower
from roost_coordinator.kernel.slicing import Present
from roost_mission.load import parse_event
from roost_protocol.links.messages import NO_ORDER
from tests.coordinator.parts import Field, errand, stand
from tests.missions import at, built, ring, yard

POSTS = 6


class Rig:
    """Twenty turns a second, each with so many slices. Reports come on the half second."""

    def __init__(self, slices, posts=POSTS):
        self.mission = built(yard(posts=posts, count=2 * POSTS))
        self.core, self.solver, self.slices = CoordinatorCore(self.mission), InlineSolver(self.mission), slices
        self.agents = {agent.id: agent for agent in agents_of(self.mission)}
        self.now, self.rounds = 0.0, []
        self.orders = {}  # by id: when it went to the journal, its vehicle, and the order

    def turn(self):
        now = self.now = round(self.now + 0.05, 2)
        done = count(1)
        reports = [(name, agent.report(now)) for name, agent in self.agents.items() if now % 0.5 == 0]
        effects = self.core.step(now, reports, self.solver.receive(), lambda: next(done) < self.slices)
        self.rounds += [now] * bool(effects.checkpoint)
        for solve in effects.solves:
            self.solver.send(solve)
        for name, held in effects.reservations.items():
            if held.proposed:
                self.orders.setdefault(held.proposed.order.id, (now, name, held.proposed.order))
        for name, beacon in effects.beacons:
            assert beacon.order is None or beacon.order.id in self.orders
            self.agents[name].hear(beacon)

    def run(self, seconds):
        for _ in range(round(20 * seconds)):
            self.turn()

    def until_an_order(self):
        before, limit = len(self.orders), self.now + 10
        while len(self.orders) == before:
            assert self.now < limit
            self.turn()

    def command(self, **event):
        self.core.command(parse_event(event, self.mission, self.now))


@pytest.mark.parametrize("slices", [1, 3, 1000])
def test_every_post_is_manned_once_however_finely_a_round_is_cut(slices):
    rig = Rig(slices)
    rig.run(12)
    shifts = [each.shift for each in rig.core.fleet.values() if each.flight]
    assert sorted(shift.duty.key[1] for shift in shifts if shift.duty.relieves is None) == list("123456")
    assert len(shifts) == len(rig.orders)  # so none was called off
    assert all(order.branch > given + NOTICE - 1e-6 for given, _, order in rig.orders.values())


def test_a_turn_with_no_time_plans_one_route_at_most():
    rig = Rig(1)
    rig.run(12)
    times = [given for given, _, _ in rig.orders.values()]
    assert len(set(times)) == len(times) >= POSTS


def test_no_launch_follows_a_hold_that_comes_in_the_middle_of_a_round():
    rig = Rig(1)
    rig.until_an_order()
    assert rig.core.is_planning
    rig.command(type="hold")
    rig.run(3)
    assert sum(order.route is not None for _, _, order in rig.orders.values()) == 1


@pytest.mark.parametrize(
    "event",
    [
        {"type": "keep_out", "zone": [at(-90, -90), at(90, -90), at(90, 90), at(-90, 90)]},
        {"type": "out_of_service", "station": "base"},
    ],
)
def test_no_launch_is_planned_for_a_site_that_has_changed(event):
    rig = Rig(1)
    rig.until_an_order()
    rig.command(**event)
    rig.run(3)
    assert sum(order.base == NO_ORDER for _, _, order in rig.orders.values()) == 1


def test_an_order_that_is_taken_within_its_round_is_not_undone_by_it():
    field = Field(count=1)
    field.round(stand(0.0, 200.0))
    field.at(50.0)
    for _ in field.dispatch.round(Present(50.0, 50.0), [errand(30.0, (0.0, 140.0, 30.0))], 0.0):
        field.at(50.0)
    assert field.fleet["uav1"].flight.shift.duty.key[1] == "errand"


def test_a_recall_does_not_wait_for_launches():
    rig = Rig(1, posts=1)
    rig.run(40)
    [(_, guard, _)] = rig.orders.values()
    rig.command(type="add_task", task={"kind": "perimeter", "id": "more", "altitude": 50, "posts": ring(5, 200)})
    rig.until_an_order()
    rig.command(type="keep_out", zone=[at(900, 900), at(900, 950), at(950, 950)])  # so the next round has launches left
    rig.command(type="recall", vehicle=guard)
    rig.until_an_order()
    assert rig.orders[max(rig.orders)][1] == guard
    rig.until_an_order()
    assert rig.orders[max(rig.orders)][2].base == NO_ORDER


def test_revisions_that_outlast_a_round_hold_up_neither_the_next_nor_each_other(monkeypatch):
    rig, tried = Rig(1000), []
    rig.run(40)

    def slow_and_in_vain(tower, now, aircraft, **_):
        tried.append(aircraft.id)
        rig.now += 0.5
        return False

    monkeypatch.setattr(Tower, "send_home", slow_and_in_vain)
    monkeypatch.setattr("roost_coordinator.kernel.slicing._LEAST_TURNS", 1)
    monkeypatch.setattr("roost_coordinator.kernel.dispatch.revisions._RETRY", 0.0)
    rig.slices, rig.rounds = 1, []
    rig.command(type="recall")
    while len(tried) < POSTS:
        rig.turn()
    assert len(set(tried)) == POSTS
    assert len(rig.rounds) > 1
