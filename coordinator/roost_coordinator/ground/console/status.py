"""How a task stands, in the words that a live picture and a replay share."""

from collections.abc import Iterator
from typing import NamedTuple

from roost_coordinator.ground.console.alerts import Trouble
from roost_coordinator.ground.console.picture import TaskNow
from roost_coordinator.kernel.notices import Topic
from roost_mission.judging.judge import Cover, Standing
from roost_mission.model import Task
from roost_mission.presentation import presented
from roost_mission.times import roughly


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
    if cover.role == "intruder":
        yield Trouble("intruders are on site", subject, "warning", f"{name} has crossed {task}", "")
    elif cover.silence:
        text = f"No position of the customer of {task} has come for {roughly(cover.silence)}"
        yield Trouble(
            "customers are not heard", task, "warning", text, "Its aircraft waits where they were last heard."
        )
    if not cover.is_gap:
        return
    gap = Trouble("", subject, "alarm", "", "", repeats=(Topic.UNCOVERED, task))
    if cover.role == "post":
        yield gap._replace(kind="posts are empty", text=f"Post {name} of {task} is empty", alarm="empty_post")
    elif cover.role == "intruder":
        yield gap._replace(
            kind="intruders are not followed", text=f"{name} at {task} is not followed", alarm="not_followed"
        )
    else:
        text = f"The customer of {task} has no escort"
        yield gap._replace(kind="customers have no escort", subject=task, text=text, alarm="no_escort")
