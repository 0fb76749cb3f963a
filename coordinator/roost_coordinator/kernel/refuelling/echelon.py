"""Keeps the members in the order of the line. Each moves only into a place that is known to be free."""

from functools import partial
from itertools import takewhile

from roost_coordinator.kernel.refuelling.formation import DOCK, Formation, Place
from roost_coordinator.kernel.refuelling.member import Member


class Echelon:
    def __init__(self, formation: Formation) -> None:
        self.line: list[Member] = []  # front first
        self.docked: Member | None = None
        self.passing: Member | None = None  # on its way to its place in the line, by the lane below
        self._formation = formation

    @property
    def members(self) -> list[Member]:
        return [self.docked, *self.line] if self.docked else self.line[:]

    def free_slot(self) -> int | None:
        """At the back."""
        slot = max([len(self.line), *(max(member.place.slot, member.goal.slot) + 1 for member in self.line)])
        return slot if slot < self._formation.slots else None

    def arrived(self, now: float) -> list[Member]:
        """The front of the line, up to the first that is still on its way or out of touch."""
        present = [member.arrives <= now and member.aircraft.in_touch(now) for member in self.line]
        return self.line[: [*present, False].index(False)]

    def remove(self, member: Member) -> None:
        self.line = [other for other in self.line if other is not member]
        self.docked = None if self.docked is member else self.docked
        self.passing = None if self.passing is member else self.passing

    def in_order(self, now: float, count: int) -> bool:
        """Whether nobody is passing, and the first few have come to rest in their slots."""
        front = enumerate(self.line[:count])
        return not self.passing and all(
            m.place == Place(slot) and m.settled_at <= now and m.is_still(now) for slot, m in front
        )

    def shuffle(self, member: Member, slot: int) -> None:
        self.line.remove(member)
        self.line.insert(slot, member)
        self.passing = member

    def advance(self, now: float, *, may_dock: bool) -> None:
        if self.line and self.line[0].place.slot == DOCK:
            self.docked = self.line.pop(0)
        for slot, member in enumerate(self.line):
            if not member.can_move(now):
                continue
            if member is self.passing:
                self._pass(now, member, slot)
            else:
                self._close_up(now, member, DOCK if slot == 0 and may_dock and not self.passing else slot)

    def _pass(self, now: float, member: Member, slot: int) -> None:
        place = member.place
        if place == Place(slot):
            self.passing = member if member.settled_at + 2.0 > now else None
        elif not place.below:
            member.go(now, Place(place.slot, below=True), Place(slot, below=True))
        elif place.slot != slot:
            member.go(now, Place(slot, below=True))
        elif self._is_free(now, slot):
            member.go(now, Place(slot))

    def _close_up(self, now: float, member: Member, slot: int) -> None:
        """As far towards the slot as the way is free."""
        step = 1 if slot > member.place.slot else -1
        if way := list(takewhile(partial(self._is_free, now), range(member.place.slot + step, slot + step, step))):
            member.go(now, Place(way[-1]))

    def _is_free(self, now: float, slot: int) -> bool:
        return not any(other.takes_up(now, Place(slot)) for other in self.members)
