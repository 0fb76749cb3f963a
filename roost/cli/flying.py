"""Commands that fly a mission in simulation."""

import signal
import sys
from collections.abc import Awaitable, Callable, Iterator, Mapping
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from roost.cli.clearance import require_feasible
from roost.cli.options import (
    MapTiles,
    MissionFile,
    PlainHttp,
    SaveProblems,
    Seed,
    TlsCert,
    TlsKey,
    above_zero,
    seed_range,
)
from roost_protocol.errors import InputError

if TYPE_CHECKING:
    from roost_mission.model import Mission
    from roost_sim.summary import RunSummary

Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Where to write truth.csv and report.json.")]
Speed = Annotated[float, typer.Option(metavar="X", callback=above_zero, help="The clock's rate.")]
BestEffort = Annotated[bool, typer.Option("--best-effort", help="Fly even if the fleet is not enough.")]


class Faults(StrEnum):
    RANDOM = "random"
    LISTED = "listed"


def rehearse(
    mission_file: MissionFile,
    seed: Annotated[
        int | None, typer.Option(metavar="N", min=0, max=2**32 - 1, help="Fixes all that is random. Default 0.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where to write the results.")] = None,
    faults: Annotated[
        Faults | None,
        typer.Option(help="Add random faults, or take only those listed in the file; then judge recovery too."),
    ] = None,
    seeds: Annotated[str | None, typer.Option(metavar="A..B", help="A campaign: a run for each seed.")] = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Fly the campaign on the workers of this Dask scheduler.")
    ] = None,
    no_shrink: Annotated[bool, typer.Option("--no-shrink", help="Keep all the faults of a failed seed.")] = False,
    change_site: Annotated[
        bool, typer.Option("--change-site", help="Also add aircraft, and add or move stations, at random.")
    ] = False,
    best_effort: BestEffort = False,
    save_problems: SaveProblems = None,
) -> None:
    """Fly a mission in virtual time, as fast as it goes."""
    from roost.cli.display import progress
    from roost.runs.rehearsal import watched_rehearsal

    if change_site and faults is not Faults.RANDOM:
        raise InputError("--change-site: it goes with `--faults random`")
    if seeds is not None:
        if faults is not Faults.RANDOM or seed is not None:
            raise InputError("--seeds: it goes with `--faults random`, and in place of --seed")
        if save_problems:
            raise InputError("--save-problems: it saves those of one run; give --seed N in place of --seeds")
        _campaign(
            mission_file, seed_range(seeds), out or Path("campaign"), cluster, not no_shrink, best_effort, change_site
        )
    if cluster is not None:
        raise InputError("--cluster: only a campaign runs on a cluster; give --seeds A..B")
    if no_shrink:
        raise InputError("--no-shrink: only a campaign shrinks; give --seeds A..B")
    mission = _cleared(mission_file, best_effort)
    if faults:
        _trial(mission, seed or 0, faults, out, save_problems, change_site)
    with progress(mission, table=False, interval=None) as watch:
        report = watched_rehearsal(mission, seed or 0, out, watch, save_problems)
    _conclude(report)


def _trial(
    mission: "Mission", seed: int, faults: Faults, out: Path | None, problems: Path | None, changes_site: bool
) -> NoReturn:
    from roost.campaign.trials import Trials
    from roost.cli.display import progress, trial_summary
    from roost.runs.rehearsal import save_problems_of

    trials = Trials(mission, changes_site=changes_site)
    with progress(mission, table=False, interval=None) as watch:
        outcome = trials.judged(seed, mission.faults if faults is Faults.LISTED else None, out, watch)
    typer.echo(outcome.traceback, err=True, nl=False)
    print(trial_summary(mission, outcome))
    if problems and outcome.report:
        save_problems_of(trials.upset(seed) if faults is Faults.RANDOM else mission, outcome.report, problems)
    raise typer.Exit(1 if outcome.failures else 0)


def _campaign(
    path: Path, seeds: range, out: Path, cluster: str | None, shrink: bool, best_effort: bool, changes_site: bool
) -> NoReturn:
    from roost.cli.campaigns import campaign
    from roost.cli.display import campaign_summary

    _unwind_on(signal.SIGTERM, signal.SIGHUP)
    results = campaign(path, seeds, out, cluster, shrink=shrink, best_effort=best_effort, changes_site=changes_site)
    print(campaign_summary(results))
    raise typer.Exit(1 if results.failed else 128 + signal.SIGINT if results.interrupted else 0)


