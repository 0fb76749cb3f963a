"""Plain data to a `Mission`: reads each part after those that it refers to, and checks what spans several."""

import time
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence, Sized
from pathlib import Path
from typing import TypeVar

from msgspec.structs import replace

from roost_mission import zoning
from roost_mission.geometry import SAME_SPOT, Spots
from roost_mission.hours import Calendar
from roost_mission.layout import Ground
from roost_mission.mistakes import KeyPath, Mistakes, dotted, quoted
from roost_mission.model import (
    Airspace,
    ChartedZone,
    Event,
    LandingSite,
    Mission,
    NewKeepOut,
    Peers,
    Station,
    Tanker,
    Task,
    Vehicle,
)
from roost_mission.schema import (
    airframes,
    events,
    faults,
    hours,
    places,
    regulator,
    site,
    tankers,
    tasks,
    terrain,
    values,
    wind,
)
from roost_mission.schema.entry import Reader, Refused, Scope, attempt, expected, items, screened
from roost_mission.schema.map_files import names_file
from roost_mission.terrain.site import places_of
from roost_mission.timeline import built_in_turn, check_named_tasks, with_additions
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.terrain import Terrain
from roost_protocol.flight.vectors import XY

T = TypeVar("T")

MOST_ENTRIES = 5000
MOST_TASKS = 500
MOST_TANKERS = 100
MOST_LANDING_SITES = 100

_REQUIRED = ("origin", "stations", "fleet", "tasks")
_OPTIONAL = (
    "name",
    "terrain",
    "wind_limit",
    "wind",
    "temperature",
    "elevation",
    "report_every",
    "duration",
    "time_zone",
    "starts",
    "airspace",
    "landing_sites",
    "tankers",
    "events",
    "faults",
    "peers",
    "operator",
    "pilot",
    "volumes",
)
_STATED_FOR_FLIGHT = {
    "terrain": "`terrain: flat` if the ground is level with the origin",
    "wind_limit": "the strongest wind to fly in, such as `wind_limit: 5 m/s`",
}
_DEFAULTS = Mission(name="", origin=(0.0, 0.0), stations=(), vehicles=(), tasks=())


def resolve(data: object, source: Path, mistakes: Mistakes, *, for_flight: bool = False) -> Mission:
    if not isinstance(data, dict):
        raise mistakes.fatal((), str(expected(f"a mission: a mapping with the keys {', '.join(_REQUIRED)}", data)))
    if for_flight:
        for key, wanted in _STATED_FOR_FLIGHT.items():
            if key not in data:
                mistakes.add((key,), f"missing; a real flight assumes nothing here, so expected {wanted}")
    return _Resolver(data, Scope(source.parent, for_flight), mistakes).mission(source.stem)


