"""A run in the terminal: its progress on standard error, and its result in words."""

import logging
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

import msgspec
from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from roost.campaign.outcome import Outcome
from roost.campaign.results import Results
from roost.runs.simulated import Watch
from roost_mission.faults import Fault
from roost_mission.model import Mission
from roost_mission.times import stopwatch
from roost_sim.simulation import Simulation
from roost_sim.summary import Progress, RunSummary

_REDRAW = 0.2  # s of wall time
_ROWS = 16
_CAMPAIGN_LINE = 10.0  # s of wall time between plain lines


@contextmanager
def progress(mission: Mission, *, table: bool, interval: float | None) -> Iterator[Watch]:
    """A terminal gets a live display. Anything else gets a line every `interval` seconds of the mission."""
    console = Console(stderr=True)
    handler = _Notices(console)
    logging.getLogger().addHandler(handler)
    try:
        if console.is_terminal and (table or interval is None):
            with Live(console=console, auto_refresh=False, transient=True) as live:
                yield _redrawing(live, mission, table)
        else:
            yield _printing(console, interval or math.inf)
    finally:
        logging.getLogger().removeHandler(handler)


def summary(report: RunSummary) -> str:
    rows = [("flown", stopwatch(report.ended))]
    rows += [(name, figures.summary()) for name, figures in report.tasks.items()]
    rows += [(name, figures.summary()) for name, figures in report.photos.items()]
    rows += [(name, figures.summary()) for name, figures in report.tankers.items()]
    rows += [("refused", f"{stopwatch(each.t)} {each.event}, {each.reason}") for each in report.refused]
    rows += [
        ("lowest charge", f"{report.lowest_charge:.1%}"),
        ("closest approach", _metres(report.closest_approach)),
        (
            "breaches",
            f"{len(report.breaches)}, with {report.collisions} collisions; {len(report.excused)} more excused",
        ),
        ("served", "no" if not report.served else "until cancelled" if report.cancelled else "yes"),
        ("verdict", report.verdict),
    ]
    for label, breaches in (("breach", report.breaches), ("excused", report.excused)):
        rows += [
            (label, f"{stopwatch(b.t)} {b.rule}, {' and '.join(b.vehicles)}: {b.detail}") for b in breaches[:_ROWS]
        ]
    return _labelled(report.mission, rows)


def trial_summary(mission: Mission, outcome: Outcome) -> str:
    rows = [("fault", _fault(fault)) for fault in outcome.faults]
    rows += [("event", f"{stopwatch(event['at'])} {event['type']}") for event in outcome.events]
    rows += [("aimed at", f"{stopwatch(m.at)} {m.kind}, {' and '.join(m.vehicles[:2])}") for m in outcome.aimed_at]
    overtime = f", with the duration raised to {stopwatch(outcome.overtime)}" if outcome.overtime else ""
    rows += [("service", outcome.service + overtime)]
    rows += [("failed", str(failure)) for failure in outcome.failures[:_ROWS]]
    return _labelled(summary(outcome.report) if outcome.report else mission.name, rows)


@contextmanager
def campaign_progress(results: Results) -> Iterator[Callable[[], None]]:
    """Each failure and each shrunk case gets a line as it comes."""
    console, began = Console(stderr=True), time.monotonic()
    printed, told, earlier = -math.inf, set[str](), results.runs

    def changed() -> None:
        nonlocal printed
        news = [f"seed {seed} fails: {outcome.failures[0]}" for seed, outcome in results.failed.items()]
        news += [f"seed {seed} is shrunk to {_count(len(o.faults), 'fault')}" for seed, o in results.shrunk.items()]
        for line in [line for line in news if line not in told]:
            told.add(line)
            console.print(Text(line, "red"), soft_wrap=True)
        state = _campaign_line(results, results.runs - earlier, time.monotonic() - began)
        if console.is_terminal:
            bar = ProgressBar(len(results.seeds), results.runs, width=60)
            live.update(Group(Text(results.mission, "bold"), bar, Text("\n" + state)), refresh=True)
        elif time.monotonic() >= printed + _CAMPAIGN_LINE:
            printed = time.monotonic()
            console.print(Text(state), soft_wrap=True)

    live = Live(console=console, auto_refresh=False, transient=True)
    with live if console.is_terminal else nullcontext():
        changed()
        yield changed


