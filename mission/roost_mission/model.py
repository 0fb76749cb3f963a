"""A mission as the rest of roost sees it: checked, in SI units, and in metres from its origin."""

import math
from collections.abc import Iterable, Iterator
from typing import ClassVar, Literal, NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from roost_mission.contingency import Contingency
from roost_mission.faults import Fault
from roost_mission.hours import Calendar, Hours, Period, periods
from roost_mission.walks import Walk, Walker, walk
from roost_protocol.flight.config import REPORT_EVERY, SEPARATION, Airframe, Extent
from roost_protocol.flight.terrain import Terrain
from roost_protocol.flight.vectors import XY
from roost_protocol.flight.zones import SKY, Hazard, Ring, Slab, Zones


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
    shuffle: str = "default"  # the method of the `shuffle` engine

    @property
    def circuit(self) -> Walk:
        return replace(walk((*self.track, self.track[0]), self.speed, 0.0), loops=True)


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
    carries: tuple[str, ...] = ()
    registration: str | None = None
    size: float | None = None  # its greatest dimension, rotors included

    def meets(self, needs: Iterable[str]) -> bool:
        return all(each in self.carries for each in needs)


Patch = tuple[Ring, ...]  # an outline, and then its holes


class Shape(NamedTuple):
    """A task on the ground. Maps, plots, exports and the terrain know no more of it than this."""

    # Posts are held, sites are ticked off, and sensors call an aircraft out. A line is watched, and a track followed.
    form: Literal["posts", "sites", "sensors", "track", "line", "area"]
    meaning: str  # in a map's key
    points: tuple[XY, ...]
    watch: tuple[XY | None, ...] = ()  # what the camera is aimed at from each point
    holes: tuple[Ring, ...] = ()
    other_parts: tuple[Ring, ...] = ()
    swath: float = 0.0  # that a flight over an area covers
    covered: tuple[Patch, ...] = ()  # before this mission
    names: tuple[str, ...] = ()  # of its points, if any has one

    @property
    def is_spots(self) -> bool:
        return self.form in ("posts", "sites", "sensors")

    def address(self, index: int) -> str:
        """By which an event names one of its points: its number, unless another has that for its name."""
        number = str(index + 1)
        return self.names[index] or number if number in self.names else number

    @property
    def is_line(self) -> bool:
        return self.form in ("track", "line")

    @property
    def outlines(self) -> tuple[Ring, ...]:
        return self.points, *self.other_parts

    @property
    def corners(self) -> tuple[XY, ...]:
        return tuple(corner for ring in self.outlines for corner in ring)


class EarlierFind(Struct, frozen=True):
    """One of an earlier day."""

    number: int
    point: XY | None  # None: it was withdrawn, and only its number stays taken
    note: str | None = None
    time: str = ""  # in UTC, as it was exported
    task: str = ""  # that made it


class Task(Struct, frozen=True, kw_only=True, tag_field="kind"):
    """Each kind has a subclass, tagged with its name."""

    engine: ClassVar[str | None] = None  # that its `method` is of
    keeps_time: ClassVar[bool] = False  # its work cannot wait
    is_constant: ClassVar[bool] = False  # it wants the same, in the same places, until the mission's duration
    puts_first: ClassVar[str | None] = None  # the type of the event that has a part of its area flown first
    called_by: ClassVar[str | None] = None  # the type of the event that has an aircraft sent to a `site` at once

    id: str
    altitude: float
    priority: int = 0
    start: float = 0.0
    method: str = "default"
    needs: tuple[str, ...] = ()  # that its aircraft must carry
    when: tuple[Hours, ...] = ()  # it is done anew in each period that these give; empty: once, from its start

    @property
    def kind(self) -> str:
        return str(self.__struct_config__.tag)

    @property
    def variant(self) -> str:
        """Two of one variant take the same events, and can read each other's saved progress."""
        return self.kind

    @property
    def shape(self) -> Shape:
        raise NotImplementedError

    @property
    def period(self) -> float | None:
        """After which it is done all over again."""
        return None

    @property
    def allowed(self) -> float | None:
        """The longest revisit or response that it promises."""
        return self.period

    @property
    def is_endless(self) -> bool:
        """It is never done, so the mission must say how long to keep at it."""
        return self.is_constant or self.period is not None or bool(self.when)

    @property
    def can_wait(self) -> bool:
        """It is served however long it takes, and in whatever order its engine puts it."""
        return False

    @property
    def takes_positions(self) -> bool:
        return False

    @property
    def takes_photos(self) -> bool:
        return False

    @property
    def earlier_finds(self) -> tuple[EarlierFind, ...]:
        return ()

    def walkers(self, events: Iterable["Event"]) -> Iterator[Walker]:
        """As those events leave them."""
        return iter(())


