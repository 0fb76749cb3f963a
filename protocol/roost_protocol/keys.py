"""The files that hold a site's secrets: the coordinator's keys, one key per vehicle, and the operators' tokens."""

import fcntl
import hashlib
import os
import re
import secrets
import tempfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Literal, TypeVar, cast
from urllib.parse import quote

import msgspec
from msgspec import Meta, Struct

from roost_protocol.disk import make_folder, read_private
from roost_protocol.errors import InputError
from roost_protocol.links.wire import SHORTEST_KEY, new_key

FORMAT = 1
GROUND_FILE, TOKEN_FILE = "coordinator.key", "operator.token"
OPERATOR = "operator"  # the name of the token that every folder has

Role = Literal["sensor", "watch", "crew", "command"]  # a sensor may only call out; the crew watch, and send `ready`
Outcome = Literal["new", "kept", "renewed", "revoked"]

_LONGEST_STEM = 120
_SHORTEST_TOKEN = 16
_TOKEN_NAME = r"[^\W_][\w-]{0,39}"
_TOKEN_FILE_NAME = re.compile(rf"({_TOKEN_NAME})(?:\.(watch|crew|sensor))?\.token")

_Key = Annotated[bytes, Meta(min_length=SHORTEST_KEY)]


class _Versioned(Struct):
    format: int


class _GroundFile(_Versioned, tag_field="kind", tag="coordinator"):
    keys: dict[str, _Key]
    revoked: list[str]


class _AgentFile(_Versioned, tag_field="kind", tag="vehicle"):
    vehicle: str
    key: _Key


class TokenFile(Struct, frozen=True):
    """`NAME.token`, or `NAME.ROLE.token` for one with fewer rights."""

    name: str
    role: Role
    path: Path

    def read(self) -> str:
        token = read_private(self.path).strip()
        if len(token) < _SHORTEST_TOKEN or not all(0x20 < byte < 0x7F for byte in token):
            wanted = f"one line of at least {_SHORTEST_TOKEN} ASCII characters, without spaces"
            raise InputError(f"{self.path}: expected {wanted}")
        return token.decode()


_File = TypeVar("_File", _GroundFile, _AgentFile)


def read_ground_keys(folder: Path) -> dict[str, bytes]:
    """Without revoked vehicles, but with those that have since left the mission."""
    ground = _read_key_file(folder / GROUND_FILE, _GroundFile)
    return {vehicle: key for vehicle, key in ground.keys.items() if vehicle not in ground.revoked}


def read_agent_key(path: Path) -> tuple[str, bytes]:
    """The vehicle's id, and its key."""
    agent = _read_key_file(path, _AgentFile)
    return agent.vehicle, agent.key


def read_token(folder: Path) -> str:
    """The operator's."""
    return TokenFile(OPERATOR, "command", folder / TOKEN_FILE).read()


def token_files(folder: Path) -> list[TokenFile]:
    """The operator's first."""
    try:
        matches = [(path, _TOKEN_FILE_NAME.fullmatch(path.name)) for path in folder.iterdir()]
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}; `roost keys` writes it") from None
    files = (TokenFile(found[1], cast(Role, found[2] or "command"), path) for path, found in matches if found)
    return sorted(files, key=lambda file: (file.name != OPERATOR, file.name, file.role == "command"))


def token_file(folder: Path, name: str | None) -> TokenFile:
    """With no name: the folder's only token, or else the operator's."""
    files = token_files(folder)
    if name is None:
        return files[0] if len(files) == 1 else TokenFile(OPERATOR, "command", folder / TOKEN_FILE)
    if found := next((file for file in files if file.name == name), None):
        return found
    raise InputError(f"{folder}: has no token named {name!r}; it has {', '.join(f.name for f in files) or 'none'}")


def change_tokens(folder: Path, *, add: Collection[tuple[str, Role]], revoke: Collection[str]) -> None:
    """Revokes first, so a name that is also added gets a new token. The operator's is always replaced."""
    for name in revoke:
        token_file(folder, name)
    files = token_files(folder)
    _check_new_names([name for name, _ in add], {OPERATOR, *(file.name for file in files if file.name not in revoke)})
    fresh = [f"{name}.token" if role == "command" else f"{name}.{role}.token" for name, role in add]
    try:
        with _locked(folder):
            for file in files:
                if file.name in revoke:
                    file.path.unlink(missing_ok=True)
            for name in [*fresh, *([TOKEN_FILE] if OPERATOR in revoke else [])]:
                _write_token(folder / name)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None


def _check_new_names(names: Iterable[str], present: Iterable[str]) -> None:
    taken = {name.casefold() for name in present}  # some file systems do not tell `Ann` from `ann`
    for name in names:
        if not re.fullmatch(_TOKEN_NAME, name):
            wanted = "up to 40 letters, digits, `-` and `_`, with a letter or a digit first"
            raise InputError(f"{name!r}: expected a token's name of {wanted}")
        if name.casefold() in taken:
            raise InputError(f"{name}: a token has this name already; revoke it, or choose another name")
        taken.add(name.casefold())


