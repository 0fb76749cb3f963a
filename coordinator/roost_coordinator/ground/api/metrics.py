"""A status, a picture and the pace of this process's loop as Prometheus metrics."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate
from typing import get_args

from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector, CollectorRegistry

from roost_coordinator.ground.console.picture import Level, Picture
from roost_coordinator.ground.operating.operations import Phase, Status, VehicleStatus

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"

_LAG_BOUNDS = (0.025, 0.05, 0.1, 0.25, 0.5, 1.0)  # s
_STATES = get_args(VehicleStatus.__annotations__["state"])
_PER_VEHICLE: tuple[tuple[str, str, Callable[[VehicleStatus], float | None]], ...] = (
    ("charge_ratio", "Charge, as a fraction of full", lambda vehicle: vehicle.charge),
    ("height_meters", "Height above the ground", lambda vehicle: vehicle.alt),
    ("silence_seconds", "Time since the last report", lambda vehicle: vehicle.heard),
    ("problems", "Things that would keep it from launching", lambda vehicle: len(vehicle.problems)),
)


class _Pace(Collector):
    """Silent in a simulation, whose clock waits for the coordinator."""

    def __init__(self) -> None:
        self._ticks, self._lag, self._reports = [0] * (len(_LAG_BOUNDS) + 1), 0.0, 0

    def note(self, lags: Iterable[float], reports: int) -> None:
        """`reports` is the count so far."""
        self._reports = reports
        for lag in lags:
            self._ticks[bisect_left(_LAG_BOUNDS, lag)] += 1
            self._lag += lag

    def collect(self) -> Iterator[Metric]:
        if any(self._ticks):
            buckets = list(zip([*map(str, _LAG_BOUNDS), "+Inf"], accumulate(self._ticks), strict=True))
            yield HistogramMetricFamily("roost_tick_lag_seconds", "How late each tick began", buckets, self._lag)
            yield CounterMetricFamily("roost_reports", "Reports that were accepted", self._reports)


PACE = _Pace()


def exposition(status: Status, picture: Picture | None) -> bytes:
    registry = CollectorRegistry()
    registry.register(_Snapshot(status, picture))
    registry.register(PACE)
    return generate_latest(registry)


class _Snapshot(Collector):
    def __init__(self, status: Status, picture: Picture | None) -> None:
        self._status, self._picture = status, picture

    def collect(self) -> Iterator[Metric]:
        yield from _of_mission(self._status)
        yield from _of_fleet(self._status.vehicles)
        if self._picture:
            yield from _of_work(self._picture)


def _of_work(picture: Picture) -> Iterator[Metric]:
    served = GaugeMetricFamily("roost_task_served", "1 while the task is served", labels=["task"])
    for name in dict.fromkeys(task.id for task in picture.tasks):  # a tanker may share a task's id
        served.add_metric([name], all(task.served for task in picture.tasks if task.id == name))
    yield served
    alerts = GaugeMetricFamily("roost_alerts", "Alerts that are active", labels=["level"])
    for level in get_args(Level):
        alerts.add_metric([level], sum(alert.active and alert.level == level for alert in picture.alerts))
    yield alerts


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