class _Resolver:
    def __init__(self, data: Mapping[str, object], scope: Scope, mistakes: Mistakes) -> None:
        self._data = screened(data, _REQUIRED + _OPTIONAL, _REQUIRED)
        self._mistakes = mistakes
        self._scope = scope
        self._movers: list[tuple[KeyPath, str]] = []  # vehicles, tankers and customers share the ids of truth.csv

    def mission(self, default_name: str) -> Mission:
        for key, value in self._data.items():
            if isinstance(value, Refused):
                self._mistakes.add((key,), value.cause)
        scope = self._scope
        name = self._read("name", values.text, default_name)
        origin = self._read("origin", places.LatLon.read)
        scope.frame = Frame(origin.lat, origin.lon) if origin else None
        terrain_files = self._read("terrain", terrain.terrain)
        scope.wind_limit = self._read("wind_limit", wind.wind_speed, _DEFAULTS.wind_limit)
        today = self._read("wind", wind.WindEntry.read)
        scope.temperature = self._read("temperature", airframes.temperature)
        report_every = self._read("report_every", site.report_interval)
        scope.duration = self._read("duration", values.time_or_forever)
        self._read_calendar()
        scope.airspace = self._read("airspace", site.airspace, _DEFAULTS.airspace)
        station_entries = self._entries("stations", site.StationEntry.read, least=1)
        scope.stations = self._ids("stations") or None
        scope.tankers = self._ids("tankers")
        vehicles = self._vehicles()
        site_entries = self._entries("landing_sites", site.LandingSiteEntry.read, most=MOST_LANDING_SITES)
        limited_keep_outs = self._zone(vehicles, station_entries.values(), site_entries.values())
        stations = self._stations(station_entries, scope.airspace or Airspace(), vehicles)
        landing_sites = self._landing_sites(site_entries, Ground(scope.airspace or Airspace(), vehicles, ()))
        tanker_entries = self._entries("tankers", tankers.TankerEntry.read, most=MOST_TANKERS)
        self._movers += ((path, entry.id) for path, entry in tanker_entries.items())
        flown_tankers = tuple(entry.build() for entry in tanker_entries.values())
        scope.slowest = min((vehicle.airframe.speed for vehicle in vehicles), default=None)
        so_far = replace(
            _DEFAULTS,
            stations=stations,
            vehicles=vehicles,
            tankers=flown_tankers,
            airspace=scope.airspace or Airspace(),
        )
        work, happenings = self._tasks_and_events(so_far)
        happenings = (*limited_keep_outs, *happenings)
        self._check_unique(self._movers)
        injected = tuple(entry.build() for entry in self._entries("faults", faults.fault).values())
        peers = self._read("peers", faults.PeersEntry.read)
        operator, pilot = self._read("operator", regulator.name), self._read("pilot", regulator.name)
        scope.fastest = max((vehicle.airframe.speed for vehicle in vehicles), default=None)
        volumes = self._read("volumes", regulator.VolumesEntry.read)
        grid = self._terrain(terrain_files, stations, vehicles, (*landing_sites, *flown_tankers, *work, *happenings))
        if vehicles and scope.airspace is not None:
            so_far = replace(so_far, terrain=grid)
            for path, entry in tanker_entries.items():
                tankers.check_room(so_far, entry, path, self._mistakes)
        if self._mistakes or name is None or origin is None or scope.wind_limit is None or scope.airspace is None:
            raise self._mistakes.error()
        return Mission(
            name=name,
            origin=(origin.lat, origin.lon),
            stations=stations,
            vehicles=vehicles,
            tasks=work,
            duration=scope.duration,
            wind_limit=scope.wind_limit,
            wind=today.wind if today else None,
            report_every=report_every or _DEFAULTS.report_every,
            terrain=grid,
            airspace=scope.airspace,
            tankers=flown_tankers,
            landing_sites=landing_sites,
            events=happenings,
            faults=injected,
            peers=Peers(peers.reach, peers.loss) if peers else None,
            calendar=scope.calendar,
            operator=operator,
            pilot=pilot,
            volumes=volumes.build() if volumes else _DEFAULTS.volumes,
        )

    def _read(self, key: str, reader: Reader[T], default: T | None = None) -> T | None:
        if key not in self._data:
            return default
        return attempt(reader, self._data[key], self._scope, (key,), self._mistakes)

    def _read_calendar(self) -> None:
        """A simulation with no `starts` begins now, and a real flight when it is started."""
        scope = self._scope
        zone, scope.has_time_zone = self._read("time_zone", hours.time_zone), "time_zone" in self._data
        scope.calendar = Calendar(zone) if zone else None
        starts = self._read("starts", hours.date_and_time, time.time() // 60 * 60)
        if zone and not scope.for_flight:
            scope.calendar = None if starts is None else Calendar(zone, starts)

    def _entries(self, key: str, reader: Reader[T], least: int = 0, most: int = MOST_ENTRIES) -> dict[KeyPath, T]:
        """Those of a list that have no mistake, by their place in the file."""
        listed = self._read(key, lambda value, _: items(value, "entries", least, most)) or []
        entries: dict[KeyPath, T] = {}
        for index, value in enumerate(listed):
            if (entry := attempt(reader, value, self._scope, (key, index), self._mistakes)) is not None:
                entries[key, index] = entry
        return entries

    def _all_read(self, key: str, entries: Sized) -> bool:
        listed = self._data.get(key)
        return listed is None or (isinstance(listed, list) and len(listed) == len(entries))

    def _ids(self, key: str) -> dict[str, None] | None:
        """Taken from the unread entries, since one with a mistake in it can still be named."""
        listed = self._data.get(key) or []
        if not isinstance(listed, list):
            return None
        ids = [entry.get("id") if isinstance(entry, dict) else None for entry in listed]
        names = [name for name in ids if isinstance(name, str)]
        return dict.fromkeys(names) if len(names) == len(ids) else None

    def _check_unique(self, ids: Iterable[tuple[KeyPath, str]]) -> None:
        first: dict[str, KeyPath] = {}
        clashes: dict[KeyPath, str] = {}
        for path, name in ids:
            if first.setdefault(name, path) != path:
                clashes.setdefault(path, name)
        for path, name in clashes.items():
            self._mistakes.add((*path, "id"), f"the id {quoted(name)} is already used by {dotted(first[name])}")

    def _vehicles(self) -> tuple[Vehicle, ...]:
        fleet = self._entries("fleet", site.FleetEntry.read, least=1)
        if (total := sum(entry.count or 1 for entry in fleet.values())) > site.MOST_VEHICLES:
            self._mistakes.add(
                ("fleet",), f"expected a count of at most {site.MOST_VEHICLES:,} in all, found {total:,}"
            )
            return ()
        self._movers += ((path, name) for path, entry in fleet.items() for name in entry.ids)
        vehicles: list[Vehicle] = []
        pads_taken: Counter[str] = Counter()
        for entry in fleet.values():
            vehicles += entry.build(pads_taken[entry.station], self._scope.temperature)
            pads_taken[entry.station] += len(entry.ids)
        if fleet and self._all_read("fleet", fleet):
            self._scope.vehicles = dict.fromkeys(vehicle.id for vehicle in vehicles)
            self._scope.carried = {frozenset(vehicle.carries) for vehicle in vehicles}
        self._scope.without_tanker = {vehicle.id for vehicle in vehicles if vehicle.tanker is None}
        return tuple(vehicles)

    def _stations(
        self, entries: Mapping[KeyPath, site.StationEntry], airspace: Airspace, vehicles: Sequence[Vehicle]
    ) -> tuple[Station, ...]:
        self._check_unique((path, entry.id) for path, entry in entries.items())
        if (total := sum(entry.pad_count for entry in entries.values())) > site.MOST_PADS:
            self._mistakes.add(("stations",), f"expected at most {site.MOST_PADS:,} pads in all, found {total:,}")
            return ()
        listed = {
            (*path, "pads", index): pad
            for path, entry in entries.items()
            if not isinstance(entry.pads, int)
            for index, pad in enumerate(entry.pads)
        }
        ground = Ground(airspace, vehicles, listed.values())
        self._check_pads(listed, ground)
        stations, based = [], Counter(vehicle.station for vehicle in vehicles)
        for path, entry in entries.items():
            pads = self._lay_out(path, entry, ground) if isinstance(entry.pads, int) else entry.pads
            if entry.packs is not None and entry.packs < based[entry.id]:
                cause = f"expected at least one for each of its {based[entry.id]} vehicles, found {entry.packs}"
                self._mistakes.add((*path, "packs"), f"{cause}; count those in the aircraft too")
            stations.append(entry.build(pads))
        return tuple(stations)

    def _landing_sites(
        self, entries: Mapping[KeyPath, site.LandingSiteEntry], ground: Ground
    ) -> tuple[LandingSite, ...]:
        self._scope.landing_sites = self._ids("landing_sites")
        self._check_unique((path, entry.id) for path, entry in entries.items())
        for path, entry in entries.items():
            if obstacle := ground.clearance.obstacle(entry.at, ground.margin):
                self._mistakes.add(
                    (*path, "at"), f"the site is {obstacle}; expected {ground.margin:g} m of free airspace round it"
                )
        return tuple(LandingSite(entry.id, entry.at) for entry in entries.values())

    def _check_pads(self, pads: Mapping[KeyPath, XY], ground: Ground) -> None:
        spots = Spots(SAME_SPOT)
        paths: dict[XY, KeyPath] = {}
        for path, pad in pads.items():
            if obstacle := ground.clearance.obstacle(pad, ground.margin):
                self._mistakes.add(
                    path, f"the pad is {obstacle}; expected {ground.margin:g} m of free airspace round it"
                )
            if (other := spots.near(pad)) is not None:
                self._mistakes.add(path, f"the pad is on top of {dotted(paths[other])}; expected separate spots")
            spots.add(pad)
            paths.setdefault(pad, path)

    def _lay_out(self, path: KeyPath, entry: site.StationEntry, ground: Ground) -> tuple[XY, ...]:
        if obstacle := ground.clearance.obstacle(entry.at, 0.0):
            self._mistakes.add((*path, "at"), f"the station is {obstacle}; expected a place where aircraft may fly")
            return ()
        pads = ground.lay_out(entry.at, entry.pad_count)
        if len(pads) < entry.pad_count:
            self._mistakes.add(
                (*path, "pads"),
                f"there is room for only {len(pads)} of {entry.pad_count} pads, {ground.spacing:g} m apart and clear "
                "of the fence, keep-outs and other stations; list them as points to put them closer",
            )
        return pads

    def _terrain(
        self,
        source: terrain.TerrainSource | None,
        stations: Sequence[Station],
        vehicles: Iterable[Vehicle],
        others: Iterable[LandingSite | Tanker | Task | Event],
    ) -> Terrain | None:
        frame, airspace = self._scope.frame, self._scope.airspace
        pads = list(places_of(stations))
        if not (source and source.files) or frame is None or not pads:
            return None
        from roost_mission.terrain.grid import read_terrain

        fence = airspace.zones.fence if airspace else None
        try:
            grid = read_terrain(source.files, frame, [*pads, *places_of(others)], fence, stations[0].at, source.voids)
        except ValueError as error:
            self._mistakes.add(("terrain",), str(error))
            return None
        if airspace:
            terrain.check_floor(grid, airspace, vehicles, self._mistakes)
        return replace(grid, elevation=grid.elevation + source.offset)

    def _zone(
        self,
        vehicles: Sequence[Vehicle],
        stations: Iterable[site.StationEntry],
        landing_sites: Iterable[site.LandingSiteEntry],
    ) -> list[NewKeepOut]:
        """Completes the airspace, and returns the keep-outs that stay limited."""
        elevation, scope = self._read("elevation", site.elevation), self._scope
        if (airspace := scope.airspace) is None:
            return []
        bases = [at for each in stations for at in ([each.at] if isinstance(each.pads, int) else each.pads)]
        bases += (each.at for each in landing_sites)
        west, south, east, north = reach = zoning.reach_of(airspace, vehicles, bases)

        def of_file(value: object, scope: Scope) -> list[ChartedZone]:
            found = places.ZoneFile.read(value, scope).zones(scope, reach)
            return [zone for each, ring in found if (zone := zoning.charted(each, ring, airspace, elevation))]

        zones, limited = list[ChartedZone](), []
        for path, value in self._keep_outs():
            if names_file(value):
                zones += attempt(of_file, value, scope, path, self._mistakes) or ()
            elif places.is_limited(value) and (
                entry := attempt(site.LimitedKeepOut.read, value, scope, path, self._mistakes)
            ):
                limited.append(NewKeepOut(at=0.0, **dict(entry)))
        whole_site = airspace.zones.fence or ((west, south), (east, south), (east, north), (west, north))
        scope.airspace, limited = zoning.zoned(airspace, zones, limited, bases, whole_site)
        try:
            site.check_size(scope.airspace.zones, [each.zone for each in limited])
        except ValueError as error:
            self._mistakes.add(("airspace",), str(error))
            scope.airspace = None
        return limited

    def _keep_outs(self) -> Iterator[tuple[KeyPath, object]]:
        airspace = self._data.get("airspace")
        listed = airspace.get("keep_out") if isinstance(airspace, dict) else None
        if isinstance(listed, list):
            yield from ((("airspace", "keep_out", index), value) for index, value in enumerate(listed))
        elif listed is not None:
            yield ("airspace", "keep_out"), listed

    def _tasks_and_events(self, so_far: Mission) -> tuple[tuple[Task, ...], tuple[Event, ...]]:
        listed = self._entries("tasks", tasks.task, most=MOST_TASKS)
        stated, self._scope = self._scope, with_additions(self._scope, self._data.get("events"))
        timed = dict(sorted(self._entries("events", events.event).items(), key=lambda item: item[1].at))
        self._scope = stated
        added = {(*path, "task"): entry.task for path, entry in timed.items() if isinstance(entry, events.AddTaskEntry)}
        self._check_tasks({path: entry.build() for path, entry in (listed | added).items()})
        if self._all_read("tasks", listed) and self._all_read("events", timed):
            check_named_tasks(listed.values(), timed, self._mistakes)
        work = tuple(entry.build() for entry in listed.values())
        return work, built_in_turn(timed, replace(so_far, tasks=work), stated.temperature, self._mistakes)

    def _check_tasks(self, entries: Mapping[KeyPath, Task]) -> None:
        if len(entries) > MOST_TASKS:
            self._mistakes.add(("events",), f"expected at most {MOST_TASKS} tasks in all, found {len(entries):,}")
        self._check_unique((path, entry.id) for path, entry in entries.items())
        self._movers += ((path, entry.id) for path, entry in entries.items() if any(entry.walkers(())))
        endless = next((path for path, entry in entries.items() if entry.is_endless), None)
        if endless and "duration" not in self._data:
            cause = f"missing; {dotted(endless)} never finishes, so expected a time such as `2 h`, or `forever`"
            self._mistakes.add(("duration",), cause)
