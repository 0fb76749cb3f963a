"""Each vehicle's pads and routes, to the journal and back."""

from collections.abc import Mapping

from roost_coordinator.airspace.ledger import Ledger
from roost_coordinator.fleet import Aircraft, Flight
from roost_coordinator.storage.memory import Grant, Holdings


class Registry:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._noted: dict[Aircraft, object] = {}

    def restore(self, fleet: Mapping[str, Aircraft], saved: Mapping[str, Holdings]) -> None:
        """One with no holdings saved has never left its first pad."""
        for name in fleet:
            self._ledger.hold(name, [])
        for name, holdings in saved.items():
            aircraft = fleet[name]
            aircraft.pad, aircraft.flown_until = holdings.pad, holdings.flown_until
            aircraft.flight, aircraft.proposed = (
                self._flight(name, each) for each in (holdings.flight, holdings.proposed)
            )
            self._ledger.hold(name, [pad for pad in holdings.held if self._ledger.is_open_to(name, pad)])
        for name, aircraft in fleet.items():
            if name not in saved and aircraft.in_service and self._ledger.is_open_to(name, aircraft.pad):
                self._ledger.hold(name, [aircraft.pad])

    def change(self, aircraft: Aircraft) -> Holdings | None:
        """Since the last call."""
        flight, proposed, held = aircraft.flight, aircraft.proposed, self._ledger.pads(aircraft.id)
        facts = flight and flight.booking, proposed and proposed.booking, held, aircraft.is_cleared
        if facts == self._noted.get(aircraft):
            return None
        self._noted[aircraft] = facts
        return Holdings(aircraft.pad, tuple(held), _grant(flight), _grant(proposed), aircraft.flown_until)

    def _flight(self, name: str, grant: Grant | None) -> Flight | None:
        route = grant and (grant.order.route or grant.route)
        return (
            Flight(grant.order, route, grant.pad, self._ledger.note(name, route), grant.shift)
            if grant and route
            else None
        )


def _grant(flight: Flight | None) -> Grant | None:
    if flight is None:
        return None
    return Grant(flight.order, None if flight.order.route else flight.route, flight.pad, flight.shift)
