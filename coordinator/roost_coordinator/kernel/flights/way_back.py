"""Which pad stays held behind an aircraft that is bound for a distant station.

With no link, it could otherwise only fly on, even if its drain rose just after it had left.
"""

from roost_coordinator.kernel.airspace.ledger import Pad
from roost_coordinator.kernel.duty import Shift, Work
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.flights.trips import flight_left, straight_home
from roost_coordinator.kernel.stations.pads import Stations
from roost_protocol.flight.vectors import XY, raised

_FAR = 0.5  # of the flight that it has left


def way_back(aircraft: Aircraft, goal: Pad, shift: Shift | None, stations: Stations) -> XY | None:
    """For an order that ends on `goal`."""
    old = aircraft.flight
    if old and old.order.way_back:
        return None if old.order.way_back == goal.at else old.order.way_back
    behind = old.pad if old else aircraft.pad
    if behind.station == goal.station or stations.is_closed(behind):
        return None
    if old and not (shift and shift.duty.kind is Work.HOP):
        return None
    here = aircraft.report.position or raised(behind.at, 0.0)
    return behind.at if straight_home(here, goal.at, aircraft.navigator.cruise) > _FAR * flight_left(aircraft) else None
