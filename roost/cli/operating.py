"""The operator's commands, which go through the coordinator's HTTP API."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from roost.cli.remote.client import Client

DEFAULT_URL = "http://127.0.0.1:8080"

Url = Annotated[str, typer.Option("--url", metavar="URL", help="The coordinator's API.")]
Keys = Annotated[Path, typer.Option("--keys", metavar="DIR", help="The folder that holds operator.token.")]
VehicleOrAll = Annotated[str | None, typer.Argument(metavar="[VEHICLE]", help="Left out: the whole fleet.")]


def status(
    keys: Keys,
    url: Url = DEFAULT_URL,
    as_json: Annotated[bool, typer.Option("--json", help="Print /api/status.")] = False,
) -> None:
    """Show the mission's phase, and each vehicle."""
    from roost.cli.remote.wording import status_table
    from roost_coordinator.operations import Status

    client = _client(url, keys)
    reply = client.get("/api/status")
    found = client.understood(reply, Status)
    print(json.dumps(reply) if as_json else status_table(found))


def preflight(keys: Keys, url: Url = DEFAULT_URL) -> None:
    """Say what would keep each vehicle from launching."""
    from roost.cli.remote.wording import checklist
    from roost_coordinator.api.replies import Preflight

    client = _client(url, keys)
    found = client.understood(client.get("/api/preflight"), Preflight)
    print(checklist(found))
    raise typer.Exit(0 if found.ready else 1)


def start(keys: Keys, url: Url = DEFAULT_URL) -> None:
    """Start the mission. Nothing arms before this."""
    from roost_coordinator.api.replies import Started

    client = _client(url, keys)
    started = client.understood(client.post("/api/start", {}, repeatable=True), Started)
    print("the mission is already over" if started.phase == "done" else "the mission has started")


def hold(keys: Keys, vehicle: VehicleOrAll = None, url: Url = DEFAULT_URL) -> None:
    """Wait in place while charge allows, and launch nothing."""
    _order("hold", vehicle, url, keys)


def resume(keys: Keys, vehicle: VehicleOrAll = None, url: Url = DEFAULT_URL) -> None:
    """Go on after a hold, a recall or a landing."""
    _order("resume", vehicle, url, keys)


def recall(keys: Keys, vehicle: VehicleOrAll = None, url: Url = DEFAULT_URL) -> None:
    """Fly home, and stay there until `resume`."""
    _order("recall", vehicle, url, keys)


def send(
    event: Annotated[
        str,
        typer.Argument(
            metavar="EVENT", help="A YAML or JSON file, - for standard input, or '{type: land, vehicle: uav2}'."
        ),
    ],
    keys: Keys,
    url: Url = DEFAULT_URL,
) -> None:
    """Send one event, written as in a mission file but without `at`."""
    from roost.cli.remote.event_text import read_event

    _deliver(read_event(event), url, keys)


def _order(kind: str, vehicle: str | None, url: str, keys: Path) -> None:
    _deliver({"type": kind} if vehicle is None else {"type": kind, "vehicle": vehicle}, url, keys)


def _deliver(event: dict[str, object], url: str, keys: Path) -> None:
    from roost.cli.remote.wording import receipt
    from roost_coordinator.api.replies import Recorded

    client = _client(url, keys)
    client.understood(client.post("/api/events", event, repeatable=False), Recorded)
    print(receipt(event))


def _client(url: str, keys: Path) -> "Client":
    from roost.cli.remote.client import Client
    from roost_protocol.keys import read_token

    return Client(url, read_token(keys))
