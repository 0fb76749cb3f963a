"""All that the console is shown, live or in a replay. Times are in mission time, and heights above the ground."""

from typing import Literal, Protocol

from msgspec import Struct

from roost_coordinator.ground.operating.operations import Phase
from roost_coordinator.ground.storage.alarm_record import Alarm
from roost_coordinator.kernel.fleet.states import State
from roost_mission.hours import Calendar
from roost_mission.model import StatedWind
from roost_mission.presentation import Tool
from roost_protocol.flight.config import Extent

Place = tuple[float, float]  # latitude and longitude
Mode = Literal["flight", "simulation", "replay"]
Level = Literal["info", "warning", "alarm"]


class StationPlan(Struct, frozen=True):
    id: str
    at: Place
    pads: tuple[Place, ...]


class FleetKeys(Struct, frozen=True):
    """With which `add_vehicle` would add another aircraft like this one."""

    station: str
    speed: float
    endurance: float
    reserve: float
    accuracy: Extent
    firmware: str
    take_over: str
    tanker: str | None
    carries: tuple[str, ...] = ()


class VehiclePlan(Struct, frozen=True):
    id: str
    reserve: float
    video: str | None = None  # a URL
    entry: FleetKeys | None = None


class TaskPlan(Struct, frozen=True):
    id: str
    kind: str  # or `tanker`
    altitude: float
    places: tuple[Place, ...]  # its posts, its track, its sites, or the corners of its area
    holes: tuple[tuple[Place, ...], ...] = ()
    watch: tuple[Place | None, ...] = ()  # what the camera is aimed at from each of its places, if from any
    other_parts: tuple[tuple[Place, ...], ...] = ()  # of its area
    form: str = "loop"  # how it is drawn: the form of its shape, or a tanker's `loop`
    doing: str = "Refuelling at"  # an aircraft that works for it
    priority: int = 0
    called_by: str | None = None  # the type of the event that sends an aircraft to one of its places
    sites: tuple[tuple[str, str], ...] = ()  # then, how such an event names each, and its name


class Limits(Struct, frozen=True):
    """Of a keep-out."""

    above: float | None = None  # it is closed only above this height,
    below: float | None = None  # and only below this
    until: float | None = None
    id: str | None = None  # by which it can be lifted


class Mark(Struct, frozen=True):
    """What an event for a task has left on the map."""

    task: str
    kind: str
    t: float
    places: tuple[Place, ...]  # a point, or the corners of an area
    note: str | None = None
    number: int = 0  # of a find


class Circle(Struct, frozen=True):
    at: Place
    radius: float
    id: str | None = None


class Layout(Struct, frozen=True):
    """What seldom changes."""

    version: int
    mission: str
    mode: Mode
    origin: Place
    ends: float | None  # the mission's duration, or the end of the replay
    stations: tuple[StationPlan, ...]
    vehicles: tuple[VehiclePlan, ...]
    tasks: tuple[TaskPlan, ...]
    fence: tuple[Place, ...] | None
    keep_outs: tuple[tuple[Place, ...], ...]
    hazards: tuple[Circle, ...]
    limits: tuple[Limits, ...] = ()  # of each keep-out
    marks: tuple[Mark, ...] = ()
    tools: tuple[Tool, ...] = ()  # for drawing tasks, and events for them
    used_names: tuple[str, ...] = ()  # of tasks, those that were cancelled too
    cancelled: tuple[tuple[str, str], ...] = ()  # the id and the kind of each such task
    calendar: Calendar | None = None


class VehicleNow(Struct, frozen=True):
    id: str
    at: Place | None  # where it was last heard to be
    alt: float | None
    course: float | None  # degrees from north, while it moves
    charge: float | None
    time_left: float | None  # in the air, until its reserve
    activity: State  # as last heard
    task: str | None
    heard: float | None  # seconds ago; None if never
    silent: bool
    restraint: str | None
    problems: tuple[str, ...]  # that would keep it from launching
    awaits_ready: bool = False  # it does not launch before a `ready`
    turn: int | None = None  # that such a `ready` is for
    cleared: bool = False  # by one that can be taken back
    waits: tuple[str, ...] = ()  # what keeps it down though nothing is wrong with it
    pending: bool = False  # it has not reported that it obeys its restraint
    off_its_pad: bool = False  # on the ground
    released: bool = False
    vanished: bool = False  # it is not heard, and by its last route it is down


class Subject(Struct, frozen=True):
    id: str
    kind: Literal["customer", "intruder", "tanker"]
    at: Place
    queue: tuple[str, ...] = ()  # behind a tanker, the next to dock first


class TaskNow(Struct, frozen=True):
    id: str
    served: bool  # at this moment
    summary: str  # such as "3 of 4 posts held"
    done: tuple[int, ...] = ()  # the posts that are held, or the sites visited, as indices into its places
    waits: str | None = None  # why it has no aircraft, and until when


class Alert(Struct, frozen=True):
    t: float | None  # when it began
    level: Level
    text: str  # what has happened
    action: str  # what roost is doing about it, or what the operator must do; may be empty
    vehicle: str | None = None
    active: bool = False  # it still holds; the others are history
    due: float | None = None  # of what is foreseen


class Wind(Struct, frozen=True):
    limit: float
    stated: StatedWind | None  # None: any, up to the limit


class Picture(Struct, frozen=True):
    """One moment. The three versions change when their parts should be fetched again."""

    t: float | None  # None before the start
    phase: Phase
    layout: int
    routes: int
    coverage: int
    vehicles: tuple[VehicleNow, ...]
    subjects: tuple[Subject, ...]
    tasks: tuple[TaskNow, ...]
    alerts: tuple[Alert, ...]  # the active ones, gravest first, and then the latest others
    stale: bool = False  # the coordinator is down, so all of this is as last heard
    alarms: tuple[Alarm, ...] = ()  # that nobody has acknowledged
    sky_clear_at: float | None = None  # while `clear_sky` is in force: when the last aircraft is down or low
    wind: Wind | None = None


Waypoint = tuple[float, float, float, float]  # time, latitude, longitude and height


class Paths(Struct, frozen=True):
    by_vehicle: dict[str, tuple[Waypoint, ...]]


class Span(Struct, frozen=True):
    begins: float
    ends: float
    activity: State  # "unknown" while it was silent
    task: str | None = None
    planned: bool = False
    relieves: str | None = None  # the vehicle whose work it takes over


class Timeline(Struct, frozen=True):
    by_vehicle: dict[str, tuple[Span, ...]]


class Searched(Struct, frozen=True):
    task: str
    share: float
    patches: tuple[tuple[tuple[Place, ...], ...], ...]  # polygons: an outline, and then its holes


class Coverage(Struct, frozen=True):
    searches: tuple[Searched, ...]


class Pictures(Protocol):
    """`t` picks a moment of a replay. None is its start, and the only moment that a live source has: now."""

    def layout(self, t: float | None) -> Layout: ...

    def picture(self, t: float | None) -> Picture: ...

    def routes(self, t: float | None) -> Paths:
        """As planned at that moment."""

    def trails(self, t: float | None) -> Paths:
        """The last minute or two that each has flown."""

    def timeline(self, t: float | None) -> Timeline:
        """Live: the last hour or two, and what is planned. A replay: all of it."""

    def coverage(self, t: float | None) -> Coverage: ...
