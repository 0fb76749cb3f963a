"""The packs and the kind of gauge that a seed flies with, where the mission states none."""

from random import Random

from msgspec.structs import replace

from roost_mission.model import Battery, Mission

_BY_VOLTAGE = 0.25  # of the runs


def drawn(seed: int) -> Battery:
    random = Random(f"{seed} battery")
    gauge_goes_by_voltage, wear = random.random() < _BY_VOLTAGE, round(random.uniform(0, Battery().wear), 3)
    return Battery("voltage" if gauge_goes_by_voltage else "counted", wear)


def with_battery(mission: Mission, battery: Battery | None) -> Mission:
    return replace(mission, vehicles=tuple(replace(each, battery=each.battery or battery) for each in mission.vehicles))
