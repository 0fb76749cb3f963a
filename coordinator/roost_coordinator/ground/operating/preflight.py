"""Says in words all that keeps an aircraft from launching."""

from collections.abc import Iterator

from roost_coordinator.kernel.core import CoordinatorCore
from roost_coordinator.kernel.fleet.aircraft import CLOCK_DOUBT, Aircraft
from roost_coordinator.kernel.flights.trips import flight_left
from roost_coordinator.kernel.site import Site
from roost_coordinator.kernel.stations.pads import Stations
from roost_protocol.flight.vectors import across

LOW_CHARGE = "its charge of"  # how that problem begins

_SHORTEST_FLIGHT = 60.0
_RESTRAINED = {"hold": "on hold", "recall": "recalled", "land": "told to land"}


def problems(aircraft: Aircraft, site: Site, now: float) -> Iterator[str]:
    report, silence = aircraft.report, now - aircraft.received
    if aircraft.doubled:
        yield "two agents use its key; stop one, and give each aircraft its own key file"
    elif _is_rebooting(aircraft, now):
        return
    elif aircraft.received == float("-inf"):
        yield "its agent has not been heard"
    elif not aircraft.is_heard(now):
        yield f"its agent has been silent for {silence:.0f} s; or its key is no longer good"
    elif report.state == "unknown":
        yield from report.findings or ["its agent does not hear the autopilot"]
    else:
        yield from report.findings
        yield from _of_agent(aircraft)
        if report.state == "ground":
            yield from _on_the_ground(aircraft, site.stations)
    if (tanker := aircraft.spec.tanker) and site.tankers[tanker].is_unheard(now):
        yield f"the autopilot of its tanker {tanker} is not heard, so it would get no fuel"


def waits(aircraft: Aircraft, core: CoordinatorCore, now: float) -> Iterator[str]:
    """What keeps it down though nothing is wrong with it."""
    if not aircraft.in_service:
        yield "it is out of service"
    if aircraft.restraint:
        yield f"it is {_RESTRAINED[aircraft.restraint]} until `resume`"
    if aircraft.awaits_ready:
        yield "it waits for the crew's `ready`"
    if core.is_windy(now):
        yield f"the wind is over the limit of {core.site.mission.wind_limit:g} m/s"
    if not core.may_launch:
        yield "the journal cannot be written"


def _is_rebooting(aircraft: Aircraft, now: float) -> bool:
    """For a swap, which is service and no fault."""
    is_up = aircraft.in_touch(now) and aircraft.report.position is not None
    return not is_up and aircraft.swap_ends_by is not None and now < aircraft.swap_ends_by


def _of_agent(aircraft: Aircraft) -> Iterator[str]:
    report, wanted = aircraft.report, aircraft.spec.firmware
    if report.firmware not in (None, wanted):
        yield f"its firmware is {report.firmware}, and the mission says {wanted}"
    if report.t is None:
        yield "its clock is not set yet"
    elif report.doubt > CLOCK_DOUBT:
        yield f"the link is so slow that its clock may be {report.doubt:.1f} s off; the limit is {CLOCK_DOUBT} s"
    if report.state == "pilot":
        yield "a pilot or a failsafe has control; send `handback` when that is over"


def _on_the_ground(aircraft: Aircraft, stations: Stations) -> Iterator[str]:
    report, pad, airframe = aircraft.report, aircraft.pad, aircraft.spec.airframe
    if report.position is None:
        yield from [] if report.findings else ["it has no position fix"]
    elif (distance := across(report.position, pad.at)) > airframe.on_pad:
        east, north = pad.at
        yield f"it is {distance:.0f} m from its pad, which is at east {east:.0f}, north {north:.0f}, and on no free one"
    elif new := stations.new_pad(aircraft):
        yield f"its station has moved; carry it to pad {stations.number(new)} of {new.station}, and send `ready`"
    elif trouble := stations.docks.trouble(pad.station):
        yield f"its dock {trouble}"
    elif stations.is_closed(pad):
        yield "its pad is in a keep-out, or its station is out of service"
    if aircraft.needs_another_pack and not report.false_pack:
        yield f"its pack holds only {aircraft.charge:.0%}; give it another"
    elif aircraft.needs_another_pack:
        yield f"its pack reads full, but by its voltage it holds {aircraft.charge:.0%}; give it another"
    elif report.charge is not None and flight_left(aircraft) < _SHORTEST_FLIGHT:
        yield f"{LOW_CHARGE} {report.charge:.0%} is too little, with a reserve of {airframe.reserve:.0%}"
