"""How a kind of task is put into words, and drawn by an operator. The console, a replay and the report share it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, Generic, Literal

from msgspec import Struct

from roost_mission import kinds
from roost_mission.judging.judge import Spec, Standing
from roost_mission.model import Task
from roost_mission.times import Clock


class Input(Struct, frozen=True):
    """A field of a tool's form."""

    key: str
    label: str
    value: float | None = None  # None: it may be left empty
    takes: Literal["number", "text", "minutes from now"] = "number"
    hint: str = ""


class Tool(Struct, frozen=True):
    """With which the console draws a new task, or an event for one."""

    label: str
    draws: Literal["point", "line", "area"]
    key: str  # that takes the drawing
    inputs: tuple[Input, ...] = ()
    event: str = "add_task"
    noun: str = ""  # by default its label
    icon: str = "path"
    tone: Literal["info", "warning", "subject"] = "info"
    kind: str = ""
    outlasts: bool = False  # its task, if that is cancelled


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


def presentation_of(kind: str) -> type[Presentation[Task]]:
    found: type[Presentation[Task]] = kinds.part(kind, "presentation", Presentation)
    return found


def presented(task: Task) -> Presentation[Task]:
    return presentation_of(task.kind)(task)


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(names: Sequence[str], most: int = 6) -> str:
    shown = [*names[: most - 1], f"{len(names) - most + 1} more"] if len(names) > most else list(names)
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))
