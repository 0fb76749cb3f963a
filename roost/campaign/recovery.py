"""Judges from the simulated world whether service came back after the last fault."""

import math
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from roost.campaign.spares import vehicle_of
from roost_coordinator.kernel.stations.shelf import longest_service
from roost_mission import model
from roost_mission.faults import Fault, LateSwap
from roost_mission.judging.judge import Figures, cancelled_at
from roost_mission.judging.judges import PeriodsFigures
from roost_mission.model import Mission, NewKeepOut, Station, Task, zones_of
from roost_sim.simulation import Simulation

Service = Literal["back", "unjudged", "cut short", "not back"]
_Readings = Sequence[tuple[float, Figures | None]]

_WORST_LAST: tuple[Service, ...] = ("back", "unjudged", "cut short", "not back")
_FOLLOWED_AGAIN = 60.0  # s
_READINGS = 4  # of work done, in the time allowed; each is costly for a search
_LEAST_GAIN = 0.001  # of the work
# Each ends a time in which an operator has kept aircraft from their work.
_UNDOING = (
    model.Resume
    | model.Conditions
    | model.InService
    | model.CrewEvent
    | model.MoveStation
    | model.LeaveQueue
    | model.TaskPriority
)

_LAPSES = {"posts": "a post was empty", "line": "part of its line was overdue", "sensors": "a call-out was late"}


class Finding(NamedTuple):
    service: Service
    task: str = ""
    detail: str = ""

    @property
    def is_back(self) -> bool:
        return self.service == "back"


def time_allowed(mission: Mission) -> float:
    charge = max(longest_service(station) + _wait_for_hands(mission, station) for station in mission.stations)
    return 2 * (max(vehicle.airframe.endurance for vehicle in mission.vehicles) + charge)


def _wait_for_hands(mission: Mission, station: Station) -> float:
    """Of the last, when a fault has brought the whole fleet down at once."""
    down = min(len(mission.vehicles), len(station.pads))
    return (math.ceil(down / station.crew) - 1) * station.setup if station.crew else 0.0


def longest_flight(mission: Mission) -> float:
    return max(vehicle.airframe.endurance * (1 - vehicle.airframe.reserve) for vehicle in mission.vehicles)


def calm_from(faults: Sequence[Fault]) -> float:
    return max(map(_over_at, faults), default=0.0)


def _over_at(fault: Fault) -> float:
    """A fault of one vehicle that never ends is that vehicle's loss, and is over as soon as it begins."""
    if isinstance(fault, LateSwap):  # the swap that it delays may begin at its very end
        return fault.at + (fault.lasts or 0.0) + fault.delay
    return fault.at if fault.ends == math.inf and vehicle_of(fault) else fault.ends


