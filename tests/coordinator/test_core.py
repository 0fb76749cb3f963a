"""The coordinator against one scripted aircraft."""

import pytest
from msgspec.structs import replace

from roost.solving.solvers import InlineSolver
from roost_coordinator.kernel.core import CoordinatorCore
from roost_protocol.links.messages import NO_ORDER, Report
from tests.missions import built, yard


class Rig:
    def __init__(self):
        mission = built(yard(posts=1, count=1, duration=250))
        self.core, self.solver = CoordinatorCore(mission), InlineSolver(mission)
        self.now = 0.0
        self.report = Report(0, 0, "ground", (0, 0, 0), charge=1.0, briefing=(1, 1))
        self.say()

    def say(self, after=1.0, **changes):
        self.now += after
        self.report = replace(self.report, clock=self.now, t=self.now, **changes)
        effects = self.core.step(self.now, [("uav1", self.report)], self.solver.receive())
        for solve in effects.solves:
            self.solver.send(solve)
        return next((beacon.order for _, beacon in effects.beacons), None)

    def launch(self):
        order = self.say()
        self.say(flying=order.id, answered=order.id)
        self.say(60, state="air", position=order.route.position(self.now + 60), charge=0.87)
        return order

    def is_reserved(self, route):
        times, _ = self.core.site.ledger._airspace.meetings(self.core.site.ledger._sweep("uav1", route), -1)
        return bool(times.size)


def test_an_order_is_repeated_until_a_report_names_it():
    rig = Rig()
    order = rig.say()
    assert [leg.use for leg in (order.route.legs[0], order.route.legs[-1])] == ["launch", "land"]
    assert order.route.destination == (0, 0, 0)
    assert rig.say() == order
    assert rig.say(flying=order.id, answered=order.id) is None


def test_an_order_that_never_arrived_is_replaced():
    rig = Rig()
    lost = rig.say()
    assert rig.say(10).id > lost.id


@pytest.mark.parametrize(
    "unfit", [{"problem": "no position"}, {"state": "pilot"}, {"position": (30, 0, 0)}, {"charge": 0.3}]
)
def test_an_unfit_aircraft_is_not_launched(unfit):
    assert Rig().say(**unfit) is None


def test_a_revision_branches_off_and_both_routes_stay_reserved():
    rig = Rig()
    old = rig.launch()
    new = rig.say(charge=0.5)
    assert (new.base, new.route.ends < old.route.ends) == (old.id, True)
    assert new.route.position(new.branch) == pytest.approx(old.route.position(new.branch))
    assert rig.is_reserved(old.route.since(old.route.ends - 5))
    assert rig.is_reserved(new.route.since(new.route.ends - 5))
    rig.say(flying=new.id, answered=new.id)
    assert not rig.is_reserved(old.route.since(old.route.ends - 5))


def test_a_report_that_was_overtaken_changes_nothing():
    rig = Rig()
    order = rig.launch()
    rig.core.step(rig.now, [("uav1", replace(rig.report, clock=rig.now - 1, state="ground", flying=NO_ORDER))])
    assert rig.core.fleet["uav1"].flight.order == order


def test_in_a_strong_wind_a_route_is_reserved_late_as_well():
    rig = Rig()
    route = rig.launch().route
    just_after = route.delayed(2.0).since(route.ends + 0.5)
    assert not rig.is_reserved(just_after)
    rig.say(wind=4.0)
    assert rig.is_reserved(just_after)
