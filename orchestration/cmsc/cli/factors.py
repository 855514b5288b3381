"""`cmsc factors derive` and `cmsc factors review`."""

import io
from contextlib import redirect_stdout
from datetime import date, timedelta
from pathlib import Path
from typing import Annotated

import typer

from cmsc.cli.options import (
    DateOrderOption,
    FormatOption,
    FromOption,
    HomeOption,
    RulesOption,
    RunOption,
    TelemetryOption,
    ToOption,
    XlsxOption,
    date_option,
    open_home,
)
from cmsc.cli.output import emit, tell, warn
from cmsc.faults import CmscError

app, factors = typer.Typer(), typer.Typer(help="Factors that convert to the metering point.", no_args_is_help=True)
app.add_typer(factors, name="factors")


@factors.command()
def derive(
    resources: Annotated[
        list[str] | None, typer.Argument(metavar="[RESOURCE]...", help="Default: every generator and load.")
    ] = None,
    first: FromOption = None,
    last: ToOption = None,
    run: RunOption = None,
    min_days: Annotated[int | None, typer.Option(min=1, help="Accept this many days of data. Default: a year.")] = None,
    valid_from: Annotated[
        date | None, date_option("--valid-from", "The factors' first day. Default: the day after the data.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a dmp_factors file as well.")] = None,
    folder: TelemetryOption = None,
    overrides: RulesOption = None,
    date_order: DateOrderOption = None,
    format: FormatOption = "table",
    xlsx: XlsxOption = None,
    home: HomeOption = None,
) -> None:
    """Derive correlation factors from telemetry and delivered energy, as rows of dmp_factors."""
    from cmsc.deliveries.reading import last_kept
    from cmsc.engine.workbook import write_workbook
    from cmsc.reports.factors import FILE_COLUMNS, factor_rows
    from cmsc.reports.factors import derive as derive_factors
    from cmsc.reports.metering import HOW_TO_ADD_TELEMETRY
    from cmsc.runs.batch_inputs import current_input, settled_range
    from cmsc.store.reading import current_rules

    opened = open_home(home)
    rules = current_rules(opened, overrides)
    days, warnings = settled_range(opened, run, first, last)
    least_days = min_days or rules.value("factor_derivation_days", days[-1].day)
    with current_input(opened, folder, rules, date_order) as telemetry:
        if not telemetry.within(days[0].day, days[-1].day).of("telemetry"):
            raise CmscError(f"There is no telemetry for those days. {HOW_TO_ADD_TELEMETRY}")
        derived, left_out = derive_factors(opened, days, telemetry, least_days, resources or ())
    warn(warnings)
    if not derived or (resources and left_out):
        raise CmscError("\n".join(left_out) or "Those days have no generator or load.")
    warn(left_out)
    rows = factor_rows(derived, last_kept(opened), valid_from or days[-1].day + timedelta(1))
    if out:
        with redirect_stdout(io.StringIO()) as text:
            emit(FILE_COLUMNS, rows, "csv")
        _write(out, text.getvalue())
    if xlsx:
        write_workbook(xlsx, {"dmp_factors": (FILE_COLUMNS, rows)})
    emit(FILE_COLUMNS, rows, format)


@factors.command()
def review(
    on: Annotated[date | None, date_option("--on", "The day of the review. Default: the last settled day.")] = None,
    first: Annotated[date | None, date_option("--from", "Look for drift from this day. Default: a year back.")] = None,
    run: RunOption = None,
    everything: Annotated[bool, typer.Option("--all", help="List the sound factors too.")] = False,
    folder: TelemetryOption = None,
    overrides: RulesOption = None,
    date_order: DateOrderOption = None,
    format: FormatOption = "table",
    xlsx: XlsxOption = None,
    home: HomeOption = None,
) -> None:
    """List the factors that are due for their annual review, or have drifted from the meters."""
    from cmsc.deliveries.reading import last_kept
    from cmsc.engine.workbook import write_workbook
    from cmsc.reports.factors import REVIEW_COLUMNS
    from cmsc.reports.factors import review as review_factors
    from cmsc.reports.metering import some_of
    from cmsc.runs.batch_inputs import current_input, settled_range
    from cmsc.store.reading import current_rules

    opened = open_home(home)
    rules = current_rules(opened, overrides)
    days, _ = settled_range(opened, run, first, on)
    last, on = days[-1].day, on or days[-1].day
    recent = [day for day in days if first or (last - day.day).days < rules.value("factor_derivation_days", on)]
    with current_input(opened, folder, rules, date_order) as telemetry:
        reviewed = review_factors(opened, recent or days[-1:], last_kept(opened), telemetry, rules, on)
    if untested := [row["resource_id"] for row in reviewed if row["observed"] is None]:
        warn([f"drift was not tested where no telemetry gives a ratio since the factor began: {some_of(untested)}."])
    tell(f"Factors valid on {on}: {len(reviewed):,}. To look at: {sum(bool(row['finding']) for row in reviewed):,}.")
    rows = [[row[column] for column in REVIEW_COLUMNS] for row in reviewed if everything or row["finding"]]
    if xlsx:
        write_workbook(xlsx, {"review": (REVIEW_COLUMNS, rows)})
    if rows or format != "table":
        emit(REVIEW_COLUMNS, rows, format)


def _write(path: Path, text: str) -> None:
    from cmsc.engine.files import write_atomically

    # An earlier file may hold the factors that settled days rest on.
    if path.exists():
        raise CmscError(f"{path} exists, and was left as it is. Give --out a new name.")
    try:
        write_atomically(path, text)
    except OSError as error:
        raise CmscError(f"{path}: cannot write the factors: {error.strerror}.") from None
    tell(f"Wrote {path}. It takes effect in the input folder, under a name that starts with dmp_factors.")
