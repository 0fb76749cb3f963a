"""A mission as the rest of roost sees it: checked, in SI units, and in metres from its origin."""

import math
from typing import Literal

from msgspec import Struct, field

from roost_protocol.config import REPORT_EVERY, SEPARATION, Airframe, Extent
from roost_protocol.terrain import Terrain
from roost_protocol.vectors import XY
from roost_protocol.zones import SKY, Hazard, Ring, Slab, Zones


class ChartedZone(Struct, frozen=True):
    """A keep-out from a file, as far as it can touch the site. Its heights are above the ground."""

    name: str
    ring: Ring
    above: float | None = None
    below: float | None = None
    times: str = ""  # as the file gives them; it is kept out of at all times
    wants_elevation: bool = False  # its floor is given above the sea, and may be higher than is assumed


class Airspace(Struct, frozen=True):
    zones: Zones = Zones()
    floor: float = 20.0
    ceiling: float = 120.0
    separation: Extent = SEPARATION
    charted: tuple[ChartedZone, ...] = ()  # they are among its zones, or the events at time 0


class StatedWind(Struct, frozen=True):
    speed: float
    bearing: float  # degrees from north, that it comes from
    gusts: float  # its speed at their peak


class Station(Struct, frozen=True):
    id: str
    at: XY
    pads: tuple[XY, ...]
    chargers: int
    full_charge: float
    setup: float = 0.0
    service: Literal["automatic", "manual"] = "automatic"  # manual: each launch waits for a person's `ready`
    packs: int | None = None  # all that it has, those in its aircraft too; None: aircraft charge on their pads
    crew: int | None = None  # services at once; None: any number
    cooling: float = 0.0  # before a used pack may go on a charger
    dock: str | None = None  # its URL


class LandingSite(Struct, frozen=True):
    """For one aircraft, in an emergency."""

    id: str
    at: XY


class Tanker(Struct, frozen=True):
    id: str
    track: tuple[XY, ...]  # a loop: from its last point it goes back to its first, where it is at time 0
    altitude: float
    speed: float
    service: float  # seconds for one fill
    method: str = "default"  # of the `refuel` engine


class Battery(Struct, frozen=True):
    """How the simulated world makes a vehicle's packs."""

    gauge: Literal["counted", "voltage"] = "counted"
    wear: float = 0.04  # the share of a new pack's capacity that the most worn one has lost


class Burden(Struct, frozen=True):
    """What the mission states, before roost allows for it. The simulated world has its own physics for these."""

    endurance: float
    weight: float = 1.0  # times its weight with no payload
    temperature: float | None = None


class Vehicle(Struct, frozen=True):
    id: str
    station: str
    pad: int  # where it starts: an index into its station's pads
    airframe: Airframe
    charge: float = 1.0
    firmware: Literal["ardupilot", "px4"] = "ardupilot"
    tanker: str | None = None
    priority: float = 1.0  # its weight in the tanker's queue
    video: str | None = None  # a URL
    battery: Battery | None = None  # None: the usual one, or in a campaign any
    burden: Burden | None = None


class BaseTask(Struct, frozen=True, kw_only=True, tag_field="kind"):
    id: str
    altitude: float
    priority: int = 0
    start: float = 0.0
    method: str = "default"


class Perimeter(BaseTask, frozen=True, tag="perimeter"):
    posts: tuple[XY, ...]  # in order round the ring
    shifts: Literal["longest", "shortest"] = "longest"
    watch: tuple[XY | None, ...] = ()  # what each post's camera is aimed at; empty if none is
    drop_order: tuple[int, ...] = ()  # indices of the posts to give up when aircraft are short, the first one first


class Escort(BaseTask, frozen=True, tag="escort"):
    track: tuple[XY, ...]  # the customer sets off from its first point at `start`
    speed: float
    live: bool = False  # the coordinator goes by `Position` events, and knows only the track's first point

    @property
    def is_tracked(self) -> bool:
        """A live customer may have only a place to be met at."""
        return len(set(self.track)) > 1


class Visit(BaseTask, frozen=True, tag="visit"):
    sites: tuple[XY, ...]
    dwell: float = 0.0
    max_sites: int | None = None  # in one flight
    every: float | None = None  # a new round begins this often, from `start` until the mission's duration
    watch: tuple[XY | None, ...] = ()  # what the camera is aimed at from each site; empty if from none


Patch = tuple[Ring, ...]  # an outline, and then its holes


