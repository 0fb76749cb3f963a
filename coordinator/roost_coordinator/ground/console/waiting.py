"""Why work that can wait has no aircraft, and until when."""

import math

from roost_coordinator.ground.operating import preflight
from roost_coordinator.kernel.core import CoordinatorCore
from roost_mission.model import Task
from roost_mission.presentation import listed
from roost_mission.times import roughly


def why_it_waits(task: Task, core: CoordinatorCore, now: float) -> str:
    fleet, ready = core.fleet.values(), core.site.stations.ready
    if not ready:
        causes = (cause for aircraft in fleet if aircraft.in_service for cause in preflight.waits(aircraft, core, now))
        return f"No aircraft can launch: {next(causes, 'none is fit to')}."
    rank = task.priority, False, 0
    ahead = {aircraft: duty.key[0] for aircraft, duty in core.claims.items() if duty.rank > rank}
    if free := [t for aircraft, t in ready.items() if aircraft not in ahead]:
        if (wait := min(free) - now) >= 1:
            return f"The next aircraft is ready in {roughly(wait)}."
        return "No aircraft has a clear way there and back within its charge."
    ends = core.site.mission.duration or math.inf
    is_endless = all(planner and planner.endless for planner in map(core.agenda.planner_of, ahead.values()))
    until = f"for {roughly(ends - now)} more" if is_endless and ends < math.inf else "until that is over"
    names = listed(sorted({name for name in ahead.values() if name}))
    return f"Every aircraft is kept for {names} {until}. With a higher priority it would have the next one."
