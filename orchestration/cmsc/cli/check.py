"""`cmsc check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cmsc.cli.options import DateOrderOption, HomeOption, RulesOption
from cmsc.cli.output import printable, stream_csv, warn
from cmsc.faults import CmscError, UsageError, listed, nearest

if TYPE_CHECKING:
    from cmsc.runs.inspection import Inspection

app = typer.Typer()


@app.command()
def check(
    folder: Annotated[Path, typer.Argument(metavar="INPUT", help="The input folder.")],
    show: Annotated[str | None, typer.Option(metavar="TABLE", help="Print one table as it was read, as CSV.")] = None,
    rules: RulesOption = None,
    date_order: DateOrderOption = None,
    home: HomeOption = None,
) -> None:
    """List a folder's faults and what each day still lacks. Nothing is stored."""
    from cmsc.engine import connect
    from cmsc.ingest.tables import TABLES
    from cmsc.rulebook import Rulebook
    from cmsc.runs.inspection import inspect_folder
    from cmsc.store import Home
    from cmsc.store.settings import Settings

    if show and show not in TABLES:
        raise UsageError(f"There is no input table {show}.{nearest(show, TABLES)} They are {', '.join(TABLES)}.")
    settings, table = Settings.load(Home.locate(home)), TABLES[show] if show else None
    book = Rulebook.load(rules or settings.rules)
    with inspect_folder(folder, book, date_order or settings.date_order, table) as inspection:
        warn([*inspection.snapshot.skipped, *inspection.snapshot.warnings()])
        if table is None:
            raise typer.Exit(0 if _report(inspection) else 1)
        if faults := inspection.table_faults(table):
            raise CmscError("\n".join(listed(faults)))
        with connect(spill=inspection.scratch / "spill") as con:
            stream_csv(con, inspection.query_for(table))


def _report(inspection: "Inspection") -> bool:
    from cmsc.rulebook import Period
    from cmsc.runs.wording import spans

    found, days = inspection.findings(), inspection.trading_days
    warn(listed(found.warnings))
    lines = listed(found.faults)
    for day in sorted({fault.first_day for fault in found.missing if fault.first_day}):
        lines += [
            f"{day} still lacks:",
            *(f"  {line}" for line in listed(f for f in found.missing if f.first_day == day)),
        ]
    for period in sorted({Period.of(day) for day in days}):
        if absent := set(period.days) - days:
            lines.append(f"{period} has no schedules or readings for {spans(absent)}.")
    parts, clean = inspection.snapshot.parts, not (found.faults or found.missing)
    lines.append(
        f"Read {sum(stored.part.rows for stored in parts):,} rows from {len({stored.file for stored in parts})} files, "
        f"for {len(days)} trading days: {'no faults' if clean else 'not all of it can be settled'}."
    )
    print(printable("\n".join(lines)))
    return clean
