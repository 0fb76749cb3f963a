"""The watch for each kind of task."""

from roost_mission.model import Escort, Mission, Perimeter, Search, Task, Visit
from roost_sim.watches.base import Watch
from roost_sim.watches.escort import EscortWatch
from roost_sim.watches.perimeter import PerimeterWatch
from roost_sim.watches.visit import VisitWatch
from roost_sim.world.subjects import Subjects


def watch_for(mission: Mission, task: Task, subjects: Subjects) -> Watch:
    match task:
        case Perimeter():
            return PerimeterWatch(mission, task, subjects.intruders)
        case Escort():
            return EscortWatch(mission, task, subjects.customers[task.id])
        case Visit():
            return VisitWatch(mission, task)
        case Search():
            from roost_sim.watches.search import SearchWatch

            return SearchWatch(mission, task)
