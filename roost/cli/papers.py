"""`roost generate` and `roost reproduce`."""

import json
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from roost.cli.options import Seed, seed_range, writable
from roost.common.markdown import markdown_table
from roost.common.replacing import check_replaceable
from roost_protocol.errors import InputError

if TYPE_CHECKING:
    from roost_engines.papers.tables import Exhibit, Table

_LINE = 110


def generate(
    kind: Annotated[str, typer.Argument(metavar="KIND", help="The name of an engine.")],
    seeds: Annotated[str, typer.Option("--seed", "--seeds", metavar="A..B", help="One seed, or a range.")] = "0",
    size: Annotated[int | None, typer.Option(metavar="N", help="Sites, jobs, posts, lanes or queue places.")] = None,
    vehicles: Annotated[int | None, typer.Option(metavar="N", help="For escorts and visits.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write a file for each seed there.")] = None,
) -> None:
    """Make a problem like those of an engine's paper, and print it as JSON."""
    from roost.solving import problems

    wanted = seed_range(seeds)
    if out is None and len(wanted) > 1:
        raise InputError("--seeds: more than one needs --out")
    for seed in wanted:
        text = json.dumps(problems.generate(kind, seed, size=size, vehicles=vehicles))
        if out is None:
            print(text)
        else:
            stem = "-".join(str(part) for part in (kind, size, vehicles and f"by{vehicles}", f"seed{seed}") if part)
            _write(out / f"{stem}.json", text)


def reproduce(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME...]", help="Papers or tables; by default all.")
    ] = None,
    maps: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=10_000, help="Random maps for each mean; the paper has 100.")
    ] = None,
    seed: Seed = 0,
    listing: Annotated[bool, typer.Option("--list", help="Only name the tables.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print a line of JSON for each table.")] = False,
) -> None:
    """Remake the papers' tables, beside the figures that they print."""
    import msgspec

    from roost_engines.papers.catalogue import PAPERS
    from roost_engines.papers.tables import Sampling

    known = dict.fromkeys([*PAPERS, *(exhibit.name for paper in PAPERS.values() for exhibit in paper.exhibits)])
    if unknown := [name for name in names or () if name not in known]:
        raise InputError(f"there is no paper or table {unknown[0]!r}; expected one of {', '.join(known)}")
    for key, paper in PAPERS.items():
        chosen = [each for each in paper.exhibits if not names or key in names or each.name in names]
        if chosen and not as_json:
            print(f"# {key}: {paper.credit}\n")
        for exhibit in chosen:
            table = exhibit.remake(Sampling(seed, maps)) if exhibit.remake and not listing else None
            if as_json:
                facts = {"paper": paper.credit, "name": exhibit.name, "title": exhibit.title, "lacks": exhibit.lacks}
                print(json.dumps(facts | (msgspec.to_builtins(table) if table else {})), flush=True)
            else:
                print(_worded(exhibit, table), end="\n\n", flush=True)


def _worded(exhibit: "Exhibit", table: "Table | None") -> str:
    parts = [f"## {exhibit.name}: {exhibit.title}"]
    if exhibit.lacks:
        verdict = "The text does not allow this exactly" if exhibit.remake else "The text does not allow this"
        parts.append(textwrap.fill(f"{verdict}: {exhibit.lacks}", _LINE))
    if table:
        parts += [markdown_table([table.columns, *table.rows]), *(textwrap.fill(note, _LINE) for note in table.notes)]
    return "\n\n".join(parts)


def _write(path: Path, text: str) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path.parent}: cannot be written: {error.strerror}") from None
    check_replaceable(path, r'\{"kind": ', "a generated problem", "give another folder to --out")
    with writable(path) as file:
        file.write(text + "\n")