def run(
    mission_file: MissionFile,
    speed: Speed = 1.0,
    headless: Annotated[bool, typer.Option("--headless", help="Plain lines, and no console without --http.")] = False,
    link: Annotated[str, typer.Option(metavar="URL", help="Where the coordinator listens.")] = "tcp://127.0.0.1:0",
    sitl: Annotated[
        list[Path] | None,
        typer.Option(metavar="BINARY", help="Real firmware in place of the built-in autopilot; once for each kind."),
    ] = None,
    http: Annotated[
        str | None, typer.Option(metavar="PORT", help="The console's and API's port. Default: a free one.")
    ] = None,
    tiles: MapTiles = None,
    tls_cert: TlsCert = None,
    tls_key: TlsKey = None,
    plain_http: PlainHttp = False,
    seed: Seed = 0,
    out: Out = None,
    best_effort: BestEffort = False,
    save_problems: SaveProblems = None,
) -> None:
    """Fly a mission in simulation, over real sockets."""
    from roost.cli.display import progress
    from roost.runs.live import fly
    from roost_coordinator.ground.api.endpoint import Endpoint
    from roost_coordinator.ground.console.tiles import open_tiles
    from roost_sim.sitl.suitability import on_firmware_of

    mission = on_firmware_of(_cleared(mission_file, best_effort, must_end=False), sitl or ())
    address = "0" if http is None and not headless else http
    with open_tiles(tiles) as base_map, progress(mission, table=not headless, interval=60.0) as watch:
        flight = fly(
            mission,
            link=link,
            speed=speed,
            seed=seed,
            out=out,
            watch=watch,
            sitl=sitl or (),
            http=None if address is None else Endpoint(address, tls_cert, tls_key, plain_http),
            tiles=base_map,
            browse=not headless,
            problems=save_problems,
        )
        report = _flown_unless(flight, signal.SIGTERM, signal.SIGHUP)
    _conclude(report)


def sim(
    mission_file: MissionFile,
    port: Annotated[
        int, typer.Option(metavar="P", min=0, max=65535, help="Vehicle n listens on P + 10n; 0 picks free ports.")
    ] = 5760,
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="The IPv4 address to listen on.")] = "127.0.0.1",
    speed: Speed = 1.0,
    seed: Seed = 0,
    out: Out = None,
) -> None:
    """Serve only the simulated world and its autopilots, until interrupted."""
    with _stop_signals() as stopped:
        from roost.cli.display import progress, summary
        from roost.runs.standalone import serve_world
        from roost_mission.load import load

        mission = load(mission_file)
        with progress(mission, table=False, interval=60.0) as watch:
            report = serve_world(
                mission,
                host=host,
                port=port,
                speed=speed,
                seed=seed,
                out=out,
                announce=_print_addresses,
                watch=watch,
                stopped=stopped,
            )
    print(summary(report))
    raise typer.Exit(0 if report.verdict == "pass" else 1)


def _print_addresses(addresses: Mapping[str, str]) -> None:
    print("\n".join(f"{name} {address}" for name, address in addresses.items()), flush=True)


def _unwind_on(*numbers: signal.Signals) -> None:
    """By default these end a process on the spot, which would leave its workers running."""
    for number in numbers:
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, lambda number, frame: sys.exit(128 + number))


def _flown_unless(flight: Awaitable["RunSummary"], *numbers: signal.Signals) -> "RunSummary":
    """These signals cancel it, so that its firmware is stopped. An exit raised in a request would be swallowed."""
    import asyncio

    caught: list[int] = []

    async def cancellable() -> "RunSummary":
        flying = asyncio.ensure_future(flight)

        def cancel(number: int) -> None:
            caught.append(number)
            flying.cancel()

        for number in numbers:
            if signal.getsignal(number) == signal.SIG_DFL:
                asyncio.get_running_loop().add_signal_handler(number, cancel, number)
        return await flying

    try:
        return asyncio.run(cancellable())
    except asyncio.CancelledError:
        raise typer.Exit(128 + caught[0]) from None


@contextmanager
def _stop_signals() -> Iterator[Callable[[], bool]]:
    """A signal only sets a flag, so that it cannot cut a row of `truth.csv` in two."""
    caught: list[int] = []
    earlier = {
        number: signal.signal(number, lambda number, frame: caught.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield lambda: bool(caught)
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


def _cleared(path: Path, best_effort: bool, *, must_end: bool = True) -> "Mission":
    from roost.runs.rehearsal import require_an_end
    from roost_mission.load import load

    mission = load(path)
    if must_end:
        require_an_end(mission)
    if not best_effort:
        require_feasible(mission, path)
    return mission


def _conclude(report: "RunSummary") -> None:
    from roost.cli.display import summary

    print(summary(report))
    raise typer.Exit(0 if report.verdict == "pass" and (report.served or report.faults) else 1)
