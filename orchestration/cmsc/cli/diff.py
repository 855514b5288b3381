"""`cmsc diff`."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cmsc.cli.options import FormatOption, FromOption, HomeOption, ToOption, XlsxOption, open_home
from cmsc.cli.output import emit_json, print_table, printable, stream_csv, tell, warn

if TYPE_CHECKING:
    from collections.abc import Sequence

    from cmsc.store import Version
    from cmsc.trace.diff import Diff

app = typer.Typer()


@app.command()
def diff(
    before: Annotated[
        str | None, typer.Argument(metavar="OLD", help="A run, or run:version. Default: the run before the latest.")
    ] = None,
    after: Annotated[str | None, typer.Argument(metavar="NEW", help="Default: each day's latest run.")] = None,
    first: FromOption = None,
    last: ToOption = None,
    participant: Annotated[str | None, typer.Option(metavar="ID", help="Only this participant's lines.")] = None,
    limit: Annotated[int, typer.Option(min=0, help="How many lines the table shows, largest change first.")] = 20,
    format: FormatOption = "table",
    xlsx: XlsxOption = None,
    home: HomeOption = None,
) -> None:
    """Compare two runs or versions, with the cause of each changed line. Exits 1 if an amount differs."""
    from cmsc.engine import records, scalar
    from cmsc.engine.workbook import write_workbook
    from cmsc.trace.diff import FLAT_LINES, LINES, TOTALS, comparing

    with comparing(open_home(home), before, after, first, last, participant) as comparison:
        con = comparison.con
        if comparison.skipped:
            warn([f"left out, for lack of one of the two sides: {_named(comparison.skipped)}."])
        changed = scalar(con, "select count(*) from diff_lines")
        if xlsx:
            write_workbook(xlsx, {"totals": _sheet(comparison, TOTALS), "lines": _sheet(comparison, FLAT_LINES)})
            tell(f"Wrote {xlsx}.")
        if format == "csv":
            stream_csv(con, FLAT_LINES)
        elif format == "json":
            emit_json({"totals": records(con, TOTALS), "lines": records(con, LINES)})
        else:
            _print(comparison, changed, limit)
    if changed:
        raise typer.Exit(1)


def _sheet(comparison: Diff, query: str) -> tuple[list[str], list[tuple[Any, ...]]]:
    result = comparison.con.execute(query)
    return [column[0] for column in result.description], result.fetchall()


def _print(comparison: Diff, changed: int, limit: int) -> None:
    from cmsc.engine import records
    from cmsc.trace.diff import LINE_ORDER, TOTALS
    from cmsc.trace.diff.pairs import label

    compared: defaultdict[str, list[Version]] = defaultdict(list)
    for pair in comparison.pairs:
        compared[f"{label(pair.old)} → {label(pair.new)}"].append(pair.either)
    for runs, versions in compared.items():
        print(f"{runs}: {_named(versions)}")
    if not changed:
        print("No amount differs.")
        return
    headings = ("participant", "charge type", "changed lines", "they were", "they are", "change")
    print_table(headings, _sheet(comparison, TOTALS)[1], "By participant and charge type")
    if limit:
        print(
            f"\nBy line: {f'the {limit:,} largest of {changed:,}; --format csv has all' if changed > limit else 'all'}"
        )
    for line in records(comparison.con, f"from diff_lines order by abs(change) desc, {LINE_ORDER} limit {limit}"):
        print(printable(f"\n{_which(line)}: {line['old_amount']:,} → {line['new_amount']:,} ({line['change']:+,})"))
        for cause in line["in_words"]:
            print(printable(f"  {cause}"))


def _which(line: dict[str, Any]) -> str:
    when = str(line["trading_date"]) + "".join(f" {unit} {line[unit]}" for unit in ("hour", "interval") if line[unit])
    what = " ".join(str(line[name]) for name in ("resource_id", "kind", "section") if line[name])
    return f"{when}, {line['participant_id']}, {what}, charge type {line['charge_type']}"


def _named(versions: Sequence[Version]) -> str:
    from cmsc.rulebook.calendar import spans
    from cmsc.store import DAY

    periods = [f"the close of {version.day:%Y-%m}" for version in versions if version.kind != DAY]
    return ", ".join(filter(None, [spans(version.day for version in versions if version.kind == DAY), *periods]))
