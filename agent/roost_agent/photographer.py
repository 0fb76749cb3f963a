"""Takes the photos that an order asks for, and keeps each capture until the coordinator has it on disk."""

import math
from collections.abc import Iterator

from msgspec import Struct
from msgspec.structs import replace

from roost_agent.drivers.base import Exposure
from roost_protocol.clock import TICK
from roost_protocol.flight.shoots import Shot, shots
from roost_protocol.flight.vectors import Vec, across
from roost_protocol.links.messages import NO_ORDER, Capture, CaptureId, Order, OrderId, is_after

PATIENCE = 2.0  # s for a photo to be confirmed
MOST_TRIES = 3  # at one spot

_KEPT = 10_000
_PER_REPORT = 8
_PER_REPORT_UNANSWERED = 2
_ON_THE_SPOT = 2.0  # m
_TIME_TO_AIM = 5.0  # s


class Album(Struct, frozen=True):
    """All that must outlive a restart."""

    captures: tuple[Capture, ...] = ()  # not yet acknowledged
    count: int = 0  # ever made
    order: OrderId = NO_ORDER
    until: float | None = None  # the time of that order's route up to which no photo is owed


class _Pending(Struct, frozen=True):
    capture: Capture  # as it stands if nothing confirms it
    shot: Shot
    given_up_at: float  # by the agent's clock


class Photographer:
    def __init__(self, album: Album) -> None:
        self.album = album  # a new object whenever it changes
        self._order: Order | None = None
        self._shots: Iterator[Shot] = iter(())
        self._next: Shot | None = None
        self._pending: _Pending | None = None
        self._tries = 0

    @property
    def wanted(self) -> int | None:
        """The number of the photo that the camera is to take."""
        return self._pending.capture.id[2] if self._pending else None

    def follow(self, order: Order) -> None:
        """A revision goes on where the order that it revises had got to."""
        last, until, pending = self.album.order, self.album.until, self._pending
        if pending and pending.shot is self._next:
            last, until = pending.capture.id[:2], pending.shot.until
        if until is not None and last != order.id:
            until = until + order.absorbs if last == order.base else None
            self.album = replace(self.album, order=order.id, until=until)
        since = -math.inf if until is None else until
        self._order, self._shots = order, shots(order.shoots, order.route, since) if order.route else iter(())
        self._advance()

    def is_near_work(self, on_route: float) -> bool:
        shoots = self._order.shoots if self._order else ()
        return bool(shoots) and shoots[0].begins - _TIME_TO_AIM <= on_route <= shoots[-1].ends + PATIENCE

    def work(self, now: float, t: float, on_route: float, position: Vec | None) -> None:
        """Once a tick, while the aircraft is steered along its order's route."""
        order = self._order
        if self._pending or order is None or order.route is None:
            return
        while (shot := self._next) and on_route > shot.until:
            if not self._tries:
                self._file(self._capture(order, shot, t, order.route.position(shot.at)))
            self._pass(shot)
        if shot is None or position is None or on_route + TICK / 2 < shot.at:
            return
        if shot.stretch or across(position, order.route.position(shot.at)) <= _ON_THE_SPOT:
            self._tries += 1
            self._pending = _Pending(self._capture(order, shot, t, position), shot, now + PATIENCE)

    def settle(self, now: float, exposure: Exposure | None, place: Vec | None) -> None:
        """`exposure` is the driver's latest, and `place` where on the site that was."""
        if (pending := self._pending) is None:
            return
        capture = pending.capture
        if exposure and exposure.number == capture.id[2]:
            capture = replace(
                capture,
                position=place or capture.position,
                taken=exposure.taken,
                altitude=exposure.altitude if place else None,
                heading=exposure.heading,
                index=exposure.index,
                file=exposure.file,
            )
        elif now < pending.given_up_at:
            return
        self._pending = None
        is_done = capture.taken or pending.shot.stretch is not None or self._tries >= MOST_TRIES
        if is_done and pending.shot is self._next:
            self._pass(pending.shot)
        self._file(capture)

    def acknowledge(self, until: CaptureId) -> None:
        captures = self.album.captures
        if captures and not is_after(captures[0].id, until):
            self.album = replace(self.album, captures=tuple(each for each in captures if is_after(each.id, until)))

    def oldest(self, *, answered: bool) -> tuple[Capture, ...]:
        """Few while answers lag, as with the trail."""
        return self.album.captures[: _PER_REPORT if answered else _PER_REPORT_UNANSWERED]

    def _pass(self, shot: Shot) -> None:
        self.album = replace(self.album, order=self._order.id if self._order else NO_ORDER, until=shot.until)
        self._advance()

    def _advance(self) -> None:
        self._next, self._tries = next(self._shots, None), 0

    def _capture(self, order: Order, shot: Shot, t: float, position: Vec) -> Capture:
        number, shoot = self.album.count + 1, shot.shoot
        return Capture((*order.id, number), t, position, shoot.label, shoot.site, shot.stretch, shot.outermost)

    def _file(self, capture: Capture) -> None:
        self.album = replace(self.album, captures=(*self.album.captures[1 - _KEPT :], capture), count=capture.id[2])