def _write_token(path: Path) -> None:
    _write_private(path, f"{secrets.token_hex(32)}\n".encode())


def agent_key_path(folder: Path, vehicle: str) -> Path:
    """`ID.key`, with whatever a file system would take for more than a name percent-encoded."""
    stem = quote(vehicle, safe="")
    if stem.startswith(".") or f"{stem.lower()}.key" == GROUND_FILE:
        stem = f"%{ord(stem[0]):02X}{stem[1:]}"
    if len(stem) > _LONGEST_STEM:
        stem = f"{stem[:_LONGEST_STEM]}+{hashlib.sha256(vehicle.encode()).hexdigest()[:16]}"
    return folder / f"{stem}.key"


def write_keys(
    folder: Path, vehicles: Iterable[str], *, revoke: Collection[str] = (), renew: Collection[str] = ()
) -> dict[str, Outcome]:
    """Adds what the folder lacks, and changes only the keys that are named. Says what became of each vehicle's."""
    try:
        with _locked(folder):
            return _update(folder, list(vehicles), revoke, renew)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None


def _update(folder: Path, vehicles: list[str], revoke: Collection[str], renew: Collection[str]) -> dict[str, Outcome]:
    ground_path, token_path = folder / GROUND_FILE, folder / TOKEN_FILE
    ground = _read_key_file(ground_path, _GroundFile) if ground_path.exists() else _GroundFile(FORMAT, {}, [])
    for vehicle in (*revoke, *renew):
        if vehicle in revoke and vehicle in renew:
            raise InputError(f"{vehicle}: either revoke its key or renew it; renewing revokes the old one")
        if vehicle not in (*vehicles, *ground.keys, *ground.revoked):
            raise InputError(f"{vehicle}: neither the mission nor {ground_path} has this vehicle")
    if token_path.exists():
        read_token(folder)

    ground.revoked = sorted({*ground.revoked, *revoke} - {*renew})
    outcomes: dict[str, Outcome] = {}
    for vehicle in dict.fromkeys((*vehicles, *revoke, *renew)):
        if vehicle in ground.revoked:
            ground.keys.pop(vehicle, None)
            outcomes[vehicle] = "revoked"
        elif vehicle in renew:
            ground.keys[vehicle], outcomes[vehicle] = new_key(), "renewed"
        else:
            known = _known_key(folder, vehicle, ground.keys.get(vehicle))
            ground.keys[vehicle], outcomes[vehicle] = known or new_key(), "kept" if known else "new"

    # The coordinator's file goes first, since another run can restore the others from it.
    _write_key_file(ground_path, ground)
    for vehicle, outcome in outcomes.items():
        path = agent_key_path(folder, vehicle)
        if outcome == "revoked":
            path.unlink(missing_ok=True)
        elif outcome == "renewed" or not path.exists():
            _write_key_file(path, _AgentFile(FORMAT, vehicle, ground.keys[vehicle]))
    if not token_path.exists():
        _write_token(token_path)
    return outcomes


def _known_key(folder: Path, vehicle: str, on_ground: bytes | None) -> bytes | None:
    """Either of a key's two files is enough to restore the other."""
    path = agent_key_path(folder, vehicle)
    if not path.exists():
        return on_ground
    owner, key = read_agent_key(path)
    if owner != vehicle:
        raise InputError(f"{path}: holds the key of {owner}, not of {vehicle}")
    if on_ground not in (None, key):
        raise InputError(f"{path}: is not the key that {GROUND_FILE} has for {vehicle}; move it away, or renew it")
    return key


def _read_key_file(path: Path, kind: type[_File]) -> _File:
    data = read_private(path)
    try:
        version = msgspec.json.decode(data, type=_Versioned).format
        if version != FORMAT:
            raise InputError(f"{path}: has format {version}, and this version of roost reads format {FORMAT}")
        found = msgspec.json.decode(data, type=_GroundFile | _AgentFile)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise InputError(f"{path}: is damaged, or is not from `roost keys`: {error}") from None
    if not isinstance(found, kind):
        whose = (
            "a vehicle's key, not the coordinator's" if kind is _GroundFile else "the coordinator's keys, not ID.key"
        )
        raise InputError(f"{path}: holds {whose}")
    return found


def _write_key_file(path: Path, contents: _Versioned) -> None:
    data = msgspec.json.format(msgspec.json.encode(contents)) + b"\n"
    if not path.exists() or path.read_bytes() != data or path.stat().st_mode & 0o077:
        _write_private(path, data)


def _write_private(path: Path, data: bytes) -> None:
    """A reader sees the old file or the new one, whenever the power fails."""
    descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=".", suffix=".part")
    draft = Path(name)
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(descriptor)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    make_folder(folder, 0o700)
    # A folder that has other uses, such as /tmp, is not ours to close.
    if all(entry.suffix in (".key", ".token", ".part") for entry in folder.iterdir()):
        folder.chmod(0o700)
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
