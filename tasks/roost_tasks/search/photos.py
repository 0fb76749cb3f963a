"""What taking photos adds to a search: the shoots of a flight, who may fly it, and when to give up."""

from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from roost_coordinator.kernel.duty import Duty
from roost_coordinator.kernel.view import View
from roost_protocol.flight.shoots import LEAST_INTERVAL, Shoot
from roost_tasks.search.sweeps import Sweep

_SHORTEST_SHOOT = 1.0  # s; a stroke may be a mere point


def too_close(every: float, view: View) -> str | None:
    speed = min(aircraft.navigator.cruise for aircraft in view.fleet.values())
    if every >= speed * LEAST_INTERVAL:
        return None
    return (
        f"at {speed:.1f} m/s, a photo every {every:g} m is more than one a second; "
        "raise `photo_every`, or lower the fleet's `speed`"
    )


def shoots_of(sweep: Sweep, every: float, begins: float) -> Iterator[Shoot]:
    for first, last in sweep.times():
        yield Shoot(first, max(last, first + _SHORTEST_SHOOT), every).delayed(begins)


def kept_from_dead_cameras(duties: Sequence[Duty], priority: int, view: View) -> list[Duty]:
    """While some cameras are dead and others not, each duty names one of the others, the soonest ready first."""
    spare = view.spare(priority, can_wait=True)
    sound = view.photographers(spare)
    if len(sound) == len(spare):
        return list(duties)
    soonest = sorted(sound, key=sound.__getitem__)
    return [replace(duty, vehicle=each.id, exclusive=True) for duty, each in zip(duties, soonest, strict=False)]
