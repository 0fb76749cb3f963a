"""For the kinds of task that take photos by distance: whether a camera can keep up, and who is to fly."""

from collections.abc import Sequence

from msgspec.structs import replace

from roost_coordinator.kernel.duty import Duty
from roost_coordinator.kernel.view import View
from roost_protocol.flight.shoots import LEAST_INTERVAL


def too_close(every: float, view: View) -> str | None:
    speed = min(aircraft.navigator.cruise for aircraft in view.fleet.values())
    if every >= speed * LEAST_INTERVAL:
        return None
    return (
        f"at {speed:.1f} m/s, a photo every {every:g} m is more than one a second; "
        "raise `photo_every`, or lower the fleet's `speed`"
    )


def kept_from_dead_cameras(duties: Sequence[Duty], priority: int, view: View) -> list[Duty]:
    """While some cameras are dead and others not, each duty names one of the others, the soonest ready first."""
    spare = view.spare(priority, can_wait=True)
    sound = view.photographers(spare)
    if len(sound) == len(spare):
        return list(duties)
    soonest = sorted(sound, key=sound.__getitem__)
    return [replace(duty, vehicle=each.id, exclusive=True) for duty, each in zip(duties, soonest, strict=False)]
