"""What goes with a notice: a workbook, the `explain` pages and the source rows, all of the one participant."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import attrgetter
from pathlib import Path

from cmsc.billing.statement_days import StatementDay
from cmsc.disputes.comparing import DifferingLine
from cmsc.disputes.notice import SOURCE_ROWS, WORKBOOK, Item, Notice
from cmsc.engine import identifier, literal
from cmsc.engine.csv_files import write_csv
from cmsc.engine.workbook import Sheet, write_workbook
from cmsc.faults import BrokenInvariant
from cmsc.ingest.tables import TABLES
from cmsc.rulebook import Period
from cmsc.runs.replay import Replay, among, replaying
from cmsc.store import DAY, PERIOD, Home, Version
from cmsc.trace.explain import explain
from cmsc.trace.explain.document import Explanation, Grid
from cmsc.trace.explain.picture import write_html
from cmsc.trace.explain.rules import AMENDMENTS_HEADING
from cmsc.trace.narrowing import Audience

_ITEM_HEADINGS = (
    "item",
    "subject",
    "lines",
    "statement_amount",
    "our_amount",
    "correction",
    "tax_correction",
    "reason",
    "argument",
)
_LINE_COLUMNS = (
    *("charge_type", "resource_id", "hour", "interval", "line", "statement_amount", "our_amount", "difference"),
    *("statement_tax", "our_tax", "statement_price_limit", "our_price_limit", "statement_op_market", "our_op_market"),
    *("statement_op_dispatch", "our_op_dispatch", "statement_op_actual", "our_op_actual", "statement_reason_code"),
    *("our_reason_code", "our_price", "our_market_mw", "our_dispatch_mw", "our_actual_mw", "our_section"),
    *("location", "statement_quantity", "our_quantity", "statement_price"),
)


def write_evidence(home: Home, notice: Notice, run: StatementDay, folder: Path) -> dict[int, list[str]]:
    """Returns the pages of each item, by its number. An amount that we did not calculate has no evidence."""
    participant, ours, items = notice.participant, {v.kind: v for v in run.standing}, dict(enumerate(notice.items, 1))
    calculated = {number: item for number, item in items.items() if item.is_calculated}
    lines = [
        (number, *attrgetter(*_LINE_COLUMNS)(_as_stated(line))) for number, item in items.items() for line in item.lines
    ]
    sheets: dict[str, Sheet] = {
        "Items": (_ITEM_HEADINGS, [_item_row(number, item) for number, item in items.items()]),
        "Lines": (("item", *_LINE_COLUMNS), lines),
    }
    audience = Audience.of(home, participant, ours[DAY]) if DAY in ours else None
    (folder / SOURCE_ROWS).mkdir()
    if audience and calculated:
        with replaying(home, [ours[DAY]], []) as replay:
            sheets |= _source_rows(replay, audience, list(calculated.values()), folder / SOURCE_ROWS)
    write_workbook(folder / WORKBOOK, sheets)
    pages: dict[int, list[str]] = {number: [] for number in items}
    for number, item in calculated.items():
        for suffix, explanation in _explanations(home, item, ours, audience):
            if explanation.disagreements:
                raise BrokenInvariant(f"{explanation.disagreements[0]}. No notice was written: run `cmsc verify`.")
            pages[number].append(name := f"explain/item-{number}{suffix}.html")
            (folder / name).parent.mkdir(exist_ok=True)
            write_html(folder / name, _for_the_operator(explanation))
    return pages


def _as_stated(line: DifferingLine) -> DifferingLine:
    """Our name for another participant's resource is not shown."""
    return replace(line, resource_id=line.location) if line.cause_kind == "foreign_location" else line


def _item_row(number: int, item: Item) -> tuple[object, ...]:
    amounts = item.stated, item.stated + item.correction, item.correction, item.tax_correction
    return number, item.subject, len(item.lines), *amounts, item.reason, item.argument


def _explanations(
    home: Home, item: Item, ours: dict[str, Version], audience: Audience | None
) -> Iterator[tuple[str, Explanation]]:
    """An item has a page for each hour, or one for its period. Another participant's location has none."""
    subject = item.lines[0]
    version = ours.get(PERIOD if subject.record_type == "MP" else DAY)
    if not version:
        return
    run, number = version.run, version.number
    if subject.record_type == "MP":
        yield (
            "",
            explain(
                home, subject.participant_id, Period.of(subject.trading_date), run=run, number=number, participant=True
            ),
        )
    elif audience and subject.resource_id in (None, *audience.resources[subject.trading_date]):
        name, is_share = subject.resource_id or subject.participant_id, not subject.resource_id
        for hour in sorted({line.hour for line in item.lines if line.hour}):
            first, *others = (line.interval for line in item.lines if line.hour == hour)
            when = subject.trading_date, hour, None if others else first
            page = explain(home, name, *when, run=run, number=number, participant=is_share, audience=audience)
            yield f"-hour-{hour}", page


def _for_the_operator(explanation: Explanation) -> Explanation:
    """The operator is shown neither other participants' parts of a pool or posting, nor our guesses at its reasons."""
    sections = [
        replace(section, parts=[part for part in section.parts if not (isinstance(part, Grid) and part.of_others)])
        for section in explanation.sections
        if section.heading != AMENDMENTS_HEADING
    ]
    return replace(explanation, sections=sections)


def _source_rows(replay: Replay, audience: Audience, items: Sequence[Item], folder: Path) -> dict[str, Sheet]:
    """The input rows that the run saw, in the disputed hours. A share rests on all the participant's resources."""
    named = {item.lines[0].resource_id or "" for item in items}
    resources = [resource for resource in audience.resources[replay.version.day] if resource in named or "" in named]
    hours = sorted({line.hour for item in items for line in item.lines if line.hour})
    replay.settle_resources(resources)
    audience.narrow(replay)
    replay.load({"adjustments": among("participant_id", [audience.participant]), "market_totals": "true"})
    today = f"trading_date = {literal(replay.version.day)}"
    then = f"{today} and list_contains({literal(hours)}::int[], hour)"
    conditions = {
        "resources": "file_line in (select file_line from stg_resources)",
        "totalization": "file_line in (select unnest(places) from meter_paths)",
        "dmp_factors": "file_line in (select file_line from stg_dmp_factors)",
        "events": today,
        "schedules": then,
        "offers": f"{then} and {among('resource_id', resources)}",
        "prices": then,
        "meters": then,
        "market_totals": then if "" in named else "false",
        "adjustments": today if any(item.lines[0].record_type == "MP" for item in items) else "false",
    }
    sheets: dict[str, Sheet] = {}
    for table, condition in conditions.items():
        columns = [*(column.name for column in TABLES[table].columns), "received", "void"]
        query = f"""select {", ".join(map(identifier, columns))},
                file_name(file_line) as file, line_of(file_line) as line
            from inputs.{table} where {condition} and coalesce(received <= {literal(replay.version.as_of)}, true)
            order by all"""
        if rows := replay.con.execute(query).fetchall():
            write_csv(replay.con.sql(query), folder / f"{table}.csv")
            sheets[table] = ([*columns, "file", "line"], rows)
    return sheets