def campaign_summary(results: Results) -> str:
    rows = [
        ("runs", f"{results.runs} of {len(results.seeds)}" + (", interrupted" if results.interrupted else "")),
        ("faults", str(results.faults.total())),
        ("events", str(results.events.total())),
        ("aimed at", ", ".join(f"{kind} {count}" for kind, count in sorted(results.aimed_at.items())) or "-"),
        ("service", ", ".join(f"{state} {count}" for state, count in sorted(results.service.items())) or "-"),
        ("collisions", str(results.collisions)),
        ("excused breaches", str(results.excused)),
        ("unjudged runs", str(results.service["unjudged"])),
        ("failed", str(len(results.failed))),
    ]
    for seed in sorted(results.failed)[:_ROWS]:
        case = results.shrunk.get(seed, results.failed[seed])
        rows += [(f"seed {seed}", str(case.failures[0]))]
        rows += [("", f"{results.case(seed)}: {_count(len(case.faults), 'fault')}")]
    return _labelled(results.mission, [*rows, ("results", str(results.folder / "runs.csv"))])


def _campaign_line(results: Results, flown: int, elapsed: float) -> str:
    line, left = (
        f"runs {results.runs} of {len(results.seeds)}  failed {len(results.failed)}",
        len(results.seeds) - results.runs,
    )
    if left and flown:
        return f"{line}  about {stopwatch(elapsed * left / flown)} to go"
    return f"{line}  shrunk {len(results.shrunk)}" if results.failed else line


def _labelled(head: str, rows: list[tuple[str, str]]) -> str:
    return "\n".join([head, *(f"  {label:<17} {value}" for label, value in rows)])


def _fault(fault: Fault) -> str:
    fields = msgspec.to_builtins(fault)
    at, kind = fields.pop("at"), fields.pop("type")
    return ", ".join([f"{stopwatch(at)} {kind}", *(f"{name} {value}" for name, value in fields.items())])


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


class _Notices(logging.Handler):
    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console

    def emit(self, record: logging.LogRecord) -> None:
        self._console.print(Text(record.getMessage(), "yellow"), soft_wrap=True)


def _redrawing(live: Live, mission: Mission, table: bool) -> Watch:
    drawn = -math.inf
    total = mission.duration if mission.duration != math.inf else None

    def watch(now: float, simulation: Simulation) -> None:
        nonlocal drawn
        if time.monotonic() - drawn >= _REDRAW:
            drawn, state = time.monotonic(), simulation.progress()
            head = Text(mission.name, "bold"), ProgressBar(total, state.t, width=60), Text("\n" + _line(state))
            live.update(Group(*head, *([_fleet(state)] if table else [])), refresh=True)

    return watch


def _printing(console: Console, interval: float) -> Watch:
    due = interval

    def watch(now: float, simulation: Simulation) -> None:
        nonlocal due
        if now >= due:
            due += interval
            console.print(Text(_line(simulation.progress())), soft_wrap=True)

    return watch


def _line(state: Progress) -> str:
    aloft = sum(vehicle.state in ("air", "docked") for vehicle in state.vehicles.values())
    return (
        f"{stopwatch(state.t)}  aloft {aloft}  reliefs {state.reliefs}  gap {state.gap:.0f} s"
        f"  lowest charge {state.lowest_charge:.0%}  closest {_metres(state.closest_approach)}"
    )


def _fleet(state: Progress) -> Table:
    table = Table("vehicle", "state", "height", "charge", "", box=None)
    for name, vehicle in list(state.vehicles.items())[:_ROWS]:
        bar = ProgressBar(1.0, vehicle.charge, width=20, complete_style="green", finished_style="green")
        table.add_row(Text(name), vehicle.state, f"{vehicle.height:4.0f} m", f"{vehicle.charge:6.0%}", bar)
    if len(state.vehicles) > _ROWS:
        table.caption = f"and {len(state.vehicles) - _ROWS} more"
    return table


def _metres(distance: float | None) -> str:
    return "-" if distance is None else f"{distance:.1f} m"
