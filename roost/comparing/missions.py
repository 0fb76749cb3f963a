"""Rehearses whole missions with one method after another, under the same seeds and faults."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean
from typing import TypeVar

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from roost.campaign.trials import Ordeal, Trials
from roost.runs.rehearsal import require_an_end, staged, steps
from roost.runs.simulated import require_pads
from roost.solving.solvers import TANKERS_ENGINE, InlineSolver, prepare
from roost_engines import plugins, solving
from roost_engines.plugins import Method
from roost_mission.model import AddTask, Mission, Tanker, Task
from roost_protocol.errors import InputError
from roost_sim.summary import RunSummary

Planned = TypeVar("Planned", Task, Tanker)

_AS_WRITTEN = "as written"
_MOST_TASK_COLUMNS = 4  # in the table; the CSV has all
_FORMS = {"ended": ".0f", "distance": ".0f", "lowest_charge": ".1%", "seconds": ".2f"}


class MissionTrial(Struct, frozen=True):
    mission: str
    method: str
    seed: int
    report: RunSummary
    seconds: float  # spent solving
    faults_of: str = ""  # the mission for which the random faults were drawn
    note: str = ""  # how the method first failed, or that the run did not end

    @property
    def failed(self) -> bool:
        return bool(self.note) or self.report.verdict == "fail"

    @property
    def figures(self) -> dict[str, float]:
        report, vehicles = self.report, self.report.vehicles.values()
        return {
            "ended": report.ended,
            "flights": sum(each.flights for each in vehicles),
            "distance": sum(each.distance for each in vehicles),
            "lowest_charge": report.lowest_charge,
            "seconds": self.seconds,
        }

    @property
    def task_figures(self) -> dict[str, float]:
        """The numbers that report.json has under `tasks`, as `ID.NAME`."""
        return {
            f"{task}.{name}": value
            for task, figures in self.report.tasks.items()
            for name, value in msgspec.structs.asdict(figures).items()
            if isinstance(value, int | float) and not isinstance(value, bool)
        }

    def __str__(self) -> str:
        outcome = f"{self.report.verdict}, {'served' if self.report.served else 'not served'}"
        return f"{self.mission} {self.method}, seed {self.seed}: {outcome} {self.note}".rstrip()


class MissionComparison:
    """Everything is checked on creation, so that a mistake shows before the first trial."""

    def __init__(
        self,
        missions: Mapping[str, Mission],
        methods: Mapping[str, str | Method] | None,
        seeds: Sequence[int],
        kind: str | None,
        *,
        random_faults: bool,
    ) -> None:
        self._missions, self._seeds, self._random_faults = missions, seeds, random_faults
        self._variants = {
            name: _variants(mission, methods, kind) if methods else {_AS_WRITTEN: mission}
            for name, mission in missions.items()
        }
        for variants in self._variants.values():
            for mission in variants.values():
                require_an_end(mission)
                require_pads(mission)
                prepare(mission)

    def __len__(self) -> int:
        return len(self._seeds) * sum(map(len, self._variants.values()))

    def run(self) -> Iterator[MissionTrial]:
        sources = {name: self._source_of_faults(name) for name in self._missions} if self._random_faults else {}
        campaigns = {name: Trials(self._missions[name]) for name in dict.fromkeys(sources.values())}
        for seed in self._seeds:
            ordeals = {name: campaign.ordeal(seed) for name, campaign in campaigns.items()}
            for name, variants in self._variants.items():
                source = sources.get(name, "")
                for method, mission in variants.items():
                    report, seconds, note = _rehearsed(mission, seed, ordeals.get(source))
                    yield MissionTrial(name, method, seed, report, seconds, source, note)

    def ranked(self, trials: Sequence[MissionTrial]) -> list[MissionTrial]:
        """A mission has no one cost to rank by."""
        return list(trials)

    def records(self, trials: Sequence[MissionTrial]) -> list[dict[str, object]]:
        return [
            {"mission": each.mission, "method": each.method, "seed": each.seed}
            | {"verdict": each.report.verdict, "served": each.report.served, "faults": len(each.report.faults)}
            | {"faults_of": each.faults_of, **each.figures, **each.task_figures, "note": each.note}
            for each in trials
        ]

    def table(self, trials: Sequence[MissionTrial]) -> list[list[str]]:
        """Means over the seeds. Of the tasks' own figures, it has the first few that are not the same in all."""
        groups: dict[tuple[str, str], list[MissionTrial]] = defaultdict(list)
        for trial in trials:
            groups[trial.mission, trial.method].append(trial)
        of_tasks = [trial.task_figures for trial in trials]
        names = dict.fromkeys(name for figures in of_tasks for name in figures)
        varied = [name for name in names if len({figures.get(name) for figures in of_tasks}) > 1]
        columns = [*(trials[0].figures if trials else ()), *varied[:_MOST_TASK_COLUMNS]]
        rows = [["mission", "method", "safe", "served", "method held", *columns]]
        for key, group in groups.items():
            tallies = zip(*((t.report.verdict == "pass", t.report.served, not t.note) for t in group), strict=True)
            figures = [trial.figures | trial.task_figures for trial in group]
            means = (_mean([each[name] for each in figures if name in each], len(group), name) for name in columns)
            rows.append([*key, *(f"{sum(tally)} of {len(group)}" for tally in tallies), *means])
        return rows

    def _source_of_faults(self, name: str) -> str:
        """Of the missions whose faults could all befall this one, the first with the smallest fleet."""
        own = self._missions[name]
        alike = [other for other, mission in self._missions.items() if _takes_faults_of(own, mission)]
        return min(alike, key=lambda other: len(self._missions[other].vehicles))


