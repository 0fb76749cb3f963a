"""Each vehicle's pads and routes, to the journal and back."""

from collections.abc import Mapping

from roost_coordinator.kernel.airspace.ledger import Ledger
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.fleet.records import Flight
from roost_coordinator.kernel.flights.tower import Tower
from roost_coordinator.kernel.memory import Grant, Reservations


class ReservationWatch:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._noted: dict[Aircraft, object] = {}

    def restore(self, fleet: Mapping[str, Aircraft], saved: Mapping[str, Reservations], tower: Tower) -> None:
        """One with nothing saved has never left its first pad."""
        for name in fleet:
            self._ledger.hold(name, [])
        for name, each in saved.items():
            tower.restore(fleet[name], each)
        for name, aircraft in fleet.items():
            if name not in saved and aircraft.in_service and self._ledger.is_open_to(name, aircraft.pad):
                self._ledger.hold(name, [aircraft.pad])

    def change(self, aircraft: Aircraft) -> Reservations | None:
        """Since the last call."""
        flight, proposed, held = aircraft.flight, aircraft.proposed, self._ledger.pads(aircraft.id)
        bookings = flight and flight.booking, proposed and proposed.booking
        facts = bookings, held, aircraft.spare, aircraft.is_cleared, aircraft.carried
        if facts == self._noted.get(aircraft):
            return None
        self._noted[aircraft] = facts
        return Reservations(
            aircraft.pad,
            tuple(held),
            _grant(flight),
            _grant(proposed),
            aircraft.flown_until,
            aircraft.carried,
            aircraft.spare,
        )


def _grant(flight: Flight | None) -> Grant | None:
    if flight is None:
        return None
    return Grant(flight.order, None if flight.order.route else flight.route, flight.pad, flight.shift)
