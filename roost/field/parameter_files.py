"""The parameters that preflight wants for a mission, as files that ground stations load."""

from collections.abc import Sequence
from typing import NamedTuple

from msgspec.structs import replace

from roost_agent.drivers.base import Needs
from roost_agent.drivers.setup.arducopter import ARDUCOPTER
from roost_agent.drivers.setup.px4 import PX4_FIRMWARE
from roost_agent.drivers.setup.rules import REAL
from roost_coordinator.kernel.airspace.layers import Layers
from roost_coordinator.kernel.backstop import loosened
from roost_coordinator.kernel.briefing import return_height
from roost_mission.model import Mission, Vehicle
from roost_protocol.flight.config import Airframe
from roost_protocol.flight.ground import ground_of

FIRMWARES = {firmware.name: firmware for firmware in (ARDUCOPTER, PX4_FIRMWARE)}


class Setting(NamedTuple):
    name: str
    value: int | float
    kind: int  # its MAVLink type


def settings(mission: Mission, vehicles: Sequence[Vehicle], firmware: str) -> list[Setting]:
    """Ones that suit all these vehicles. The agent switches the fence on itself, once it has uploaded the zones."""
    setup, zones, floor = FIRMWARES[firmware], mission.airspace.zones, Layers(mission).floor
    needs = Needs(
        _most_demanding([vehicle.airframe for vehicle in vehicles]),
        floor,
        mission.airspace.ceiling,
        return_height(mission, ground_of(mission.terrain), floor),
        loosened(zones),
    )
    found = []
    for rule in (*setup.rules, *setup.site_rules(needs, {})):
        if rule.best is not None:
            name = rule.names[0]
            value = rule.best * name.per_unit
            found.append(Setting(name.text, round(float(value), 3) if name.kind == REAL else int(value), name.kind))
    return sorted(found)


def wanted(mission: Mission, vehicles: Sequence[Vehicle], firmware: str) -> dict[str, int | float]:
    return {setting.name: setting.value for setting in settings(mission, vehicles, firmware)}


def for_mission_planner(found: Sequence[Setting]) -> str:
    return "".join(f"{name},{value:g}\n" for name, value, _ in found)


def for_qgroundcontrol(found: Sequence[Setting]) -> str:
    rows = (f"1\t1\t{name}\t{value:g}\t{kind}\n" for name, value, kind in found)
    return "".join(["# Vehicle-Id Component-Id Name Value Type\n", *rows])


def _most_demanding(airframes: Sequence[Airframe]) -> Airframe:
    packs = {(airframe.cells, airframe.chemistry) for airframe in airframes}
    cells, chemistry = packs.pop() if len(packs) == 1 else (None, None)
    return replace(
        min(airframes, key=lambda airframe: airframe.reserve * airframe.endurance),
        speed=max(airframe.speed for airframe in airframes),
        cells=cells,
        chemistry=chemistry,
        radio=any(airframe.radio for airframe in airframes),
    )