class Recovery:
    def __init__(self, simulation: Simulation) -> None:
        self.calm = 0.0
        self._simulation, self._mission = simulation, simulation.mission
        self._allowed, self._now = time_allowed(self._mission), 0
        mission, tasks = self._mission, self._mission.all_tasks
        self._upsets = [(e.at, e.at) for e in mission.events if isinstance(e, _UNDOING)]
        added = (task for task in tasks if task not in mission.tasks)
        self._passing = {task.id: at for task in added if (at := cancelled_at(mission, task)) < math.inf}
        self._upsets += [(at, at) for at in self._passing.values()]
        self._upsets += [(e.at, e.ends) for e in zones_of(mission.events) if isinstance(e, NewKeepOut) and e.lasts]
        self._gaps = dict.fromkeys([task.id for task in tasks if task.keeps_time], 0)
        self._lapsed = dict.fromkeys(self._gaps, -math.inf)
        self._jobs = [task for task in tasks if not task.keeps_time]
        self._readings: list[tuple[float, Mapping[str, Figures]]] = []  # since the calm

    @property
    def overtime(self) -> float:
        """A duration at which nothing is left undecided."""
        periods = (2 * task.period for task in self._jobs if task.period)
        on_duty = (begins for task in self._jobs for begins, _ in self._mission.periods(task))
        begun = max([self.calm, *(task.start for task in self._jobs), *on_duty])
        return math.ceil(begun + self._allowed + max([longest_flight(self._mission), *periods]) + 1)

    def sample(self, second: int, faults: Sequence[Fault]) -> None:
        self._now = second
        undone = (ends for at, ends in self._upsets if at <= second)
        if (calm := max([calm_from([fault for fault in faults if fault.at <= second]), *undone])) != self.calm:
            self.calm, self._readings = calm, []
        if self._gaps:
            self._note_lapses(second)
        due = self._readings[-1][0] + self._allowed / _READINGS if self._readings else self.calm
        if self._jobs and second >= due:
            self._readings.append((second, self._simulation.report().tasks))

    def finding(self) -> Finding:
        """The worst among the tasks, if the run ends now."""
        if self.calm == math.inf:
            return Finding("unjudged", detail="a fault never ends")
        readings = [*self._readings, (self._now, self._simulation.report().tasks)] if self._jobs else []
        findings = [
            self._of_presence(task)
            if task.keeps_time
            else self._of_job(task, [(t, each.get(task.id)) for t, each in readings])
            for task in self._mission.all_tasks
            if task.keeps_time or task.id in readings[-1][1]  # one that was refused has no figures
        ]
        # A task that came and went leaves no doubt about those that stayed.
        findings = [
            each for each in findings if each.service != "unjudged" or each.task not in self._passing
        ] or findings
        return _worst(findings, Finding("back"))

    def _note_lapses(self, second: int) -> None:
        gaps = {name: self._simulation.judges[name].unexcused_gap for name in self._gaps}
        self._lapsed |= {name: second for name, gap in gaps.items() if gap > self._gaps[name]}
        self._gaps = gaps

    def _of_presence(self, task: Task) -> Finding:
        lapsed, owed = self._lapsed[task.id], self._simulation.judges[task.id].owed_until
        if lapsed > self.calm + self._allowed:
            what = _LAPSES.get(task.shape.form, "someone had no aircraft overhead")
            return Finding("not back", task.id, f"{what} at {lapsed:.0f} s, {self._since_calm(lapsed)}")
        proof = longest_flight(self._mission) if task.is_constant else _FOLLOWED_AGAIN
        if min(owed, self._now) - max(lapsed, self.calm) >= proof or (owed <= self.calm and self._ends_by_itself(owed)):
            return Finding("back")
        return self._undecided(task, owed)

    def _of_job(self, task: Task, readings: _Readings) -> Finding:
        """One that is on duty at set hours is work anew in each period, and nothing is owed between them."""
        owed = self._simulation.judges[task.id].owed_until
        if not isinstance(last := readings[-1][1], PeriodsFigures):
            return self._of_work(task, readings, task.start, owed)
        findings = []
        for n, period in ((n, each) for n, each in enumerate(last.periods) if each.ends > self.calm):
            begins, ends = period.begins, period.ends
            finding = self._of_work(task, [(t, _in_period(each, n)) for t, each in readings], begins, ends)
            if finding.service != "unjudged":
                findings.append(finding)
            elif begins >= self.calm + self._allowed and ends < owed:
                findings.append(self._idle(task, begins, ends))
        if any(self._now + 1 < begins < owed for begins, _ in self._mission.periods(task)):
            findings.append(self._ended_early(task))
        return _worst(findings, Finding("back" if last.served else "unjudged", task.id))

    def _of_work(self, task: Task, readings: _Readings, begins: float, owed: float) -> Finding:
        every = task.period
        progress = [(t, each.work_done, each.served) if each else (t, 0.0, False) for t, each in readings]
        # The first round after a fault may be one that the fault spoilt.
        allowed = self._allowed + (2 * every if every else 0.0)
        since, gained, done = max(self.calm, begins), False, progress[0][1]
        for t, amount, served in progress:
            if served and not every:
                return Finding("back")
            if amount >= done + _LEAST_GAIN:
                since, gained, done = t, True, amount
            elif min(t, owed) - since >= allowed:
                return self._idle(task, since, min(t, owed))
        if self._now < owed - 1:
            return self._ended_early(task)
        return Finding("back") if gained else self._undecided(task, owed)

    def _ended_early(self, task: Task) -> Finding:
        return Finding("not back", task.id, f"the run ended at {self._now} s with work left")

    def _idle(self, task: Task, since: float, until: float) -> Finding:
        detail = f"no work was done from {since:.0f} s to {until:.0f} s, {self._since_calm(until)}"
        return Finding("not back", task.id, detail)

    def _undecided(self, task: Task, owed: float) -> Finding:
        service: Service = "unjudged" if self._ends_by_itself(owed) else "cut short"
        return Finding(service, task.id, "it ended before the time allowed")

    def _ends_by_itself(self, owed: float) -> bool:
        return owed != self._mission.duration

    def _since_calm(self, t: float) -> str:
        return f"{t - self.calm:.0f} s after the last fault ({self._allowed:.0f} s are allowed)"


def _worst(findings: Sequence[Finding], if_none: Finding) -> Finding:
    return max(findings, key=lambda finding: _WORST_LAST.index(finding.service), default=if_none)


def _in_period(figures: Figures | None, n: int) -> Figures | None:
    return figures.periods[n].figures if isinstance(figures, PeriodsFigures) and n < len(figures.periods) else None
