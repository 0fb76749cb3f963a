"""Each finished run of a campaign, on disk at once, so that the same command can go on after any interruption."""

import fcntl
import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import msgspec
from msgspec import Struct

from roost.campaign.build import Build
from roost.campaign.outcome import Entry
from roost.campaign.results import replace_file, unwritable
from roost.common.out_folder import CAMPAIGN_LOG, OF_A_CAMPAIGN, set_aside
from roost_mission.model import Mission
from roost_protocol.errors import InputError
from roost_protocol.links.codec import plain_number


class Identity(Struct, frozen=True):
    """Two campaigns that share it give each seed the same result."""

    mission: str
    options: dict[str, bool]
    build: Build
    starts: float | None  # the mission's, by the calendar

    @classmethod
    def of(cls, mission: Mission, build: Build, **options: bool) -> "Identity":
        """A loaded mission holds all that was read from the files that it names."""
        digest = hashlib.sha256(msgspec.msgpack.encode(mission, order="deterministic")).hexdigest()
        return cls(digest, options, build, mission.calendar.starts if mission.calendar else None)


class Logbook:
    """A line of JSON for the identity, and then one for each entry."""

    def __init__(self, folder: Path, identity: Identity) -> None:
        """It only reads."""
        self._path, self._identity = folder / CAMPAIGN_LOG, identity
        self._entries: dict[tuple[int, bool], Entry] = {}
        self.found = self._read()  # of the campaign that was there

    @property
    def is_resumed(self) -> bool:
        return self.found == self._identity

    @property
    def change(self) -> str | None:
        """Why the campaign that was there cannot be resumed."""
        if self.found is None or self.is_resumed:
            return None
        if self.found.mission != self._identity.mission:
            return "another mission"
        return "other options" if self.found.options != self._identity.options else "another build of the code"

    def entries(self) -> list[Entry]:
        return [self._entries[key] for key in sorted(self._entries)]

    @contextmanager
    def kept(self, seeds: range) -> Iterator[None]:
        """Files that are not those of a part of this campaign are moved aside."""
        folder = self._path.parent
        with _locked(folder):
            self.found = self._read()
            if not self.is_resumed:
                set_aside(folder, (*OF_A_CAMPAIGN, CAMPAIGN_LOG))
            elif not _is_within(folder, seeds):
                set_aside(folder, OF_A_CAMPAIGN)
            self._write()
            yield
            self._write()

    def add(self, entry: Entry) -> Entry:
        """Returns it as it will be read back."""
        line = msgspec.json.encode(entry, enc_hook=plain_number)
        noted = self._note(line)  # first, since after an interrupt the file is written anew from what is noted
        try:
            with self._path.open("ab") as file:
                file.write(line + b"\n")
        except OSError as error:
            raise unwritable(self._path, error) from None
        return noted

    def _note(self, line: bytes) -> Entry:
        entry = msgspec.json.decode(line, type=Entry)
        self._entries[entry.outcome.seed, entry.is_shrunk] = entry
        return entry

    def _read(self) -> Identity | None:
        self._entries = {}
        try:
            head, *lines = self._path.read_bytes().split(b"\n")
            found = msgspec.json.decode(head, type=Identity)
        except (OSError, ValueError):
            return None
        for line in lines if found == self._identity else ():
            with suppress(ValueError):  # it was cut short, so its seed is flown again
                self._note(line)
        return found

    def _write(self) -> None:
        lines = map(msgspec.json.encode, [self._identity, *self.entries()])
        replace_file(self._path, "".join(f"{line.decode()}\n" for line in lines))


class _Summary(Struct):
    seeds: str


def _is_within(folder: Path, seeds: range) -> bool:
    """Whether the results there are of no other seeds."""
    try:
        summary = msgspec.json.decode((folder / "campaign.json").read_bytes(), type=_Summary)
        return all(int(end) in seeds for end in summary.seeds.split(".."))
    except (OSError, ValueError):
        return False


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        handle = os.open(folder, os.O_RDONLY)
    except OSError as error:
        raise unwritable(folder, error) from None
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{folder}: another campaign is writing there; give another --out") from None
        except OSError:
            pass  # some network file systems have no locks
        yield
    finally:
        os.close(handle)
