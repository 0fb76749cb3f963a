"""What a live picture and a replay both say of aircraft and tankers."""

from roost_coordinator.ground.console.alerts import Trouble
from roost_coordinator.ground.console.picture import Level

PILOTED = "is flown by a pilot or a failsafe"


def queued(count: int) -> str:
    return f"{count or 'nobody'} in the queue"


def about(vehicle: str, of_several: str, level: Level, text: str, action: str, patience: float = 0.0) -> Trouble:
    return Trouble(f"aircraft {of_several}", vehicle, level, f"{vehicle} {text}", action, vehicle, patience)
