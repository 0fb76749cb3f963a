"""How a task stands, in the words that a live picture and a replay share."""

from collections.abc import Iterator
from typing import NamedTuple

from roost_coordinator.ground.console.alerts import Trouble
from roost_coordinator.ground.console.picture import TaskNow
from roost_coordinator.ground.storage.alarm_record import AlarmKind
from roost_coordinator.kernel.notices import Topic
from roost_mission.judging.judge import Cover, Standing
from roost_mission.model import Task
from roost_mission.presentation import presented
from roost_mission.times import roughly

_GAPS: dict[str, tuple[str, str, AlarmKind]] = {
    "post": ("posts are empty", "Post {name} of {task} is empty", "empty_post"),
    "intruder": ("intruders are not followed", "{name} at {task} is not followed", "not_followed"),
    "customer": ("customers have no escort", "The customer of {task} has no escort", "no_escort"),
    "revisit": ("tasks are overdue", "Part of {task} has gone unseen for too long", "unseen"),
    "call": ("call-outs are late", "The call-out of {task} to {name} is not met in time", "late_response"),
    "readiness": ("tasks have no stand-by", "For {task}, {name}", "no_stand_by"),
}


class Need(NamedTuple):
    trouble: Trouble  # with no action yet, unless none is to be worked out
    task: str
    cover: Cover


def task_now(task: Task, standing: Standing, t: float, *, is_over: bool) -> TaskNow:
    if t < task.start:
        return TaskNow(task.id, True, "waits for the start" if t < 0 else f"starts in {task.start - t:.0f} s")
    if is_over and task.keeps_time:
        return TaskNow(task.id, True, "over")
    return TaskNow(task.id, standing.is_served, presented(task).now(standing), standing.done)


def needs_of(task: str, standing: Standing) -> Iterator[Need]:
    return (Need(trouble, task, cover) for cover in standing.covers for trouble in _troubles(task, cover))


def _troubles(task: str, cover: Cover) -> Iterator[Trouble]:
    name, subject = cover.name, f"{task} {cover.name}"
    if cover.role == "call":
        yield Trouble("call-outs are open", subject, "alarm", f"{task} is called out to {name}", "", alarm="call_out")
    elif cover.role == "intruder":
        yield Trouble("intruders are on site", subject, "warning", f"{name} has crossed {task}", "")
    elif cover.silence:
        text = f"No position of the customer of {task} has come for {roughly(cover.silence)}"
        yield Trouble(
            "customers are not heard", task, "warning", text, "Its aircraft waits where they were last heard."
        )
    if not cover.is_gap:
        return
    gap = Trouble("", subject, "alarm", "", "", repeats=(Topic.UNCOVERED, task))
    kind, text, alarm = _GAPS[cover.role]
    gap = gap._replace(kind=kind, text=text.format(task=task, name=name), alarm=alarm)
    yield gap if cover.role in ("post", "intruder", "call") else gap._replace(subject=task)