class Search(BaseTask, frozen=True, tag="search"):
    area: Ring
    swath: float
    holes: tuple[Ring, ...] = ()  # need no searching, but may be flown over
    searched: tuple[Patch, ...] = ()  # before this mission
    other_parts: tuple[Ring, ...] = ()

    @property
    def outlines(self) -> tuple[Ring, ...]:
        return self.area, *self.other_parts

    @property
    def corners(self) -> tuple[XY, ...]:
        return tuple(corner for ring in self.outlines for corner in ring)


Task = Perimeter | Escort | Visit | Search


class BaseEvent(Struct, frozen=True, kw_only=True, tag_field="type"):
    at: float


class AddTask(BaseEvent, frozen=True, tag="add_task"):
    task: Task  # its `start` is no earlier than `at`


class CancelTask(BaseEvent, frozen=True, tag="cancel_task"):
    task: str


class Intruder(BaseEvent, frozen=True, tag="intruder"):
    task: str  # a perimeter
    track: tuple[XY, ...]
    speed: float
    live: bool = False  # the coordinator learns of it only by the `Position` events that a simulation sends


class Position(BaseEvent, frozen=True, tag="position"):
    task: str  # a live escort, or a perimeter
    point: XY
    subject: str = "intruder"  # tells a perimeter's intruders apart


class Reroute(BaseEvent, frozen=True, tag="reroute"):
    task: str  # an escort
    track: tuple[XY, ...]
    speed: float | None = None  # None: as before


class SearchEvent(BaseEvent, frozen=True, kw_only=True):
    task: str  # a search


class Find(SearchEvent, frozen=True, tag="find"):
    point: XY
    note: str | None = None


class LookHere(SearchEvent, frozen=True, tag="look"):
    point: XY
    dwell: float = 30.0


class SearchFirst(SearchEvent, frozen=True, tag="search_first"):
    area: Ring


class SearchAgain(SearchEvent, frozen=True, tag="search_again"):
    area: Ring


class ZoneEvent(BaseEvent, frozen=True, kw_only=True):
    lasts: float | None = None  # None: to the end

    @property
    def ends(self) -> float:
        return math.inf if self.lasts is None else self.at + self.lasts


class NewKeepOut(ZoneEvent, frozen=True, tag="keep_out"):
    zone: Ring
    above: float | None = None  # it is closed only above this height,
    below: float | None = None  # and only below this

    @property
    def slab(self) -> Slab | None:
        if self.above is None and self.below is None:
            return None
        bottom, top = -SKY if self.above is None else self.above, SKY if self.below is None else self.below
        return Slab(self.zone, bottom, top, None if self.lasts is None else self.ends)

    def reaches(self, height: float) -> bool:
        return self.slab is None or self.slab.meets(height, height)


class NewHazard(ZoneEvent, frozen=True, tag="hazard"):
    zone: Hazard


class NewWind(BaseEvent, frozen=True, tag="wind"):
    wind: StatedWind


class NewWindLimit(BaseEvent, frozen=True, tag="wind_limit"):
    speed: float


class NewEndurance(BaseEvent, frozen=True, tag="endurance"):
    factor: float  # of the endurance that the mission states
    vehicle: str | None = None  # None: all


class ClearSky(BaseEvent, frozen=True, tag="clear_sky"):
    below: float | None = None  # None: all come home


class Refuel(BaseEvent, frozen=True, tag="refuel"):
    vehicle: str
    priority: float | None = None


class LeaveQueue(BaseEvent, frozen=True, tag="leave_queue"):
    vehicle: str


class NewPriority(BaseEvent, frozen=True, tag="priority"):
    vehicle: str
    priority: float


class FleetEvent(BaseEvent, frozen=True, kw_only=True):
    vehicle: str | None = None  # None: all


class Hold(FleetEvent, frozen=True, tag="hold"):
    pass


class Resume(FleetEvent, frozen=True, tag="resume"):
    pass


class Recall(FleetEvent, frozen=True, tag="recall"):
    pass


class LandNow(FleetEvent, frozen=True, tag="land", omit_defaults=True):
    site: str | None = None  # a landing site; None: where it is


class Handback(BaseEvent, frozen=True, tag="handback"):
    vehicle: str


class Ready(BaseEvent, frozen=True, tag="ready", omit_defaults=True):
    vehicle: str
    turn: int | None = None  # of its stay on the ground, as the crew's page gives it; None: the present one


class NotReady(BaseEvent, frozen=True, tag="not_ready"):
    vehicle: str


class Release(BaseEvent, frozen=True, tag="release"):
    vehicle: str


class ServiceEvent(BaseEvent, frozen=True, kw_only=True):
    """Names exactly one of the two."""

    vehicle: str | None = None
    station: str | None = None


class OutOfService(ServiceEvent, frozen=True, tag="out_of_service"):
    pass


class InService(ServiceEvent, frozen=True, tag="in_service"):
    pass


