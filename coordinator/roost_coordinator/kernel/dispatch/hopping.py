"""Whether the aircraft that a hop names may go."""

from roost_coordinator.kernel.dispatch.pool import Pool
from roost_coordinator.kernel.duty import Duty
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.stations.pads import Stations


def pick_for_hop(now: float, duty: Duty, aircraft: Aircraft, pool: Pool, stations: Stations) -> list[Aircraft]:
    """Equal work that names its own aircraft may have kept this one back, but only as one of a kind."""
    claim, shift = pool.taken.get(aircraft), aircraft.shift
    is_claimed = claim is not None and (claim.rank > duty.rank or claim.vehicle is None)
    if is_claimed or aircraft not in stations.ready or (shift and shift.ends > now):
        return []
    is_aloft = aircraft.flight is not None and aircraft.report.state == "air" and aircraft.takes_orders(now)
    if is_aloft or aircraft.can_launch(now):
        return [aircraft]
    pool.take(aircraft, duty)
    return []
