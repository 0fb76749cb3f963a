"""The command that issues and revokes a site's keys and tokens."""

from pathlib import Path
from typing import Annotated

import typer

from roost_protocol.errors import InputError

Names = list[str] | None

_RIGHTS = {
    "command": "",
    "watch": " (may only watch)",
    "crew": " (may only send ready and not_ready)",
    "sensor": " (may only send call_out)",
}


def keys(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder of keys. Those already in it are kept.")],
    mission_file: Annotated[
        Path | None, typer.Argument(metavar="MISSION", help="A mission file. The options for tokens need none.")
    ] = None,
    revoke: Annotated[Names, typer.Option(metavar="ID", help="Shut out a lost vehicle.")] = None,
    renew: Annotated[Names, typer.Option(metavar="ID", help="Replace a vehicle's key.")] = None,
    vehicle: Annotated[Names, typer.Option(metavar="ID", help="A vehicle that is added in flight.")] = None,
    add_token: Annotated[Names, typer.Option(metavar="NAME", help="Add a token that may command.")] = None,
    add_watcher: Annotated[Names, typer.Option(metavar="NAME", help="Add a token that may only watch.")] = None,
    add_crew: Annotated[Names, typer.Option(metavar="NAME", help="Add a token for `ready` and `not_ready`.")] = None,
    add_sensor: Annotated[Names, typer.Option(metavar="NAME", help="Add a token for `call_out` alone.")] = None,
    revoke_token: Annotated[Names, typer.Option(metavar="NAME", help="End a token. `operator` is replaced.")] = None,
    list_tokens: Annotated[bool, typer.Option("--list-tokens", help="Name the tokens, and change nothing.")] = False,
) -> None:
    """Write the coordinator's keys, the operators' tokens, and a key for each vehicle."""
    from roost_protocol.keys import GROUND_FILE, Role, change_tokens, read_token, token_files

    wanted: dict[Role, Names] = {"command": add_token, "watch": add_watcher, "crew": add_crew, "sensor": add_sensor}
    added = [(name, role) for role, names in wanted.items() for name in names or ()]
    changes_tokens = bool(added or revoke_token)
    if list_tokens and (changes_tokens or revoke or renew or vehicle):
        raise InputError("--list-tokens changes nothing, so it goes with no option that does")
    if mission_file is None and (revoke or renew or vehicle or not (changes_tokens or list_tokens)):
        raise InputError("expected a MISSION; only the options for tokens need none")
    vehicles = (
        _write_keys(mission_file, out, vehicle or [], revoke or [], renew or [])
        if mission_file and not list_tokens
        else []
    )
    if not token_files(out):
        read_token(out)  # says that this is no folder of keys
    if changes_tokens:
        change_tokens(out, add=added, revoke=revoke_token or ())
    rows = [(file.name, f"{file.path}{_RIGHTS[file.role]}") for file in token_files(out)]
    if vehicles:
        rows = [("coordinator", str(out / GROUND_FILE)), *rows, *vehicles]
    width = max(len(owner) for owner, _ in rows)
    for owner, place in rows:
        print(f"{owner:<{width}}  {place}")


def _write_keys(
    mission_file: Path, out: Path, added: list[str], revoke: list[str], renew: list[str]
) -> list[tuple[str, str]]:
    """Says for each vehicle what became of its key."""
    from roost_mission.load import load
    from roost_protocol.keys import agent_key_path, write_keys

    names = dict.fromkeys([*(vehicle.id for vehicle in load(mission_file).all_vehicles), *added])
    outcomes = write_keys(out, names, revoke=revoke, renew=renew)
    return [
        (vehicle, outcome if outcome == "revoked" else f"{agent_key_path(out, vehicle)} ({outcome})")
        for vehicle, outcome in outcomes.items()
    ]
