"""What an agent keeps on disk, so that after a restart in the air it picks up its route."""

import logging
from pathlib import Path
from typing import Protocol

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from roost_agent.drivers.base import DriverMemory
from roost_agent.photographer import Album
from roost_protocol.clock import boot_id
from roost_protocol.disk import make_private_folder, replace_file
from roost_protocol.errors import InputError
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import XY
from roost_protocol.links.codec import plain_number
from roost_protocol.links.messages import Briefing, Order

FORMAT = 1

log = logging.getLogger(__name__)


class FlightMemory(Struct, frozen=True):
    briefing: Briefing
    order: Order
    escape: Route | None
    offset: float | None  # from its own clock to mission time
    shortfall: float = 0.0  # of its pack, against its gauge
    datum: float = 0.0  # the ground at its launch, above the origin
    spare: XY | None = None  # a pad that is held for it besides those of its order


class AgentMemory(Struct, frozen=True):
    flight: FlightMemory | None = None
    driver: DriverMemory = DriverMemory()
    gauge_follows_load: bool = False
    album: Album = Album()


class Store(Protocol):
    def load(self) -> AgentMemory: ...

    def save(self, memory: AgentMemory) -> None: ...


class _Stored(Struct, frozen=True):
    format: int
    vehicle: str
    boot: str | None
    memory: AgentMemory


class FileStore:
    """A file that is damaged or cannot be written is no reason to stop: the aircraft may be in the air."""

    def __init__(self, folder: Path, vehicle: str) -> None:
        self._path, self._vehicle = folder / "agent.json", vehicle
        self._album_path = folder / "captures.json"  # apart, lest each photo rewrite the terrain
        self._rest: AgentMemory | None = None  # these two are as on disk
        self._album = Album()
        self._failing = False
        try:
            make_private_folder(folder)
        except OSError as error:
            raise InputError(f"{folder}: cannot keep the agent's state there: {error.strerror}") from None

    def load(self) -> AgentMemory:
        try:
            self._album = msgspec.json.decode(self._album_path.read_bytes(), type=Album)
        except FileNotFoundError:
            self._album = Album()
        except (OSError, msgspec.DecodeError) as error:
            log.warning("%s: cannot be read (%s); the captures in it are lost", self._album_path, error)
        return replace(self._load_the_rest(), album=self._album)

    def _load_the_rest(self) -> AgentMemory:
        try:
            stored = msgspec.json.decode(self._path.read_bytes(), type=_Stored)
        except FileNotFoundError:
            return AgentMemory()
        except (OSError, msgspec.DecodeError) as error:
            log.warning("%s: cannot be read (%s); a flight under way is left to the autopilot", self._path, error)
            return AgentMemory()
        if stored.format > FORMAT:
            raise InputError(f"{self._path}: its format is {stored.format}, and this roost reads up to {FORMAT}")
        if stored.vehicle != self._vehicle:
            raise InputError(f"{self._path}: it is the state of {stored.vehicle}, and the key is of {self._vehicle}")
        memory = stored.memory
        if memory.flight and (stored.boot is None or stored.boot != boot_id()):
            return replace(memory, flight=replace(memory.flight, offset=None))
        return memory

    def save(self, memory: AgentMemory) -> None:
        try:
            if (rest := replace(memory, album=Album())) != self._rest:
                replace_file(
                    self._path,
                    msgspec.json.encode(_Stored(FORMAT, self._vehicle, boot_id(), rest), enc_hook=plain_number),
                )
                self._rest = rest
            if memory.album != self._album:
                replace_file(self._album_path, msgspec.json.encode(memory.album, enc_hook=plain_number))
                self._album = memory.album
            self._failing = False
        except OSError as error:
            if not self._failing:
                log.warning("%s: cannot be written (%s); a restart would lose the route", self._path, error.strerror)
            self._failing = True
