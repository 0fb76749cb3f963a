"""ArduCopter's fences: a ceiling, a circle round home, and the uploaded shapes."""

from collections.abc import Mapping

from pymavlink.dialects.v20 import all as mavlink

from roost_protocol.flight.vectors import Vec, across
from roost_sim.autopilot.copter_flight import CopterFlight, Mode
from roost_sim.autopilot.uploads import Uploads

_CEILING, _CIRCLE, _SHAPES = 1, 2, 4  # bits of FENCE_TYPE
_ACTIONS: dict[float, Mode | None] = {0: None, 2: Mode.LAND, 4: Mode.BRAKE, 5: Mode.LAND}  # any other returns
_GIVE_UP = 100.0  # m outside, beyond which it lands where it is
_BACKUP = 20.0  # m farther out, where a breach that goes on counts anew


class CopterFence:
    def __init__(self, flight: CopterFlight, uploads: Uploads) -> None:
        self._flight, self._uploads = flight, uploads
        self._settings: Mapping[str, float] = {}
        self._latched = self._types = 0
        self._tolerated = 0.0
        self._breaches, self._breach_time = 0, 0.0

    def tune(self, settings: Mapping[str, float]) -> None:
        """The kinds that act are latched as FENCE_ENABLE changes. A later FENCE_TYPE can only take from them."""
        changed, self._settings = settings["FENCE_ENABLE"] != self._settings.get("FENCE_ENABLE"), settings
        if changed:
            self._latched = int(settings["FENCE_TYPE"]) if settings["FENCE_ENABLE"] else 0
        self._follow_latch()

    def switch(self, *, on: bool, kinds: int) -> None:
        """No `kinds` means all."""
        kinds = (kinds or -1) & int(self._settings["FENCE_TYPE"])
        self._latched = self._latched | kinds if on else self._latched & ~kinds
        self._follow_latch()

    @property
    def enabled(self) -> bool:
        return bool(self._types)

    @property
    def present(self) -> bool:
        kinds = int(self._settings["FENCE_TYPE"])
        return bool(kinds & (_CEILING | _CIRCLE) or (kinds & _SHAPES and self._uploads.fence.shapes))

    @property
    def is_breached(self) -> bool:
        return self.enabled and self._tolerated > 0

    def trespass(self, point: Vec) -> float:
        if not self.enabled:
            return 0.0
        worst = self._uploads.fence.trespass(point[0], point[1]) if self._types & _SHAPES else 0.0
        if self._types & _CIRCLE:
            worst = max(worst, across(point, self._flight.home) - self._settings["FENCE_RADIUS"])
        return max(worst, self._over_ceiling(point)) if self._types & _CEILING else worst

    def action(self, position: Vec, now: float) -> Mode | None:
        """The mode that a new breach calls for."""
        outside = self.trespass(position)
        if not outside:
            self._tolerated = 0.0
        if outside <= self._tolerated:
            return None
        self._tolerated = outside + _BACKUP
        self._breaches, self._breach_time = self._breaches + 1, now
        mode = _ACTIONS.get(self._settings["FENCE_ACTION"], Mode.RTL)
        return Mode.LAND if mode and outside > _GIVE_UP else mode

    def status(self, position: Vec, now: float) -> mavlink.MAVLink_message | None:
        if not self.enabled:
            return None
        breached, kind = self.trespass(position) > 0, mavlink.FENCE_BREACH_NONE
        if breached:
            too_high = self._types & _CEILING and self._over_ceiling(position) > 0
            kind = mavlink.FENCE_BREACH_MAXALT if too_high else mavlink.FENCE_BREACH_BOUNDARY
        when = int(self._breach_time * 1000) & 0xFFFFFFFF
        return mavlink.MAVLink_fence_status_message(int(breached), self._breaches & 0xFFFF, kind, when)

    def _follow_latch(self) -> None:
        self._types = self._latched & int(self._settings["FENCE_TYPE"])
        self._flight.heeds_polygons = bool(self._types & _SHAPES)

    def _over_ceiling(self, point: Vec) -> float:
        return point[2] - self._flight.home[2] - self._settings["FENCE_ALT_MAX"]
