"""One module for each kind of task."""

from roost_coordinator.tasks.base import Task
from roost_coordinator.tasks.perimeter import PerimeterTask
from roost_coordinator.view import View
from roost_mission import model


def create(spec: model.Task, view: View) -> Task:
    return PerimeterTask(spec, view)
