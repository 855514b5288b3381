"""`cmsc check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cmsc.cli.options import (
    AllowOption,
    DateOrderOption,
    HomeOption,
    OwnDataOption,
    RulesOption,
    StrictOption,
    WholeMarketOption,
    refuse_both_markets,
)
from cmsc.cli.output import printable, stream_csv, warn
from cmsc.faults import CmscError, UsageError, listed

if TYPE_CHECKING:
    from cmsc.runs.inspection import Findings, Inspection
    from cmsc.runs.waivers import Waivers

app = typer.Typer()


@app.command()
def check(
    folder: Annotated[
        Path | None, typer.Argument(metavar="INPUT", help="The input folder. Default: the home's setting.")
    ] = None,
    show: Annotated[str | None, typer.Option(metavar="TABLE", help="Print one table as it was read, as CSV.")] = None,
    rules: RulesOption = None,
    allow: AllowOption = None,
    strict: StrictOption = False,
    allow_gaps: Annotated[bool, typer.Option("--allow-gaps", help="Count a gap as `settle` then would.")] = False,
    own_data: OwnDataOption = False,
    whole_market: WholeMarketOption = False,
    date_order: DateOrderOption = None,
    home: HomeOption = None,
) -> None:
    """List a folder's faults and what each day still lacks, under the home's settings. Nothing is stored."""
    from cmsc.engine import connect
    from cmsc.ingest.tables import input_table
    from cmsc.rulebook import Rulebook
    from cmsc.runs.inspection import inspect_folder
    from cmsc.runs.own_data import OwnData
    from cmsc.runs.questions import last_folder
    from cmsc.runs.waivers import Waivers
    from cmsc.store import Home
    from cmsc.store.settings import SETTINGS_FILE, Settings

    refuse_both_markets(own_data, whole_market)
    table = input_table(show) if show else None
    home = Home.locate(home)
    settings = Settings.load(home)
    if not (folder := folder or settings.input):
        raise UsageError(f"No input folder is known. Give INPUT, or set `input` in {home / SETTINGS_FILE}.")
    book = Rulebook.load(rules or settings.rules)
    archive = Home.open(home) if table is None and Home(home).published.is_dir() else None
    waivers = Waivers(archive, [*settings.allow, *(allow or ())], strict or settings.strict)
    order = date_order or settings.date_order
    with inspect_folder(folder, book, order, table, settings.memory, archive, waivers) as inspection:
        warn([*inspection.snapshot.skipped, *inspection.in_folder.warnings()])
        if table is None:
            rule = OwnData(archive, False if whole_market else own_data or settings.own_data, whole_market)
            found = inspection.findings(own_data=rule, allow_gaps=allow_gaps or settings.allow_gaps)
            clean = _report(inspection, found, waivers)
            if archive and inspection.snapshot.questions and last_folder(archive).path != folder.resolve():
                warn([f"`cmsc files` answers for the folder that was last settled. So first settle {folder}."])
            raise typer.Exit(0 if clean else 1)
        if faults := inspection.table_faults(table):
            raise CmscError("\n".join(listed(faults)))
        warn(listed(inspection.snapshot.doubts() + inspection.snapshot.doubts(of_periods=True)))
        with connect(spill=inspection.scratch / "spill") as con:
            stream_csv(con, inspection.query_for(table))


def _report(inspection: "Inspection", found: "Findings", waivers: "Waivers") -> bool:
    """Print the findings, and say whether every day can be settled."""
    from cmsc.rulebook import Period
    from cmsc.rulebook.calendar import spans
    from cmsc.runs.fingerprints import TRADING, days_with

    days, known = inspection.trading_days, days_with(inspection.snapshot, TRADING)
    doubts, warnings = inspection.judged(found.warnings, waivers)
    warn(listed(warnings))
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
