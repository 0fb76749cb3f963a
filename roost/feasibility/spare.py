"""Whether a dry run that failed had aircraft to spare all along, so that it did not fail for want of them."""

from collections import Counter
from collections.abc import Iterable, Sequence

from roost_mission.model import Vehicle

_AMPLE, _AMPLE_SHARE = 16, 0.2  # in all, and of each kind


def kind_of(vehicle: Vehicle) -> object:
    """Those of one kind can stand in for each other."""
    return vehicle.station, vehicle.airframe, vehicle.tanker, vehicle.carries


class Spare:
    def __init__(self, fleet: Sequence[Vehicle]) -> None:
        kinds: dict[object, int] = {}
        self._kinds = {vehicle.id: kinds.setdefault(kind_of(vehicle), len(kinds)) for vehicle in fleet}
        self._sizes = Counter(self._kinds.values())
        self.least = len(fleet) if len(fleet) >= _AMPLE else 0  # at any time; 0 once there were not plenty

    def note(self, idle: Iterable[str]) -> None:
        """Those that stand charged, and that any duty could have."""
        counts = Counter(self._kinds[name] for name in idle if name in self._kinds)
        total = counts.total()
        is_ample = total >= _AMPLE and all(counts[kind] >= _AMPLE_SHARE * size for kind, size in self._sizes.items())
        self.least = min(self.least, total) if is_ample else 0
