"""A status, a picture and the pace of this process's loop as Prometheus metrics."""

import asyncio
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate
from typing import get_args

from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from roost_coordinator.ground.console.picture import Level, Picture, Pictures
from roost_coordinator.ground.operating.operations import Operations, Phase, Status, VehicleStatus

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"

_LAG_BOUNDS = (0.025, 0.05, 0.1, 0.25, 0.5, 1.0)  # s
_TURN_BOUNDS = (0.005, 0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.08, 0.1, 0.15, 0.25, 0.5, 1.0)
_PAUSE = 0.001  # s, in which a tick that is due comes first
_STATES = get_args(VehicleStatus.__annotations__["state"])
_PER_VEHICLE: tuple[tuple[str, str, Callable[[VehicleStatus], float | None]], ...] = (
    ("charge_ratio", "Charge, as a fraction of full", lambda vehicle: vehicle.charge),
    ("height_meters", "Height above the ground", lambda vehicle: vehicle.alt),
    ("silence_seconds", "Time since the last report", lambda vehicle: vehicle.heard),
    ("problems", "Things that would keep it from launching", lambda vehicle: len(vehicle.problems)),
)


class _Histogram:
    def __init__(self, name: str, meaning: str, bounds: Sequence[float]) -> None:
        self._name, self._meaning, self._bounds = name, meaning, bounds
        self._counts, self._sum = [0] * (len(bounds) + 1), 0.0

    def add(self, value: float) -> None:
        self._counts[bisect_left(self._bounds, value)] += 1
        self._sum += value

    def family(self) -> Metric:
        buckets = list(zip([*map(str, self._bounds), "+Inf"], accumulate(self._counts), strict=True))
        return HistogramMetricFamily(self._name, self._meaning, buckets, self._sum)


class _Pace:
    """Silent in a simulation, whose clock waits for the coordinator."""

    def __init__(self) -> None:
        self._lags = _Histogram("roost_tick_lag_seconds", "How late each tick began", _LAG_BOUNDS)
        self._turns = _Histogram("roost_turn_cpu_seconds", "Processor time of each turn of the loop", _TURN_BOUNDS)
        self._reports: int | None = None

    def note(self, lags: Iterable[float], reports: int, cpu: float) -> None:
        """`reports` is the count so far, and `cpu` what the loop has used since the last call."""
        self._reports = reports
        self._turns.add(cpu)
        for lag in lags:
            self._lags.add(lag)

    def collect(self) -> Iterator[Metric]:
        if self._reports is not None:
            yield self._lags.family()
            yield self._turns.family()
            yield CounterMetricFamily("roost_reports", "Reports that were accepted", self._reports)


PACE = _Pace()


async def exposition(operations: Operations, pictures: Pictures | None) -> bytes:
    """It pauses after each part, since a large fleet's would hold up the ticks."""
    status = operations.status()
    parts = [_text(_of_mission(status))]
    await asyncio.sleep(_PAUSE)
    for family in _of_fleet(status.vehicles):
        parts.append(_text([family]))
        await asyncio.sleep(_PAUSE)
    if pictures:
        parts.append(_text(_of_work(pictures.picture(None))))
    return b"".join([*parts, _text(PACE.collect())])


class _Families(Collector):
    def __init__(self, families: Iterable[Metric]) -> None:
        self._families = families

    def collect(self) -> Iterable[Metric]:
        return self._families


def _text(families: Iterable[Metric]) -> bytes:
    return generate_latest(_Families(families))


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
