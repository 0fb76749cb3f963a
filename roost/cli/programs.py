"""The programs that run in the field until they are stopped."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from roost.cli.options import MapTiles, MissionFile, PlainHttp, SaveProblems, TlsCert, TlsKey
from roost_protocol.errors import InputError

if TYPE_CHECKING:
    from roost_mission.model import Mission

State = Annotated[Path, typer.Option(metavar="DIR", help="Where it keeps what it needs after a restart.")]


def coordinator(
    mission_file: MissionFile,
    keys: Annotated[Path, typer.Option(metavar="DIR", help="As `roost keys` wrote it.")],
    state: State,
    link: Annotated[str, typer.Option(metavar="URL", help="Where agents join.")] = "tcp://127.0.0.1:5555",
    http: Annotated[str, typer.Option(metavar="PORT", help="The console's and API's port, or HOST:PORT.")] = "8080",
    tanker: Annotated[list[str] | None, typer.Option(metavar="ID=ADDRESS", help="A tanker's autopilot.")] = None,
    tiles: MapTiles = None,
    alarm_url: Annotated[str | None, typer.Option(metavar="URL", help="Each alarm is posted there, as JSON.")] = None,
    tls_cert: TlsCert = None,
    tls_key: TlsKey = None,
    plain_http: PlainHttp = False,
    accept_loss: Annotated[
        bool, typer.Option("--accept-loss", help="Go on from a journal that has lost commands.")
    ] = False,
    save_problems: SaveProblems = None,
) -> None:
    """Run the ground station. Nothing arms before `roost start`."""
    import asyncio

    from roost.feasibility.assessment import missing_pads
    from roost.field.ground_station import serve
    from roost_coordinator.ground.api.endpoint import Endpoint
    from roost_coordinator.ground.console.tiles import open_tiles
    from roost_coordinator.kernel.core import SupersededError
    from roost_mission.load import load
    from roost_protocol.service import log_to_standard_error

    mission = load(mission_file, for_flight=True)
    if lacking := missing_pads(mission):
        raise InputError("\n".join(f"{mission_file}: {each}" for each in lacking))
    tankers, called = _tanker_addresses(mission, tanker or []), None
    if alarm_url is not None:
        from roost_coordinator.ground.operating.alarm_url import AlarmUrl  # it loads httpx

        called = AlarmUrl(alarm_url)
    log_to_standard_error()
    try:
        with open_tiles(tiles) as base_map:
            endpoint = Endpoint(http, tls_cert, tls_key, plain_http)
            ground = serve(
                mission, keys, state, link, endpoint, tankers, base_map, called, save_problems, accept_loss=accept_loss
            )
            asyncio.run(ground)
    except SupersededError as error:
        raise InputError(f"{state}: {error}") from None


def agent(
    key: Annotated[Path, typer.Option(metavar="FILE", help="This vehicle's key file.")],
    link: Annotated[str, typer.Option(metavar="URL", help="The coordinator, or the broker.")],
    autopilot: Annotated[str, typer.Option(metavar="ADDRESS", help="Such as /dev/ttyAMA0,921600 or udpin:HOST:PORT.")],
    state: State,
    signing_key: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Holds the passphrase with which the autopilot signs MAVLink.")
    ] = None,
    peers: Annotated[
        str | None, typer.Option(metavar="ADDRESS:PORT", help="The broadcast address at which agents hear each other.")
    ] = None,
) -> None:
    """Run one aircraft's agent, on its companion computer."""
    import asyncio

    from roost_agent.program import serve
    from roost_protocol.service import log_to_standard_error

    log_to_standard_error()
    asyncio.run(serve(key, link, autopilot, state, signing_key, peers))


def _tanker_addresses(mission: "Mission", given: list[str]) -> dict[str, str]:
    names = [tanker.id for tanker in mission.tankers]
    addresses = {name: address for name, _, address in (each.rpartition("=") for each in given)}
    for name in addresses.keys() - names:
        raise InputError(f"--tanker: expected ID=ADDRESS for a tanker of the mission, found the id {name!r}")
    for name in names:
        if name not in addresses:
            raise InputError(f"--tanker: the position of {name} must come from its autopilot; give {name}=ADDRESS")
    return addresses
