"""What an operator has laid on the fleet. Restraints add up, and the strictest rules until it is itself lifted."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from roost_mission.model import ClearSky, Event, FleetEvent, Hold, LandNow, Recall, Resume

Kind = Literal["hold", "recall", "land"]

_KINDS: dict[type, Kind] = {Hold: "hold", Recall: "recall", LandNow: "land"}
_STRICTNESS: dict[Kind, int] = {"hold": 0, "recall": 1, "land": 2}


class Restraint(NamedTuple):
    kind: Kind
    is_fleet_wide: bool
    site: str | None = None  # at which to land


class Restraints:
    """A `resume` lifts the latest of those that it is for, and any milder one. Only one for all opens the sky."""

    def __init__(self, vehicles: Iterable[str], lowest_lid: float = 0.0) -> None:
        """A sky that is closed above less than `lowest_lid` leaves no room to fly in."""
        self.sky: ClearSky | None = None
        self._lowest_lid = lowest_lid
        self._laid: dict[str, list[Restraint]] = {name: [] for name in vehicles}  # the latest last
        self._on_all: list[Kind | None] = []  # likewise; None stands for the sky

    @property
    def lid(self) -> float | None:
        """The height under which work goes on, while the sky is closed above it."""
        height = self.sky.below if self.sky else None
        return height if height is not None and height >= self._lowest_lid else None

    @property
    def grounds_all(self) -> bool:
        return self.sky is not None and self.lid is None

    def add(self, vehicle: str) -> None:
        """It comes under those that were laid on all."""
        self._laid[vehicle] = [Restraint(kind, True) for kind in self._on_all if kind]

    def on(self, vehicle: str) -> Restraint | None:
        by_the_sky = [Restraint("recall", True)] * self.grounds_all
        return max([*reversed(self._laid[vehicle]), *by_the_sky], key=lambda each: _STRICTNESS[each.kind], default=None)

    def has_its_own(self, vehicle: str) -> bool:
        """Any that a `resume` for it alone would lift."""
        return bool(self._laid[vehicle])

    def apply(self, event: Event) -> None:
        if isinstance(event, ClearSky):
            self.sky = event
            self._note_on_all(None)
        elif isinstance(event, Resume):
            self._lift(event.vehicle)
        elif isinstance(event, FleetEvent):
            new = Restraint(_KINDS[type(event)], event.vehicle is None, getattr(event, "site", None))
            for name in self._named(event.vehicle):
                self._laid[name] = [*(each for each in self._laid[name] if each[:2] != new[:2]), new]
            if new.is_fleet_wide:
                self._note_on_all(new.kind)

    def _named(self, vehicle: str | None) -> list[str]:
        return [name for name in self._laid if vehicle in (None, name)]

    def _note_on_all(self, kind: Kind | None) -> None:
        self._on_all = [*(each for each in self._on_all if each != kind), kind]

    def _lift(self, vehicle: str | None) -> None:
        if vehicle is not None or not self._on_all:
            for name in self._named(vehicle):
                laid = self._laid[name]
                self._laid[name] = [each for each in laid if _outlasts(each.kind, laid[-1].kind)]
        elif (latest := self._on_all.pop()) is None:
            self.sky = None
        else:
            self._on_all = [each for each in self._on_all if each is None or _outlasts(each, latest)]
            for name, laid in self._laid.items():
                self._laid[name] = [each for each in laid if not each.is_fleet_wide or _outlasts(each.kind, latest)]


def _outlasts(kind: Kind, lifted: Kind) -> bool:
    return _STRICTNESS[kind] > _STRICTNESS[lifted]
