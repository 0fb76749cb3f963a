"""How a kind of task is put into words, and drawn by an operator. The console, a replay and the report share it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, Generic, Literal, NamedTuple

from msgspec import Struct

from roost_mission import kinds
from roost_mission.judging.judge import Spec, Standing
from roost_mission.judging.judges import PeriodsFigures
from roost_mission.model import Task
from roost_mission.times import Clock
from roost_protocol.flight.vectors import XY


class Input(Struct, frozen=True):
    """A field of a tool's form."""

    key: str
    label: str
    value: float | None = None  # None: it may be left empty
    takes: Literal["number", "text", "minutes", "minutes from now", "yes or no"] = "number"
    hint: str = ""


class Tool(Struct, frozen=True):
    """With which the console draws a new task, or an event for one."""

    label: str
    draws: Literal["point", "points", "line", "loop", "area"]
    key: str  # that takes the drawing
    inputs: tuple[Input, ...] = ()
    event: str = "add_task"
    noun: str = ""  # by default its label
    icon: str = "path"
    tone: Literal["info", "warning", "subject"] = "info"
    kind: str = ""  # this and the next are filled in for the console
    repeats: bool = False  # its task takes `when`
    outlasts: bool = False  # its task, if that is cancelled


class Graded(NamedTuple):
    points: tuple[XY, ...]
    share: float  # the longest time unseen, over the time allowed


class Table(NamedTuple):
    title: str
    lead: str
    columns: dict[str, Literal["name", "number"]]  # by their headings
    rows: Sequence[Sequence[str]]


class Presentation(ABC, Generic[Spec]):
    doing: ClassVar[str] = "Working on"  # an aircraft, before the task's id
    tools: ClassVar[tuple[Tool, ...]] = ()

    def __init__(self, task: Spec) -> None:
        self.task = task

    @abstractmethod
    def asked(self) -> str:
        """Such as "Hold 3 posts"."""

    @abstractmethod
    def now(self, standing: Standing) -> str:
        """Such as "2 of 3 posts held"."""

    @abstractmethod
    def result(self, figures: Any, clock: Clock) -> Iterator[str]:
        """Sentences, from its judge's figures."""

    def graded(self, figures: Any) -> Sequence[Graded]:
        """Its line in stretches, for the report's map."""
        return ()

    def tables(self, figures: Any) -> Sequence[Table]:
        """For the report, below that of the tasks."""
        return ()


def presentation_of(kind: str) -> type[Presentation[Task]]:
    found: type[Presentation[Task]] = kinds.part(kind, "presentation", Presentation)
    return found


def presented(task: Task) -> Presentation[Task]:
    return (_InPeriods if task.when else presentation_of(task.kind))(task)


class _InPeriods(Presentation[Task]):
    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self._each = presentation_of(task.kind)(task)

    def asked(self) -> str:
        return f"{self._each.asked()}, {listed([str(hours) for hours in self.task.when])}"

    def now(self, standing: Standing) -> str:
        if standing.off_until is None:
            return self._each.now(standing)
        return f"off duty until {standing.off_until}" if standing.off_until else "off duty"

    def result(self, figures: PeriodsFigures, clock: Clock) -> Iterator[str]:
        yield f"Served in {figures.served_in} of {counted(len(figures.periods), 'period')}."
        if period := figures.worst:
            yield f"The worst began at {clock.at(period.begins)}."
            yield from self._each.result(period.figures, clock)

    def graded(self, figures: PeriodsFigures) -> Sequence[Graded]:
        by_period = [self._each.graded(each.figures) for each in figures.periods]
        return [max(alike, key=lambda each: each.share) for alike in zip(*by_period, strict=True)]


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(names: Sequence[str], most: int = 6) -> str:
    shown = [*names[: most - 1], f"{len(names) - most + 1} more"] if len(names) > most else list(names)
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))
