"""Parts of the kernel, without the core that steps them."""

from msgspec.structs import replace

from roost_coordinator.kernel.dispatch.matching import Dispatch
from roost_coordinator.kernel.duty import Duty, Work
from roost_coordinator.kernel.fleet.fleet import Fleet
from roost_coordinator.kernel.fleet.states import Change
from roost_coordinator.kernel.flights.tower import Tower
from roost_coordinator.kernel.site import Site
from roost_coordinator.kernel.slicing import Present
from roost_protocol.flight.config import Extent
from roost_protocol.flight.route import Route
from roost_protocol.links.messages import NO_ORDER
from tests.missions import built, yard

POST = (140.0, 0.0, 30.0)


def site_and_fleet(mission):
    site = Site(mission)
    pads = {each.id: site.stations.pads[each.station][each.pad] for each in mission.vehicles}
    return site, Fleet(
        ((each, site.navigator(each.airframe), pads[each.id]) for each in mission.vehicles), site.notices
    )


def stand(begins, ends, spot=POST, name="post", **changes):
    work, leeway = Route(spot, begins).held(ends, "work"), Extent(20.0, 15.0)
    duty = Duty(key=("task", name, 0), priority=0, kind=Work.STAND, work=work, minimum=20.0, leeway=leeway)
    return replace(duty, **changes)


def errand(seconds, spot=POST, name="errand", **changes):
    """Work that can wait."""
    return stand(0.0, seconds, spot, name, **{"kind": Work.PATH, "leeway": Extent(0.0, 0.0), **changes})


class Field:
    """A tower and its dispatch. The aircraft take each order and fly it exactly, and the test sets their charge."""

    def __init__(self, count=3, *, instead=(), **changes):
        self.site, self.records = site_and_fleet(built(yard(count=count, **changes) | dict(instead)))
        self.fleet, self.now = self.records.aircraft, 0.0
        self.tower = Tower(1, self.records.orders, self.site)
        self.dispatch = Dispatch(self.fleet, self.tower, self.site)
        for name, aircraft in self.fleet.items():
            self.hear(name, state="ground", position=(*aircraft.pad.at, 0.0), charge=1.0)

    def hear(self, name, **changes):
        """Its last report, made anew with these changes."""
        aircraft = self.fleet[name]
        earlier = aircraft.report
        self.records.hear(self.now, aircraft, replace(earlier, clock=self.now, t=self.now, **changes))
        self.tower.reconcile(self.now, aircraft, earlier)
        if (change := self.records.advance(self.now, aircraft)) is Change.LANDING:
            self.tower.note_landing(self.now, aircraft)
        return change

    def at(self, t, silent=()):
        """Orders are taken at once, and then all but the silent report from where they are at that time."""
        heard = {name: aircraft for name, aircraft in self.fleet.items() if name not in silent}
        for name, aircraft in heard.items():
            if order := aircraft.proposed and aircraft.proposed.order:
                self.hear(name, flying=order.id if order.route else NO_ORDER, answered=order.id)
        self.now = t
        for name, aircraft in heard.items():
            self.hear(name, **self._flown(name, aircraft.flight.route) if aircraft.flight else {})

    def send(self, name, duty):
        """The flight that it is offered, if any."""
        aircraft = self.fleet[name]
        return aircraft.proposed if self.tower.send_to_work(self.now, aircraft, duty) else None

    def round(self, *duties, load=0.0):
        """Returns the name of each duty that has an aircraft, with that aircraft."""
        self.site.stations.forecast(self.now, self.fleet.values(), {}, may_launch=True)
        list(self.dispatch.round(Present(self.now, self.now), duties, load))
        return {each.shift.duty.key[1]: name for name, each in self.fleet.items() if each.shift}

    def notices(self):
        return [notice.text for notice in self.site.notices.take()]

    def _flown(self, name, route):
        if self.now >= route.ends:
            return {"state": "ground", "position": route.destination, "flying": NO_ORDER}
        self.site.ledger.note_progress(name, self.now)
        return {"state": "air" if self.now > route.begins else "ground", "position": route.position(self.now)}
