"""`cmsc settle`, and the synthetic markets to try it on."""

import os
import shlex
import shutil
import sys
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from cmsc.cli.options import (
    AllowOption,
    DateOrderOption,
    FromOption,
    HomeOption,
    OwnDataOption,
    ReasonOption,
    RulesOption,
    Run,
    StrictOption,
    ToOption,
    Verbose,
    WholeMarketOption,
    date_option,
    refuse_both_markets,
)
from cmsc.cli.output import tell
from cmsc.faults import CmscError, UsageError

app = typer.Typer()


@app.command()
def settle(
    folder: Annotated[
        Path | None, typer.Argument(metavar="INPUT", help="The input folder. Default: the home's setting.")
    ] = None,
    first: FromOption = None,
    last: ToOption = None,
    run: Annotated[Run, typer.Option(help="Which run.")] = "preliminary",
    as_of: Annotated[
        date | None, date_option("--as-of", "Replace the run's date: it sees rows received by then.")
    ] = None,
    rules: RulesOption = None,
    allow_gaps: Annotated[
        bool, typer.Option("--allow-gaps", help="Settle without readings that no line needs.")
    ] = False,
    partial: Annotated[bool, typer.Option("--partial", help="Count days without any data as empty.")] = False,
    own_data: OwnDataOption = False,
    whole_market: WholeMarketOption = False,
    allow: AllowOption = None,
    strict: StrictOption = False,
    force: Annotated[bool, typer.Option("--force", help="Issue new versions although nothing has changed.")] = False,
    accept: Annotated[bool, typer.Option("--accept", help="Answer every open question with `accept`.")] = False,
    keep: Annotated[bool, typer.Option("--keep", help="Answer every open question with `keep`.")] = False,
    reason: ReasonOption = None,
    date_order: DateOrderOption = None,
    verbose: Verbose = False,
    home: HomeOption = None,
) -> None:
    """Settle trading days from a folder of files, and close the billing periods that end among them."""
    from cmsc.cli.outcome import run_and_report
    from cmsc.deliveries.records import Answer
    from cmsc.runs.request import Request
    from cmsc.store import Home

    if folder and not folder.is_dir():
        raise CmscError(f"{folder} is not a folder. Give the folder that holds the input files.")
    refuse_both_markets(own_data, whole_market)
    if accept and keep:
        raise UsageError("--accept and --keep are opposite answers. Give one, or answer by name with `cmsc files`.")
    flags: dict[str, Any] = {
        "allow_gaps": allow_gaps,
        "partial": partial,
        "own_data": own_data,
        "whole_market": whole_market,
        "allow": allow,
        "strict": strict,
        "force": force,
        "answer": Answer.ACCEPT if accept else Answer.KEEP if keep else None,
        "reason": reason,
        "date_order": date_order,
    }
    request = Request.of(Home.open(home, create=True), input=folder, run=run, as_of=as_of, rules=rules, **flags)
    if not run_and_report(request, first, last, verbose):
        raise typer.Exit(1)


@app.command()
def demo(verbose: Verbose = False, home: HomeOption = None) -> None:
    """Settle a small synthetic market that crosses a month's end, and say what to try next."""
    from cmsc.cli.outcome import run_and_report
    from cmsc.example import DEMO_FIRST_DAY, DEMO_LAST_DAY, write_demo
    from cmsc.rulebook import Period
    from cmsc.runs.request import Request
    from cmsc.store import DAY, Home

    opened = Home.open(home, create=True)
    folder = opened.path / "demo-input"
    if not folder.exists():
        if opened.catalog.history(DAY) or opened.settings.input:
            raise CmscError(f"{opened.path} is in use, and the demo's data is made up. Give it another --home.")
        write_demo(folder)
    tell(f"The demo's market is synthetic. Its files are in {folder}.")
    first, last = Period.of(DEMO_FIRST_DAY).first, Period.of(DEMO_LAST_DAY).last
    if not run_and_report(Request.of(opened, input=folder, partial=True), first, last, verbose):
        raise typer.Exit(1)
    command = "cmsc" if shutil.which("cmsc") else shlex.quote(os.path.relpath(sys.argv[0]))
    where = f" --home {shlex.quote(str(home))}" if home else ""
    print("\nTry next:")
    for suggestion in (
        "explain OTTER-HYDRO 2012-10-01 15 3",
        "screen",
        "report 2012-10",
        "status",
        f"settle {shlex.quote(os.path.relpath(folder))} --run final --partial --from {first} --to {last}",
        "ui",
        "todo",
        "browse",
    ):
        print(f"  {command} {suggestion}{where}")
    print("The last opens the desk in a browser: what needs doing, and any dollar down to its source.")


@app.command()
def example(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    days: Annotated[int, typer.Option(min=1, help="How many trading days.")] = 31,
    size: Annotated[Literal["small", "full"], typer.Option(help="`full` is 20 MB a day.")] = "small",
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same files.")] = 1,
    first: FromOption = None,
    home: HomeOption = None,
) -> None:
    """Write a seeded synthetic market."""
    from cmsc.example import write_example

    write_example(folder, days=days, size=size, seed=seed, start=first)
    tell(f"Wrote a synthetic market. Settle it with `cmsc settle {shlex.quote(str(folder))}`.")
