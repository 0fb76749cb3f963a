"""The site as the agent knows it, from its briefing."""

from collections.abc import Collection

from msgspec import Struct
from msgspec.structs import replace

from roost_agent.drivers.base import Backstop, Needs
from roost_agent.way_in import WayIn
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.ground import ground_of
from roost_protocol.flight.navigator import Navigator
from roost_protocol.flight.vectors import XY
from roost_protocol.links.messages import Briefing

_TERRAIN_AGREES = 30.0  # m; a GPS receiver and a public model of the terrain may each be 15 m off


class Site(Struct, frozen=True):
    briefing: Briefing
    frame: Frame
    navigator: Navigator

    @classmethod
    def of(cls, briefing: Briefing) -> "Site":
        navigator = Navigator(briefing.airframe, briefing.winds, briefing.zones, ground_of(briefing.terrain))
        return cls(briefing, Frame(*briefing.origin), navigator)

    def hearing(self, names: Collection[str]) -> "Site":
        """An agent that hears a crewed aircraft goes by that, and not by the wider strip that is closed for it."""
        rings, navigator = [ring for name, ring in self.briefing.strips if name in names], self.navigator
        if not rings:
            return self
        zones = self.briefing.zones.without(rings)
        return replace(self, navigator=Navigator(navigator.airframe, navigator.winds, zones, navigator.ground))

    def careful(self, pad: XY) -> "Site":
        """Its ways to that pad keep away from the air above the others."""
        return replace(self, navigator=self.navigator.by(WayIn(pad, self.briefing.pads, self.room)))

    @property
    def room(self) -> float:
        """Across, between two routes."""
        return self.briefing.separation.horizontal + 2 * self.briefing.airframe.tube.horizontal

    @property
    def backstop(self) -> Backstop:
        briefing, zones = self.briefing, self.briefing.backstop
        rings = (zones.fence or (), *zones.keep_outs)
        fence, *keep_outs = (tuple(self.frame.to_global(*at) for at in ring) for ring in rings)
        needs = Needs(briefing.airframe, briefing.floor, briefing.ceiling, briefing.return_height, zones)
        return Backstop(fence or None, tuple(keep_outs), needs=needs)

    def terrain_fault(self, ground: float, altitude: float | None) -> str | None:
        """`ground` is that on which the aircraft stands, above the origin's, and `altitude` is its own."""
        terrain = self.briefing.terrain
        if terrain is None or altitude is None or abs(terrain.elevation + ground - altitude) <= _TERRAIN_AGREES:
            return None
        return (
            f"the terrain file puts its pad {terrain.elevation + ground:.0f} m above sea level, and its own altitude "
            f"is about {5 * round(altitude / 5)} m; check the file's place and units, or give the terrain an `offset`"
        )
