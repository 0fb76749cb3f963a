"""The operator's commands, which go through the coordinator's HTTP API."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from roost.cli.remote.client import Client

DEFAULT_URL = "http://127.0.0.1:8080"

Url = Annotated[str, typer.Option("--url", metavar="URL", help="The coordinator's API.")]
Keys = Annotated[Path, typer.Option("--keys", metavar="DIR", help="The folder that holds the token.")]
Token = Annotated[
    str | None, typer.Option("--token", metavar="NAME", help="Which token. Default: operator, or the only one.")
]
VehicleOrAll = Annotated[str | None, typer.Argument(metavar="[VEHICLE]", help="Left out: the whole fleet.")]


def status(
    keys: Keys,
    url: Url = DEFAULT_URL,
    token: Token = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print /api/status.")] = False,
) -> None:
    """Show the mission's phase, and each vehicle."""
    from roost.cli.remote.wording import status_table
    from roost_coordinator.ground.operating.operations import Status

    client = _client(url, keys, token)
    reply = client.get("/api/status")
    found = client.understood(reply, Status)
    print(json.dumps(reply) if as_json else status_table(found))


def preflight(keys: Keys, url: Url = DEFAULT_URL, token: Token = None) -> None:
    """Say what would keep each vehicle from launching."""
    from roost.cli.remote.wording import checklist
    from roost_coordinator.ground.api.replies import Preflight

    client = _client(url, keys, token)
    found = client.understood(client.get("/api/preflight"), Preflight)
    print(checklist(found))
    raise typer.Exit(0 if found.ready else 1)


def start(keys: Keys, url: Url = DEFAULT_URL, token: Token = None) -> None:
    """Start the mission. Nothing arms before this."""
    from roost_coordinator.ground.api.replies import Started

    client = _client(url, keys, token)
    started = client.understood(client.post("/api/start", {}, repeatable=True), Started)
    print("the mission is already over" if started.phase == "done" else "the mission has started")


def hold(keys: Keys, vehicle: VehicleOrAll = None, url: Url = DEFAULT_URL, token: Token = None) -> None:
    """Wait in place while charge allows, and launch nothing."""
    _order("hold", vehicle, _client(url, keys, token))


def resume(keys: Keys, vehicle: VehicleOrAll = None, url: Url = DEFAULT_URL, token: Token = None) -> None:
    """Go on after a hold, a recall or a landing."""
    _order("resume", vehicle, _client(url, keys, token))


def recall(keys: Keys, vehicle: VehicleOrAll = None, url: Url = DEFAULT_URL, token: Token = None) -> None:
    """Fly home, and stay there until `resume`."""
    _order("recall", vehicle, _client(url, keys, token))


def send(
    event: Annotated[
        str,
        typer.Argument(
            metavar="EVENT", help="A YAML or JSON file, - for standard input, or '{type: land, vehicle: uav2}'."
        ),
    ],
    keys: Keys,
    url: Url = DEFAULT_URL,
    token: Token = None,
) -> None:
    """Send one event, written as in a mission file but without `at`."""
    from roost.cli.remote.event_text import read_event

    _deliver(read_event(event), _client(url, keys, token))


def clear_sky(
    keys: Keys,
    below: Annotated[str | None, typer.Option(metavar="H", help="Stay under this height. Left out: fly home.")] = None,
    url: Url = DEFAULT_URL,
    token: Token = None,
) -> None:
    """Bring every aircraft home, or low, until `resume`. Says how long that takes."""
    _deliver(
        {"type": "clear_sky"} if below is None else {"type": "clear_sky", "below": below}, _client(url, keys, token)
    )


def acknowledge(
    keys: Keys,
    alarms: Annotated[list[int] | None, typer.Argument(metavar="[ALARM]...", help="Their ids. Left out: all.")] = None,
    url: Url = DEFAULT_URL,
    token: Token = None,
) -> None:
    """Acknowledge alarms, which `roost status` lists."""
    from roost_coordinator.ground.api.replies import Acknowledged

    client = _client(url, keys, token)
    reply = client.post("/api/alarms/acknowledge", {"alarms": alarms or None}, repeatable=False)
    print(f"acknowledged: {', '.join(map(str, client.understood(reply, Acknowledged).acknowledged)) or 'none was due'}")


def _order(kind: str, vehicle: str | None, client: "Client") -> None:
    _deliver({"type": kind} if vehicle is None else {"type": kind, "vehicle": vehicle}, client)


def _deliver(event: dict[str, object], client: "Client") -> None:
    from roost.cli.remote.wording import receipt
    from roost_coordinator.ground.api.replies import Recorded

    recorded = client.understood(client.post("/api/events", event, repeatable=False), Recorded)
    print(receipt(event, recorded))


def _client(url: str, keys: Path, token: str | None) -> "Client":
    from roost.cli.remote.client import Client
    from roost_protocol.keys import token_file

    return Client(url, token_file(keys, token).read())
