"""A status as Prometheus metrics."""

from collections.abc import Callable, Iterator
from typing import get_args

from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector, CollectorRegistry

from roost_coordinator.operations import Phase, Status, VehicleStatus

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"

_STATES = get_args(VehicleStatus.__annotations__["state"])
_PER_VEHICLE: tuple[tuple[str, str, Callable[[VehicleStatus], float | None]], ...] = (
    ("charge_ratio", "Charge, as a fraction of full", lambda vehicle: vehicle.charge),
    ("height_meters", "Height above the ground", lambda vehicle: vehicle.alt),
    ("silence_seconds", "Time since the last report", lambda vehicle: vehicle.heard),
    ("problems", "Things that would keep it from launching", lambda vehicle: len(vehicle.problems)),
)


def exposition(status: Status) -> bytes:
    registry = CollectorRegistry()
    registry.register(_Snapshot(status))
    return generate_latest(registry)


class _Snapshot(Collector):
    def __init__(self, status: Status) -> None:
        self._status = status

    def collect(self) -> Iterator[Metric]:
        yield from _of_mission(self._status)
        yield from _of_fleet(self._status.vehicles)


def _of_mission(status: Status) -> Iterator[Metric]:
    phases = GaugeMetricFamily("roost_phase", "1 for the phase that the mission is in", labels=["mission", "phase"])
    for phase in get_args(Phase):
        phases.add_metric([status.mission, phase], phase == status.phase)
    yield phases
    yield GaugeMetricFamily("roost_epoch", "Rises at each start of the coordinator", status.epoch)
    yield GaugeMetricFamily("roost_mission_time_seconds", "Time since the mission's start", status.t)
    dropped = CounterMetricFamily("roost_dropped_frames", "Frames that were turned away", labels=["reason"])
    for reason, count in status.dropped.items():
        dropped.add_metric([reason], count)
    yield dropped


def _of_fleet(vehicles: tuple[VehicleStatus, ...]) -> Iterator[Metric]:
    states = GaugeMetricFamily("roost_vehicles", "Vehicles in each state", labels=["state"])
    for state in _STATES:
        states.add_metric([state], sum(vehicle.state == state for vehicle in vehicles))
    yield states
    for name, meaning, measure in _PER_VEHICLE:
        family = GaugeMetricFamily(f"roost_vehicle_{name}", meaning, labels=["vehicle"])
        for vehicle in vehicles:
            if (value := measure(vehicle)) is not None:
                family.add_metric([vehicle.id], value)
        yield family
