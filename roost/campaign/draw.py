"""Draws one random fault, as harsh as is survivable and no harsher."""

from collections.abc import Sequence
from random import Random
from typing import get_args

from msgspec.structs import replace

from roost.campaign.spares import Spares, gone, vehicle_of
from roost_mission import faults
from roost_mission.faults import Fault
from roost_mission.model import Mission

MOST_WIND = 2.0  # times `wind_limit`
MOST_DRAIN = 1.5
LONGEST_AGENT_CRASH = 30.0
THIN_LINK = 1500.0, 4000.0  # bytes a second

_LONGEST_WITHOUT_PHOTOS = 20.0  # s; in a longer time a site may use up its tries
_TYPES: list[type[Fault]] = list(get_args(Fault))
_LONGEST: dict[type[Fault], float] = {
    faults.AgentCrash: LONGEST_AGENT_CRASH,
    faults.Pilot: 90.0,
    faults.CameraFails: _LONGEST_WITHOUT_PHOTOS,
}
_TRAFFIC_SPEED, _TRAFFIC_WARNING = (30.0, 70.0), (45.0, 90.0)
_LONGEST_OTHER = 600.0
_SLOW_TO_TELL = faults.Drain, faults.Wind, faults.ChargerDown, faults.FalseFull, faults.LateSwap
_LEAST_IF_SLOW = 60.0
_ADDING_UP = faults.Drain, faults.AgentCrash, faults.Pilot, faults.CameraFails  # if two of a type meet
_RESPITE = 15.0  # s; two crashes closer than this would be one longer crash
_AT_THE_LIMIT = 0.3  # the share of draws that take the worst value


class Draw:
    def __init__(self, mission: Mission, spares: Spares, random: Random) -> None:
        self._mission, self._spares, self._random = mission, spares, random
        has_people = any(station.service == "manual" for station in mission.stations)
        applies = {faults.LateSwap: has_people, faults.CameraFails: bool(mission.tasks_with_photos)}
        self._types = [kind for kind in _TYPES if applies.get(kind, True)]

    def fault(self, at: float, ends: tuple[float, float], victims: Sequence[str], others: Sequence[Fault]) -> Fault:
        """It ends between the two times of `ends`, and is survivable together with `others`."""
        while True:
            kind = self._random.choice(self._types)
            fault = self._of_type(kind, at, self._random.choice(victims))
            if isinstance(fault, faults.Traffic):
                fault = replace(fault, lasts=round(max(min(2 * fault.warning, ends[1] - at), ends[0] - at), 2))
            elif kind is not faults.VehicleLost:
                least = _LEAST_IF_SLOW if kind in _SLOW_TO_TELL else 1.0
                lasts = min(self._scaled(least, _LONGEST.get(kind, _LONGEST_OTHER)), ends[1] - at)
                fault = replace(fault, lasts=round(max(lasts, ends[0] - at), 2))
            if self._is_survivable(fault, others):
                return fault

    def _of_type(self, kind: type[Fault], at: float, vehicle: str) -> Fault:
        random, mission = self._random, self._mission
        if kind is faults.CameraFails:  # apart from the rest, whose numbers are all drawn whichever is wanted
            return faults.CameraFails(vehicle, self._up_to(0.2, 1.0), at=at)
        if kind is faults.Traffic:
            return self._traffic(at, vehicle)
        one_or_all = random.choice([vehicle, vehicle, None])
        home = next(each.station for each in mission.all_vehicles if each.id == vehicle)
        choices: list[Fault] = [
            faults.LinkDown(one_or_all, at=at),
            faults.LinkNoise(one_or_all, self._up_to(0.1, 0.8), self._up_to(0.0, 4.0), at=at),
            faults.LinkLimit(vehicle=one_or_all, rate=round(self._down_to(*THIN_LINK)), at=at),
            faults.LateSwap(vehicle=one_or_all, delay=round(self._scaled(10.0, _LONGEST_OTHER), 2), at=at),
            faults.VehicleLost(vehicle, at=at),
            faults.Drain(vehicle, self._up_to(1.1, MOST_DRAIN), at=at),
            faults.Wind(self._up_to(mission.wind_limit, MOST_WIND * mission.wind_limit), random.randrange(360), at=at),
            faults.ChargerDown(random.choice([home, random.choice(mission.stations).id]), at=at),
            faults.CoordinatorCrash(at=at),
            faults.DiskFull(at=at),
            faults.AgentCrash(vehicle, at=at),
            faults.Pilot(vehicle, at=at),
            faults.ClockSkew(vehicle, random.choice([-1, 1]) * round(self._scaled(0.5, 3600.0), 2), at=at),
            faults.GpsLost(vehicle, at=at),
            faults.FalseFull(vehicle, round(random.uniform(0.3, 0.9), 2), at=at),
        ]
        return next(fault for fault in choices if type(fault) is kind)

    def _traffic(self, at: float, vehicle: str) -> Fault:
        airspace = self._mission.airspace
        return faults.Traffic(
            at=at,
            vehicle=vehicle,
            bearing=self._random.randrange(360),
            speed=self._up_to(*_TRAFFIC_SPEED),
            altitude=round(self._random.uniform(airspace.floor, airspace.ceiling)),
            warning=round(self._down_to(*_TRAFFIC_WARNING)),
            loss=self._up_to(0.0, 0.5),
        )

    def _is_survivable(self, fault: Fault, others: Sequence[Fault]) -> bool:
        if isinstance(fault, faults.VehicleLost | faults.GpsLost):
            return fault.vehicle not in gone(others) and self._spares.enough_without(gone([fault, *others]))
        if isinstance(fault, faults.Traffic):  # the way out of one's path may be the path of another
            passing = (other for other in others if isinstance(other, faults.Traffic))
            return all(other.ends <= fault.at or fault.ends <= other.at for other in passing)
        if isinstance(fault, _ADDING_UP):
            alike = (other for other in others if type(other) is type(fault) and vehicle_of(other) == fault.vehicle)
            return all(other.ends + _RESPITE <= fault.at or fault.ends + _RESPITE <= other.at for other in alike)
        return True

    def _up_to(self, least: float, most: float) -> float:
        if self._random.random() < _AT_THE_LIMIT:
            return most
        return min(most, round(self._random.uniform(least, most), 2))

    def _down_to(self, least: float, most: float) -> float:
        return least + most - self._up_to(least, most)

    def _scaled(self, least: float, most: float) -> float:
        """Each order of magnitude is as likely as another, but for the share that takes the most."""
        if self._random.random() < _AT_THE_LIMIT / 2:
            return most
        return float(least * (most / least) ** self._random.random())
