"""The `roost` command. Each command loads what it needs only when it runs."""

import io
import sys

import typer

from roost.cli import (
    batteries,
    comparing,
    flying,
    keys,
    log,
    maps,
    operating,
    papers,
    params,
    planning,
    programs,
    records,
    starting,
    volumes,
)
from roost_protocol.errors import InputError

app = typer.Typer(
    help="Keep a fleet of drones at work for longer than one battery lasts.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    *(starting.init, starting.schema, maps.shapes),
    *(planning.check, flying.rehearse, flying.run, planning.solve, comparing.compare),
    *(papers.generate, papers.reproduce),
    volumes.volumes,
    *(keys.keys, params.params, programs.coordinator, programs.agent, flying.sim),
    *(operating.status, operating.preflight, operating.start),
    *(operating.hold, operating.resume, operating.recall, operating.clear_sky, operating.send),
    operating.acknowledge,
    *(records.replay, records.export, records.report, log.log),
    *(batteries.learn, batteries.battery),
):
    app.command(cls=planning.BarePlot if command is planning.check else None)(command)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal cannot show is no error
    try:
        app(prog_name="roost")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except ModuleNotFoundError as error:
        print(
            f"this command needs {error.name}; if only the agent is installed here, install all of roost",
            file=sys.stderr,
        )
        sys.exit(2)
