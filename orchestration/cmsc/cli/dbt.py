"""`cmsc dbt`."""

from datetime import date, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cmsc.cli.options import FromOption, HomeOption, RunOption, ToOption, open_home
from cmsc.cli.output import tell, warn
from cmsc.faults import CmscError, UsageError, listed

if TYPE_CHECKING:
    from cmsc.runs.stored import BatchInputs
    from cmsc.store import Home

app = typer.Typer()


@app.command()
def dbt(
    arguments: Annotated[
        list[str] | None, typer.Argument(metavar="-- ARGS...", help="For dbt, such as: build. None only prepares.")
    ] = None,
    first: FromOption = None,
    last: ToOption = None,
    run: RunOption = None,
    analytics: Annotated[
        bool, typer.Option("--analytics", help="The models on the warehouse, in place of a batch's.")
    ] = False,
    home: HomeOption = None,
) -> None:
    """Run dbt itself, on a DuckDB file that holds some days' inputs and rules."""
    from cmsc.defs.dbt.command import ON_WAREHOUSE, dbt_command
    from cmsc.rulebook.calendar import check_range

    check_range(first, last)
    if analytics and run:
        raise UsageError("The analytics read every run. Leave out --run.")
    opened = open_home(home)
    database, is_new = _warehouse_file(opened, first, last) if analytics else _batch_file(opened, run, first, last)
    settings = ON_WAREHOUSE if analytics else ()
    # `test`, `show` and the catalog of `docs` all need the models to be there.
    unbuilt = is_new and arguments not in (["build"], ["run"])
    if unbuilt and dbt_command(["run", *settings], database, database.parent).returncode:
        warn(["dbt could not build every model. Its command `run` shows why."])
    if not arguments:
        print(database)
    elif {"docs", "serve"} <= set(arguments) and not {"-h", "--help"} & set(arguments):
        from cmsc.defs.dbt.docs import serve_docs

        serve_docs(opened, arguments, database, settings, _announce)
    elif status := dbt_command([*arguments, *settings], database, database.parent, capture=False).returncode:
        raise typer.Exit(status if status > 0 else 1)


def _announce(address: str) -> None:
    print(f"dbt's docs are at {address} (Ctrl-C stops them).", flush=True)


def _batch_file(home: "Home", run: str | None, first: date | None, last: date | None) -> tuple[Path, bool]:
    from cmsc.defs.dbt.database import dbt_folder, keep_current, without_refused_days, write_database
    from cmsc.rulebook.calendar import spans

    inputs, faults = without_refused_days(_inputs(home, run, first, last), home.settings.memory)
    warn(f"{line} Its day is left out." for line in listed(faults))
    database = dbt_folder(home) / "cmsc.duckdb"
    made_of = (inputs.days, inputs.snapshot.listing(), inputs.rules.to_toml())
    is_new = keep_current(database, made_of, lambda path: write_database(path, inputs, home.settings.memory))
    source = "as settled" if inputs.versions else "from the input as it was last read"
    tell(f"{database} holds {spans(day.trading_date for day in inputs.days) or 'no days'}, {source}.")
    return database, is_new


def _warehouse_file(home: "Home", first: date | None, last: date | None) -> tuple[Path, bool]:
    from cmsc.defs.dbt.database import dbt_folder, keep_current
    from cmsc.store.reading import current_rules
    from cmsc.warehouse.analytics import write_analytics_input

    database = dbt_folder(home) / "analytics" / "analytics.duckdb"
    made_of = (home.path, first, last, home.catalog.publications(), current_rules(home, None).to_toml())
    return database, keep_current(database, made_of, lambda path: write_analytics_input(home, path, first, last))


def _inputs(home: "Home", run: str | None, first: date | None, last: date | None) -> "BatchInputs":
    """What the days were settled on, if that was one reading of the folder. Otherwise the last reading."""
    from cmsc.deliveries.reading import last_kept
    from cmsc.rulebook import RUNS
    from cmsc.runs.batch import LONGEST_BATCH
    from cmsc.runs.day_plan import input_days
    from cmsc.runs.request import Request
    from cmsc.runs.stored import BatchInputs, inputs_of
    from cmsc.settlement.scope import BatchDay
    from cmsc.store import DAY
    from cmsc.store.reading import current_rules

    request = Request.of(home, remembered=True, run=run or RUNS[0])
    snapshot, settled = last_kept(home), {version.day: version for version in home.catalog.select(DAY, run)}
    days = sorted(day for day in {*settled, *input_days(request, snapshot)} if (first or day) <= day <= (last or day))
    if not days:
        raise CmscError(f"{home.path} has read no day in that range. `cmsc settle INPUT` reads a folder.")
    if not first:
        days = [day for day in days if days[-1] - day < timedelta(LONGEST_BATCH)]
    versions = [settled[day] for day in days if day in settled]
    if len(versions) == len(days) and len({version.publication for version in versions}) == 1:
        return next(inputs_of(home, versions))
    dated = [BatchDay(day, settled[day].as_of if day in settled else request.run_date(day)[0]) for day in days]
    own_data = bool(request.own_data_rule().days(snapshot, dated, request.run))
    return BatchInputs(snapshot, current_rules(home, None), dated, own_data=own_data)
