"""`cmsc check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cmsc.cli.options import DateOrderOption, HomeOption, OwnDataOption, RulesOption
from cmsc.cli.output import printable, stream_csv, warn
from cmsc.faults import CmscError, UsageError, listed

if TYPE_CHECKING:
    from cmsc.runs.inspection import Findings, Inspection

app = typer.Typer()


@app.command()
def check(
    folder: Annotated[
        Path | None, typer.Argument(metavar="INPUT", help="The input folder. Default: the home's setting.")
    ] = None,
    show: Annotated[str | None, typer.Option(metavar="TABLE", help="Print one table as it was read, as CSV.")] = None,
    rules: RulesOption = None,
    strict: Annotated[bool, typer.Option("--strict", help="Count a doubt about the input as a fault.")] = False,
    allow_gaps: Annotated[bool, typer.Option("--allow-gaps", help="Count a gap as `settle` then would.")] = False,
    own_data: OwnDataOption = False,
    date_order: DateOrderOption = None,
    home: HomeOption = None,
) -> None:
    """List a folder's faults and what each day still lacks, under the home's settings. Nothing is stored."""
    from cmsc.engine import connect
    from cmsc.ingest.tables import input_table
    from cmsc.rulebook import Rulebook
    from cmsc.runs.inspection import inspect_folder
    from cmsc.store import Home
    from cmsc.store.settings import SETTINGS_FILE, Settings

    table = input_table(show) if show else None
    home = Home.locate(home)
    settings = Settings.load(home)
    if not (folder := folder or settings.input):
        raise UsageError(f"No input folder is known. Give INPUT, or set `input` in {home / SETTINGS_FILE}.")
    book = Rulebook.load(rules or settings.rules)
    archive = Home.open(home) if table is None and Home(home).published.is_dir() else None
    with inspect_folder(folder, book, date_order or settings.date_order, table, settings.memory, archive) as inspection:
        warn([*inspection.snapshot.skipped, *inspection.in_folder.warnings()])
        if table is None:
            own_data, allow_gaps = own_data or settings.own_data, allow_gaps or settings.allow_gaps
            found = inspection.findings(own_data=own_data, allow_gaps=allow_gaps)
            raise typer.Exit(0 if _report(inspection, found, strict or settings.strict) else 1)
        if faults := inspection.table_faults(table):
            raise CmscError("\n".join(listed(faults)))
        warn(listed(inspection.snapshot.doubts()))
        with connect(spill=inspection.scratch / "spill") as con:
            stream_csv(con, inspection.query_for(table))


def _report(inspection: "Inspection", found: "Findings", strict: bool) -> bool:
    """Print the findings, and say whether every day can be settled."""
    from cmsc.rulebook import Period
    from cmsc.runs.fingerprints import TRADING, days_with
    from cmsc.runs.wording import spans

    days, known = inspection.trading_days, days_with(inspection.snapshot, TRADING)
    doubts = [warning for warning in found.warnings if strict and warning.suspect]
    warn(listed(warning for warning in found.warnings if not (strict and warning.suspect)))
    if closed := [day for day in days if not inspection.rules.value("market_open", day)]:
        warn([f"{spans(closed)}: past the close of the two-schedule market. Such days settle on its last rules."])
    lines = listed(found.faults + doubts)
    for day in sorted({fault.first_day for fault in found.missing if fault.first_day}):
        lines += [
            f"{day} still lacks:",
            *(f"  {line}" for line in listed(f for f in found.missing if f.first_day == day)),
        ]
    for period in sorted({Period.of(day) for day in days}):
        if absent := set(period.days) - known:
            lines.append(f"{period} has no schedules or readings for {spans(absent)}.")
    parts, clean = inspection.in_folder.parts, not (found.faults or found.missing or doubts)
    lines.append(
        f"Read {sum(stored.part.rows for stored in parts):,} rows from {len({stored.file for stored in parts})} files, "
        f"for {len(days)} trading days: {'no faults' if clean else 'not all of it can be settled'}."
    )
    print(printable("\n".join(lines)))
    return clean
