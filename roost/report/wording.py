"""Events, faults and rules in plain words."""

import msgspec

from roost_mission.faults import Fault
from roost_mission.model import AddTask, AddVehicles, ClearSky, Event, TaskEvent
from roost_mission.presentation import listed
from roost_mission.service import WATCH
from roost_mission.times import lasting
from roost_sim.summary import Breach, Rule

_RULES: dict[Rule, str] = {
    "empty": "Out of charge",
    "reserve": "Below the reserve",
    "collision": "Collision",
    "separation": "Too close",
    "keep_out": "In a keep-out",
    "fence": "Outside the fence",
    "ceiling": "Above the ceiling",
    "terrain": "Hard landing",
    "pad": "Not on a free pad",
    "pilot": "Pilot overruled",
}
MEASURES = {
    "Revisit": "The longest that a point of a line had no aircraft within reach, or that a site had no visit.",
    "Response": f"From a call-out until an aircraft was within {WATCH.horizontal:g} m of its place.",
}

_EVENTS = {
    "cancel_task": "The task {task} was cancelled",
    "keep_out": "A zone was closed to flight{lasts}",
    "hazard": "A zone was declared hazardous{lasts}",
    "on_duty": "{pilot} came on duty as the remote pilot",
    "lift": "The zone {id} was lifted",
    "task_priority": "The task {task} was given priority {priority}",
    "add_vehicle": "{vehicle} joined the fleet at {placed[id]}",
    "add_station": "The station {placed[id]} was added",
    "move_station": "The station {placed[id]} was moved",
    "position": "A position was reported to {task}",
    "wind": "The wind was given as {wind[speed]:.3g} m/s from {wind[bearing]:.0f}°, gusting {wind[gusts]:.3g} m/s",
    "wind_limit": "The wind limit was set to {speed:.3g} m/s",
    "endurance": "{vehicle} was given {factor:.0%} of its stated endurance",
    "clear_sky": "The sky was cleared: every aircraft was told to come {whither}",
    "refuel": "{vehicle} was sent to refuel",
    "leave_queue": "{vehicle} was told to leave the tanker's queue",
    "priority": "{vehicle} was given priority {priority:g} in the tanker's queue",
    "hold": "{vehicle} was told to hold",
    "resume": "{vehicle} was told to resume",
    "recall": "{vehicle} was recalled",
    "land": "{vehicle} was told to land at once",
    "handback": "The pilot handed {vehicle} back",
    "ready": "{vehicle} was declared ready to launch",
    "not_ready": "The `ready` of {vehicle} was taken back",
    "release": "{vehicle} was given up, and its pad freed",
    "out_of_service": "{vehicle} was taken out of service",
    "in_service": "{vehicle} was put back in service",
}
_FAULTS = {
    "link_down": "{vehicle} lost its radio link{lasts}",
    "link_noise": "{vehicle} had a poor link{lasts}: {loss:.0%} of messages lost, and delays of up to {delay:.1f} s",
    "link_limit": "{vehicle} had a link of only {rate:g} bytes a second{lasts}",
    "late_swap": "A swap of packs was set to take {delay:g} s longer",
    "vehicle_lost": "{vehicle} was lost",
    "drain": "{vehicle} used its charge {factor:.3g} times as fast{lasts}",
    "wind": "The wind blew at {speed:.3g} m/s from {from:.0f}°{lasts}",
    "charger_down": "The chargers at {station} failed{lasts}",
    "coordinator_crash": "The ground station's program was down{lasts}",
    "disk_full": "The ground station's disk was full{lasts}",
    "agent_crash": "The program on board {vehicle} was down{lasts}",
    "pilot": "A pilot took control of {vehicle}{lasts}",
    "clock_skew": "The clock of {vehicle} was off by {offset:.3g} s{lasts}",
    "gps_lost": "{vehicle} lost its satellite position{lasts}",
    "traffic": "A crewed aircraft made for {vehicle} at {speed:.3g} m/s, {altitude:.0f} m up",
    "camera_fails": "The camera of {vehicle} missed {loss:.0%} of its photos{lasts}",
    "false_full": "The next pack of {vehicle} was set to read full while it held {charge:.0%}",
}


def of_event(event: Event) -> str:
    if isinstance(event, AddTask):
        return f"The {event.task.kind} task {event.task.id} was added"
    if isinstance(event, TaskEvent):
        return event.words
    fields = msgspec.to_builtins(event)
    who = fields.get("vehicle") or (f"The station {fields['station']}" if fields.get("station") else "The whole fleet")
    words = {"vehicle": who, "lasts": _lasts(fields.get("lasts"))}
    if isinstance(event, AddVehicles):
        words["vehicle"] = listed([vehicle.id for vehicle in event.vehicles])
    if isinstance(event, ClearSky):
        words["whither"] = "home" if event.below is None else f"below {event.below:g} m"
    return _EVENTS[fields["type"]].format_map(fields | words)


def of_fault(fault: Fault) -> str:
    fields = {"loss": 0.0, "delay": 0.0} | msgspec.to_builtins(fault)
    who = fields.get("vehicle") or "The whole fleet"
    return str(_FAULTS[fields["type"]].format_map(fields | {"vehicle": who, "lasts": _lasts(fault.lasts)}))


def of_breach(breach: Breach, *, excused: bool = False) -> str:
    what, _, reason = breach.detail.partition("; ") if excused else (breach.detail, "", "")
    return f"{_RULES[breach.rule]}: {listed(breach.vehicles)} {what}" + (f". Excused: {reason}" if reason else "")


def _lasts(seconds: float | None) -> str:
    return " from then on" if seconds is None else f" for {lasting(seconds)}"
