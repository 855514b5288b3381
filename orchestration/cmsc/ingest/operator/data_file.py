"""A participant's data file: one trading day's prices, schedules and curves, as one run saw them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path

from cmsc.engine import identifier, literal, parquet, records, sql_beside
from cmsc.faults import FAULTS_SHOWN, Fault
from cmsc.ingest.columns import MW, QUANTITY, TEXT, InputColumn, InputTable
from cmsc.ingest.parts import Part
from cmsc.ingest.read.cells import read_cells
from cmsc.ingest.read.job import FileReader, Unreadable, shown
from cmsc.ingest.read.text import as_utf8
from cmsc.ingest.tables import DAY, HOUR, INTERVAL, PRODUCT, RESOURCE, TABLES

SCHEDULE_RECORDS = InputTable(
    "the data file's schedules",
    "One row for each S record.",
    "day",
    ("resource_id", "trading_date", "hour", "interval", "product", "kind"),
    (
        *(RESOURCE, DAY, HOUR, INTERVAL, PRODUCT),
        InputColumn("kind", TEXT, "M for the market schedule, D for dispatch, P for pre-dispatch."),
        InputColumn("mw", MW, "The schedule.", bounds=QUANTITY),
        InputColumn("reason_code", TEXT, "Why it was cut.", required=False),
    ),
)
LARGEST_BYTES, MOST_LINES = 200 * 2**20, 3_000_000
AS_SENT = "Use the file as the operator sent it, under its own name"


def read_data_file(job: FileReader, path: Path, run: str, day: date, received: date) -> list[Part]:
    """A part for each table. A fault anywhere in the file refuses its day, in the runs that see the file."""
    participant, parts = _read(job, path, run, day, received)
    return [
        replace(
            part,
            faults=tuple(replace(fault, first_day=day, last_day=day, received=received) for fault in part.faults),
            replaces=f"{participant} {day}" if participant else "",
            received=str(received),
        )
        for part in parts
    ]


def _read(job: FileReader, path: Path, run: str, day: date, received: date) -> tuple[str, list[Part]]:
    if path.stat().st_size > LARGEST_BYTES:
        raise Unreadable(f"The file is larger than {LARGEST_BYTES // 2**20} MB, which is the limit", AS_SENT)
    text = as_utf8(job, path).read_text(encoding="utf-8")
    if text.count("\n") > MOST_LINES:
        raise Unreadable(f"The file has more than {MOST_LINES:,} lines, which is the limit", AS_SENT)
    participant = _participant(text, run, day)
    lines = job.table_of({"line": "integer", "text": "varchar"}, enumerate(text.split("\n"), 1))
    split, _ = job.write(_query("data_records", lines=lines, settings=f"(select {literal(day)} as day)"))
    given = {"records": parquet([split])}

    def checked(table: InputTable, query: str) -> Part:
        rows = f"(select *, '{day}' as trading_date, '{received}' as received from ({_query(query, **given)}))"
        names = [column[0] for column in job.con.execute(f"from {rows} limit 0").description if column[0] != "line"]
        return read_cells(job, table, names, rows)

    typed = checked(SCHEDULE_RECORDS, "data_schedules")
    schedules = job.part(TABLES["schedules"], _query("data_halves", typed=job.rows_of(SCHEDULE_RECORDS, typed)))
    schedules = replace(
        schedules,
        faults=(*_record_faults(job, given), *typed.faults),
        warnings=(*typed.warnings, *_skipped(job, given)),
        tie_zones=_tie_zones(job, given),
    )
    return participant, [checked(TABLES["prices"], "data_prices"), schedules, checked(TABLES["offers"], "data_offers")]


def _participant(text: str, run: str, day: date) -> str:
    """From the H record, which must name the run that the file's name does. SQL checks its day with the others'."""
    first = text.lstrip().partition("\n")[0]
    fields = [field.strip(' \t"') for field in first.split("|")]
    if len(fields) < 7 or fields[0] != "H" or not fields[1] or fields[4:6] != ["DT", "P"]:
        cause = f"A data file starts with H|participant|day|file id|DT|P|run, not with {shown(first)}"
        raise Unreadable(cause, AS_SENT, 1)
    if fields[6] != run[0].upper():
        raise Unreadable(f"The file is named for the {run} run of {day}, but its run is {shown(fields[6])}", AS_SENT, 1)
    return fields[1]


def _record_faults(job: FileReader, given: Mapping[str, str]) -> list[Fault]:
    counted = f"select *, count(*) over () as faults from ({_query('data_faults', **given)}) order by line"
    found = records(job.con, f"{counted} limit {FAULTS_SHOWN}")
    return [
        Fault(
            row["cause"], row["remedy"] or AS_SENT, line=row["line"], unlisted=0 if at else row["faults"] - len(found)
        )
        for at, row in enumerate(found)
    ]


def _skipped(job: FileReader, given: Mapping[str, str]) -> list[str]:
    query = f"select count(*), min(line) from {given['records']} where role = 'other'"
    [(count, line)] = job.con.execute(query).fetchall()
    return (
        [f"{count:,} records of other types, kinds or components are skipped, first at line {line}."] if count else []
    )


def _tie_zones(job: FileReader, given: Mapping[str, str]) -> tuple[str, ...]:
    query = f"""select concat_ws('|', min(line), upper(tie_zone), location) from {given["records"]}
        where role in ('schedule', 'curve') and tie_zone != '' group by upper(tie_zone), location order by min(line)"""
    return tuple(entry for (entry,) in job.con.execute(query).fetchall())


def _query(name: str, **relations: str) -> str:
    """The query in `name`.sql, given the relations that it reads."""
    given = ", ".join(f"{identifier(key)} as (from {relation})" for key, relation in relations.items())
    return f"with {given} from (\n{sql_beside(__file__, name)}\n)"