WorkEvent = AddTask | CancelTask | Intruder | Reroute | NewKeepOut | NewHazard | Refuel | LeaveQueue | NewPriority
Steering = Find | LookHere | SearchFirst | SearchAgain
Conditions = NewWind | NewWindLimit | NewEndurance
CrewEvent = Ready | NotReady
OperatorEvent = Hold | Resume | Recall | LandNow | ClearSky | Handback | CrewEvent | Release | OutOfService | InService
Event = WorkEvent | Position | Steering | Conditions | OperatorEvent


class BaseFault(Struct, frozen=True, kw_only=True, tag_field="type", omit_defaults=True):
    """`msgspec.to_builtins` gives a fault back as a mission file would state it."""

    at: float
    lasts: float | None = field(default=None, name="for")  # None: to the end

    @property
    def ends(self) -> float:
        return math.inf if self.lasts is None else self.at + self.lasts


class LinkDown(BaseFault, frozen=True, tag="link_down"):
    vehicle: str | None = None


class LinkNoise(BaseFault, frozen=True, tag="link_noise"):
    vehicle: str | None = None
    loss: float = 0.0
    delay: float = 0.0


class LinkLimit(BaseFault, frozen=True, kw_only=True, tag="link_limit"):
    vehicle: str | None = None  # None: each has a link of its own that is this thin
    rate: float  # bytes a second, both ways together


class VehicleLost(BaseFault, frozen=True, tag="vehicle_lost"):
    vehicle: str


class Drain(BaseFault, frozen=True, tag="drain"):
    vehicle: str
    factor: float


class Wind(BaseFault, frozen=True, tag="wind"):
    speed: float
    bearing: float = field(name="from")  # degrees from north


class ChargerDown(BaseFault, frozen=True, tag="charger_down"):
    station: str


class LateSwap(BaseFault, frozen=True, kw_only=True, tag="late_swap"):
    vehicle: str | None = None  # None: the next aircraft that a crew turns to
    delay: float


class CoordinatorCrash(BaseFault, frozen=True, tag="coordinator_crash"):
    pass


class DiskFull(BaseFault, frozen=True, tag="disk_full"):
    pass


class AgentCrash(BaseFault, frozen=True, tag="agent_crash"):
    vehicle: str


class Pilot(BaseFault, frozen=True, tag="pilot"):
    vehicle: str


class ClockSkew(BaseFault, frozen=True, tag="clock_skew"):
    vehicle: str
    offset: float  # seconds by which its agent's clock steps, and steps back at the end


class GpsLost(BaseFault, frozen=True, tag="gps_lost"):
    vehicle: str


class FalseFull(BaseFault, frozen=True, tag="false_full"):
    vehicle: str
    charge: float  # that its next pack truly holds


class Traffic(BaseFault, frozen=True, kw_only=True, tag="traffic"):
    """A crewed aircraft that sends ADS-B flies straight over where a vehicle now is, and as far beyond."""

    vehicle: str
    bearing: float = field(name="from")
    speed: float
    altitude: float
    warning: float = 90.0  # s until it is there
    loss: float = 0.0  # the share of its messages that each receiver misses

    @property
    def ends(self) -> float:
        return self.at + (self.lasts or 2 * self.warning)


WorldFault = Traffic | VehicleLost | Drain | Wind | ChargerDown | LateSwap | Pilot | GpsLost | FalseFull
ProgramFault = CoordinatorCrash | DiskFull | AgentCrash | ClockSkew
Fault = LinkDown | LinkNoise | LinkLimit | WorldFault | ProgramFault


class Peers(Struct, frozen=True):
    """The radio between agents, in simulation."""

    reach: float = 500.0
    loss: float = 0.0


class Mission(Struct, frozen=True, kw_only=True):
    name: str
    origin: tuple[float, float]  # latitude and longitude
    stations: tuple[Station, ...]
    vehicles: tuple[Vehicle, ...]
    tasks: tuple[Task, ...]
    duration: float | None = None  # None: until the tasks are done; infinity: for ever
    wind_limit: float = 2.0
    wind: StatedWind | None = None  # None: any, up to the limit
    report_every: float = REPORT_EVERY
    terrain: Terrain | None = None  # None: level with the origin
    airspace: Airspace = Airspace()
    tankers: tuple[Tanker, ...] = ()
    landing_sites: tuple[LandingSite, ...] = ()
    events: tuple[Event, ...] = ()  # in order of time
    faults: tuple[Fault, ...] = ()
    peers: Peers | None = None

    @property
    def all_tasks(self) -> tuple[Task, ...]:
        """Those that events add too."""
        return self.tasks + tuple(event.task for event in self.events if isinstance(event, AddTask))