class Event(Struct, frozen=True, kw_only=True, tag_field="type"):
    at: float

    @property
    def type(self) -> str:
        return str(self.__struct_config__.tag)

    def bears_on(self, period: Period) -> bool:
        """On a task that is done anew in each period."""
        return not isinstance(self, TaskEvent | Position) or period[0] <= self.at < period[1]

    @property
    def subject_id(self) -> str:
        """Of the task or the vehicle that it names, if any."""
        named = getattr(self, "task", None) or getattr(self, "vehicle", None) or ""
        return named.id if isinstance(named, Task) else named


class Mark(NamedTuple):
    """What an event leaves on the map."""

    kind: Literal["find", "look", "search_first", "search_again"]
    points: tuple[XY, ...]  # one, or the corners of an area
    note: str | None = None
    number: int = 0  # of a find, from 1, over the whole mission and the days before it


class TaskEvent(Event, frozen=True):
    """One that a kind of task defines."""

    outlasts_the_work: ClassVar[bool] = False  # it is still taken after the mission's duration

    task: str

    @property
    def places(self) -> tuple[XY, ...]:
        """To which it sends aircraft."""
        return ()

    @property
    def mark(self) -> Mark | None:
        return None

    @property
    def words(self) -> str:
        """In the past tense, for a report."""
        return f"The task {self.task} was sent `{self.type}`"


class FindAmendment(TaskEvent, frozen=True):
    outlasts_the_work = True

    find: int  # its number

    def applied_to(self, mark: Mark) -> Mark | None:
        raise NotImplementedError


class CarriedOver(TaskEvent, frozen=True, tag="carried_over"):
    """Stands for the event that left an earlier find. Its `task` is the one that brought that along."""

    find: EarlierFind

    @property
    def mark(self) -> Mark | None:
        return Mark("find", (self.find.point,), self.find.note) if self.find.point else None


def marks_of(tasks: Iterable[Task], events: Iterable[Event]) -> list[tuple[TaskEvent, Mark]]:
    """Each with the event that left it, and as later ones have amended it. A find keeps its number."""
    marks: dict[object, tuple[TaskEvent, Mark | None]] = {}
    earlier: dict[tuple[int, str], int] = {}  # the number that each has here
    last = 0  # of the finds

    def carry_over(tasks: Iterable[Task]) -> None:
        """Several tasks may bring one find. Of two finds with one number, the second gets a new one."""
        nonlocal last
        brought = [CarriedOver(task.id, find, at=0.0) for task in tasks for find in task.earlier_finds]
        last = max([last, *(each.find.number for each in brought)])
        for each in brought:
            if (mark := each.mark) is None:
                continue
            if (key := (each.find.number, each.find.time)) not in earlier:
                last += each.find.number in marks
                earlier[key] = last if each.find.number in marks else each.find.number
            elif each.task not in (each.find.task, marks[earlier[key]][0].task):
                continue
            marks[earlier[key]] = each, mark._replace(number=earlier[key])

    carry_over(tasks)
    for event in events:
        if isinstance(event, AddTask):
            carry_over([event.task])
        elif isinstance(event, FindAmendment):
            first, mark = marks.get(event.find, (event, None))
            marks[event.find] = first, mark and event.applied_to(mark)
        elif isinstance(event, TaskEvent) and (mark := event.mark):
            last += mark.kind == "find"
            number = last if mark.kind == "find" else 0
            marks[number or object()] = event, mark._replace(number=number)
    return [(event, mark) for event, mark in marks.values() if mark]


class Refusal(Struct, frozen=True):
    t: float
    event: str  # its type
    reason: str
    subject: str = ""  # as the event's `subject_id`


class AddTask(Event, frozen=True, tag="add_task"):
    task: Task  # its `start` is no earlier than `at`


class CancelTask(Event, frozen=True, tag="cancel_task"):
    task: str


class TaskPriority(Event, frozen=True, tag="task_priority"):
    task: str
    priority: int


class AddVehicles(Event, frozen=True, tag="add_vehicle"):
    vehicles: tuple[Vehicle, ...]
    placed: Station  # theirs, with the pad that the event may add to it
    is_marked: bool = False  # the event says on which pad it stands


class AddStation(Event, frozen=True, tag="add_station"):
    placed: Station


class MoveStation(Event, frozen=True, tag="move_station"):
    placed: Station


SiteEvent = AddVehicles | AddStation | MoveStation


class Position(Event, frozen=True, tag="position"):
    task: str
    point: XY
    subject: str = "intruder"  # tells a task's subjects apart


class ZoneEvent(Event, frozen=True, kw_only=True):
    lasts: float | None = None  # None: to the end
    id: str | None = None  # it takes the place of an earlier zone with this id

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


class Lift(Event, frozen=True, tag="lift"):
    id: str


