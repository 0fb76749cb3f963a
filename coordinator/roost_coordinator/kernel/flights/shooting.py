"""Which photos an order asks for."""

from msgspec.structs import replace

from roost_coordinator.kernel.duty import Shift
from roost_protocol.flight.shoots import Shoot, clipped
from roost_protocol.links.messages import Order


def shoots_for(shift: Shift | None, base: Order | None, now: float, branch: float, absorbs: float) -> tuple[Shoot, ...]:
    """Those of its shift, labelled with the task. Until its branch, a revision also keeps those of its base."""
    until = min(branch, shift.begins) if shift else branch
    kept = clipped((shoot.delayed(absorbs) for shoot in base.shoots), now, until) if base else ()
    if shift is None:
        return tuple(kept)
    placed = (replace(shoot.delayed(shift.delay), label=shift.duty.key[0]) for shoot in shift.duty.shoots)
    return (*kept, *clipped(placed, shift.begins, shift.ends))