def _rehearsed(mission: Mission, seed: int, ordeal: Ordeal | None) -> tuple[RunSummary, float, str]:
    mission, patience = (ordeal.upon(mission), ordeal.patience) if ordeal else (mission, math.inf)
    solver = InlineSolver(mission)
    with staged(mission, seed, None, solver=solver) as (simulation, programs):
        is_stuck = any(now > patience for now in steps(simulation, programs))
        note = solver.first_failure or f"the run was still going at {patience:.0f} s" * is_stuck
        return simulation.report(), solver.seconds, note


def _mean(values: Sequence[float], trials: int, name: str) -> str:
    mean = format(fmean(values), _FORMS.get(name, ".4g")) if values else ""
    return mean + f" (of {len(values)})" * (0 < len(values) < trials)


def _takes_faults_of(mission: Mission, other: Mission) -> bool:
    def work(each: Mission) -> object:
        plain = _with_method(each, "default", solving.KINDS)
        return plain.tasks, plain.events, plain.faults, plain.duration, plain.wind, plain.wind_limit

    def ids(each: Mission) -> set[str]:
        return {*(vehicle.id for vehicle in each.vehicles), *(station.id for station in each.stations)}

    return ids(other) <= ids(mission) and work(other) == work(mission)


def _variants(mission: Mission, methods: Mapping[str, str | Method], kind: str | None) -> dict[str, Mission]:
    """Only the engines that have every method are changed, so that like is compared with like."""
    used = [task.engine for task in mission.all_tasks if task.engine] + [TANKERS_ENGINE] * bool(mission.tankers)
    built_in = {method for method in methods.values() if isinstance(method, str) and not plugins.is_plugin(method)}
    engines = [each for each in dict.fromkeys(used) if kind in (None, each)]
    if not engines:
        raise InputError(f"{mission.name}: it uses no {f'`{kind}` ' if kind else ''}engine, so it has no such methods")
    able = [each for each in engines if built_in <= solving.engine_of(each).methods.keys()]
    if not able:
        choices = "; ".join(f"`{each}` has {', '.join(solving.engine_of(each).methods)}" for each in engines)
        raise InputError(f"{mission.name}: no engine of it has all of {', '.join(sorted(built_in))}; {choices}")
    if len(able) > 1 and any(map(plugins.is_plugin, methods.values())):
        raise InputError(f"{mission.name}: say which `kind` your own method is for, of {', '.join(able)}")
    return {name: _with_method(mission, plugins.keep(method), able) for name, method in methods.items()}


def _with_method(mission: Mission, method: str, engines: Sequence[str]) -> Mission:
    def changed(planned: Planned, engine: str | None) -> Planned:
        return replace(planned, method=method) if engine in engines else planned

    return replace(
        mission,
        tasks=tuple(changed(task, task.engine) for task in mission.tasks),
        tankers=tuple(changed(tanker, TANKERS_ENGINE) for tanker in mission.tankers),
        events=tuple(
            replace(event, task=changed(event.task, event.task.engine)) if isinstance(event, AddTask) else event
            for event in mission.events
        ),
    )
