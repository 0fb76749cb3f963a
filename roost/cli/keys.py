"""The command that issues and revokes a site's keys."""

from pathlib import Path
from typing import Annotated

import typer

from roost.cli.options import MissionFile


def keys(
    mission_file: MissionFile,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder of keys. Those already in it are kept.")],
    revoke: Annotated[list[str] | None, typer.Option(metavar="ID", help="Shut out a lost vehicle.")] = None,
    renew: Annotated[list[str] | None, typer.Option(metavar="ID", help="Replace a vehicle's key.")] = None,
) -> None:
    """Write the coordinator's keys, the operator's token, and a key for each vehicle."""
    from roost_mission.load import load
    from roost_protocol.keys import GROUND_FILE, TOKEN_FILE, agent_key_path, write_keys

    vehicles = [vehicle.id for vehicle in load(mission_file).vehicles]
    outcomes = write_keys(out, vehicles, revoke=revoke or (), renew=renew or ())
    rows = [("coordinator", str(out / GROUND_FILE)), ("operator", str(out / TOKEN_FILE))]
    for vehicle, outcome in outcomes.items():
        rows.append((vehicle, outcome if outcome == "revoked" else f"{agent_key_path(out, vehicle)} ({outcome})"))
    width = max(len(owner) for owner, _ in rows)
    for owner, place in rows:
        print(f"{owner:<{width}}  {place}")