def zones_of(events: Iterable[Event]) -> list[NewKeepOut | NewHazard]:
    """The zones that they bring. One that is lifted or drawn anew lasts only until then."""
    zones: list[NewKeepOut | NewHazard] = []
    latest: dict[str | None, int] = {}
    for event in events:
        index = latest.pop(event.id, None) if isinstance(event, ZoneEvent | Lift) and event.id else None
        if index is not None and event.at < zones[index].ends:
            zones[index] = replace(zones[index], lasts=event.at - zones[index].at)
        if isinstance(event, NewKeepOut | NewHazard):
            latest[event.id] = len(zones)
            zones.append(event)
    return zones


class NewWind(Event, frozen=True, tag="wind"):
    wind: StatedWind


class NewWindLimit(Event, frozen=True, tag="wind_limit"):
    speed: float


class NewEndurance(Event, frozen=True, tag="endurance"):
    factor: float  # of the endurance that the mission states
    vehicle: str | None = None  # None: all


class ClearSky(Event, frozen=True, tag="clear_sky"):
    below: float | None = None  # None: all come home


class OnDuty(Event, frozen=True, tag="on_duty"):
    pilot: str  # the remote pilot, from now on


class Refuel(Event, frozen=True, tag="refuel"):
    vehicle: str
    priority: float | None = None


class LeaveQueue(Event, frozen=True, tag="leave_queue"):
    vehicle: str


class NewPriority(Event, frozen=True, tag="priority"):
    vehicle: str
    priority: float


class FleetEvent(Event, frozen=True, kw_only=True):
    vehicle: str | None = None  # None: all


class Hold(FleetEvent, frozen=True, tag="hold"):
    pass


class Resume(FleetEvent, frozen=True, tag="resume"):
    pass


class Recall(FleetEvent, frozen=True, tag="recall"):
    pass


class LandNow(FleetEvent, frozen=True, tag="land", omit_defaults=True):
    site: str | None = None  # a landing site; None: where it is


class Handback(Event, frozen=True, tag="handback"):
    vehicle: str


class Ready(Event, frozen=True, tag="ready", omit_defaults=True):
    vehicle: str
    turn: int | None = None  # of its stay on the ground, as the crew's page gives it; None: the present one


class NotReady(Event, frozen=True, tag="not_ready"):
    vehicle: str


class Release(Event, frozen=True, tag="release"):
    vehicle: str


class ServiceEvent(Event, frozen=True, kw_only=True):
    """Names exactly one of the two."""

    vehicle: str | None = None
    station: str | None = None


class OutOfService(ServiceEvent, frozen=True, tag="out_of_service"):
    pass


class InService(ServiceEvent, frozen=True, tag="in_service"):
    pass


Conditions = NewWind | NewWindLimit | NewEndurance
CrewEvent = Ready | NotReady
QueueEvent = Refuel | LeaveQueue | NewPriority
OperatorEvent = Hold | Resume | Recall | LandNow | ClearSky | Handback | CrewEvent | Release | OutOfService | InService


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
    calendar: Calendar | None = None
    operator: str | None = None
    pilot: str | None = None  # until an `OnDuty` names another
    volumes: Contingency = Contingency()

    @property
    def all_tasks(self) -> tuple[Task, ...]:
        """Those that events add too."""
        return self.tasks + tuple(event.task for event in self.events if isinstance(event, AddTask))

    @property
    def tasks_with_photos(self) -> list[str]:
        return [task.id for task in self.all_tasks if task.takes_photos]

    @property
    def walkers(self) -> list[Walker]:
        return [walker for task in self.all_tasks for walker in task.walkers(self.events)]

    @property
    def marks(self) -> list[tuple[TaskEvent, Mark]]:
        return marks_of(self.tasks, self.events)

    @property
    def all_vehicles(self) -> tuple[Vehicle, ...]:
        """Those that events add too."""
        added = (vehicle for event in self.events if isinstance(event, AddVehicles) for vehicle in event.vehicles)
        return tuple({vehicle.id: vehicle for vehicle in (*self.vehicles, *added)}.values())

    @property
    def all_stations(self) -> tuple[Station, ...]:
        """Those that events add too, and one that moves at each of its places."""
        placed = (event.placed for event in self.events if isinstance(event, SiteEvent))
        return tuple({(each.id, each.at): each for each in (*self.stations, *placed)}.values())

    def periods(self, task: Task) -> Iterator[Period]:
        """In which a task that has `when` is on duty."""
        span = task.start, self.duration or math.inf
        return periods(task.when, self.calendar, self.origin, span) if self.calendar and task.when else iter(())

    def next_on_duty(self, period: Period) -> str:
        return self.calendar.words(period[0]) if self.calendar and period[0] < math.inf else ""

    def started_at(self, unix_time: float) -> "Mission":
        return replace(self, calendar=Calendar(self.calendar.zone, unix_time)) if self.calendar else self

    def until(self, t: float) -> "Mission":
        """With only the events up to then."""
        return replace(self, events=tuple(event for event in self.events if event.at <= t))
