"""Events. None is built yet, so each is refused by its type."""

from roost_mission.schema.entry import Entry, Reader
from roost_mission.schema.values import tagged

_PLANNED = (
    *("add_task", "cancel_task", "intruder", "reroute", "keep_out", "hazard", "refuel", "leave_queue", "priority"),
    *("hold", "resume", "recall", "land", "handback", "ready", "release", "out_of_service", "in_service"),
)

event: Reader[Entry] = tagged("type", "event type", {}, _PLANNED)
