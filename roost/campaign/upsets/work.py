"""Upsets in the work that is asked for."""

import math
from collections.abc import Iterator
from functools import partial
from random import Random

from roost.campaign.upsets.occasion import LATEST, Occasion, TaskUpsets, Upset, Written, circle
from roost_mission import kinds
from roost_mission.judging.judge import cancelled_at
from roost_mission.model import Mission, Task, TaskPriority

_MOST_CALL_OUTS = 4


def call_outs(mission: Mission, random: Random, length: float) -> Iterator[Written]:
    for task in (task for task in mission.tasks if task.called_by):
        last = min(LATEST * length, cancelled_at(mission, task) - 1)
        on_duty = [each for each in (mission.periods(task) if task.when else [(task.start, last)]) if each[0] < last]
        for _ in range(random.randint(1, _MOST_CALL_OUTS) if on_duty else 0):
            begins, ends = random.choice(on_duty)
            at, site = math.ceil(random.uniform(begins, min(ends - 1, last))), random.randrange(len(task.shape.points))
            yield {"at": at, "type": task.called_by, "task": task.id, "site": task.shape.address(site)}


def steering(occasion: Occasion) -> Iterator[Written]:
    if whole := [task for task in occasion.mission.tasks if task.puts_first and not task.shape.holes]:
        task = occasion.random.choice(whole)
        yield occasion.first(str(task.puts_first), task=task.id, area=circle(occasion.random.choice(task.shape.points)))


def others(mission: Mission) -> list[Upset]:
    tasks = [task for task in mission.all_tasks if kinds.has_part(task.kind, "upsets")]
    parts: list[TaskUpsets[Task]] = [kinds.part(task.kind, "upsets", TaskUpsets)(task) for task in tasks]
    return [_change_of_mind, partial(_passing_task, parts), *(upset for part in parts for upset in part.own())]


def _change_of_mind(occasion: Occasion) -> Iterator[Written]:
    if occasion.mission.tasks and not occasion.has(TaskPriority):
        task = occasion.random.choice(occasion.mission.tasks)
        yield occasion.first("task_priority", task=task.id, priority=task.priority + occasion.random.choice([-9, 9]))
        yield occasion.last("task_priority", task=task.id, priority=task.priority)


def _passing_task(parts: list[TaskUpsets[Task]], occasion: Occasion) -> Iterator[Written]:
    if parts and (keys := (part := occasion.random.choice(parts)).another(occasion)):
        like = part.task
        priority = like.priority + occasion.random.randint(-1, 1)
        task = {"kind": like.kind, "id": "extra", "altitude": like.altitude, "priority": priority, **keys}
        yield occasion.first("add_task", task=task)
        yield occasion.last("cancel_task", task="extra")
