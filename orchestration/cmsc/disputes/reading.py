"""Statement files, ours or the operator's, read into tables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from cmsc.billing.layout import FIELDS
from cmsc.billing.lines import open_statements
from cmsc.billing.locations import load_locations, locations_of
from cmsc.disputes.charge_types import load_charge_types
from cmsc.engine import Connection, literal, sql_beside
from cmsc.faults import FAULTS_SHOWN, CmscError, Fault, listed
from cmsc.ingest.read import text
from cmsc.ingest.read.job import FileReader, Unreadable, exact, shown
from cmsc.rulebook import Rulebook
from cmsc.runs.request import read_options
from cmsc.store import Home

_REMEDIES = {
    "record": ("is not a record type", "Write DP or MP"),
    "whole": ("is not a whole number", "Write it as 105"),
    "date": ("is not a date", "Write it as 30-SEP-2004"),
    "hour": ("is not an hour", "Write 1 to 24"),
    "interval": ("is not an interval", "Write 1 to 12"),
    "cents": ("is not an amount in dollars and cents", "Write it as -1234.50"),
    "number": ("is not a number", "Write it as -1234.50"),
    "location": ("names no resource", "Give the delivery point's id"),
    "type": ("is not a settlement type", "Write P, C, F or R"),
}


@contextmanager
def open_records(home: Home, files: Sequence[Path], names: Sequence[str]) -> Iterator[Connection]:
    """A connection with the files' `records`, `headers`, `sheet_days` and `sheet_lines`.

    Only the records in `stated`, whose charge types are settled here, must be well formed.
    """
    with open_statements(home) as con:
        _load_records(con, files, names)
        dated = con.execute("select distinct trading_date from records where trading_date is not null").fetchall()
        load_locations(con, locations_of(home, load_charge_types(con, home, {day for (day,) in dated})))
        con.execute(sql_beside(__file__, "sql/stated"))
        if faults := list(_faults(con)):
            raise CmscError("\n".join(listed(faults)))
        con.execute(sql_beside(__file__, "sql/sheet_days"))
        yield con


def _load_records(con: Connection, files: Sequence[Path], names: Sequence[str]) -> None:
    """Create table `records`, of every line that is not blank, and `headers`, of our own H records.

    Any encoding, line end and gzip is read. Each H record starts a new `sheet` of its file.
    Tables and messages call each file by its entry in `names`.
    """
    faults = []
    with TemporaryDirectory(prefix="cmsc-") as scratch:
        job, copies = FileReader(con, read_options(Rulebook.load(), None), Path(scratch)), []
        for file, name in zip(files, names, strict=True):
            try:
                copies.append(text.as_utf8(job, text.unpacked(job, _on_disk(job, file))))
            except Unreadable as error:
                faults.append(replace(error.fault, file=name, remedy="Give the statement as it was issued"))
            except OSError as error:
                faults.append(Fault(f"it cannot be read: {error.strerror}", "Give a statement file", name))
        if faults:
            raise CmscError("\n".join(listed(faults)))
        con.execute(
            f"""set variable copies = {literal(copies)};
            set variable files = {literal(list(names))};
            create temp view texts as select filename, content from read_text([{", ".join(map(exact, copies))}])"""
        )
        con.execute(sql_beside(__file__, "sql/records"))


def _on_disk(job: FileReader, file: Path) -> Path:
    """A pipe can be read only once, and finding a file's encoding takes a look of its own."""
    if not file.is_fifo():
        return file
    copy = job.new_path("piped")
    copy.write_bytes(file.read_bytes())
    return copy


def _faults(con: Connection) -> Iterator[Fault]:
    query = f"""select file, line, field, fault, cell, place, count(*) over (partition by file)
        from (select *, row_number() over (partition by file order by line, field) as place from record_faults)
        qualify place <= {FAULTS_SHOWN}"""
    for file, line, field, fault, cell, place, count in con.execute(query).fetchall():
        if fault == "width":
            cause, remedy = f"the record has {cell} fields, not {len(FIELDS)}", "Look for a cut line or a stray `|`"
        elif fault == "separator":
            cause, remedy = f"{shown(cell)} does not have `|` between its fields", "Give the file as it was issued"
        else:
            wrong, remedy = _REMEDIES[fault]
            cause = f"field {field} ({FIELDS[field - 1].heading}), {shown(cell)}, {wrong}"
        yield Fault(cause, remedy, file, line, unlisted=count - place if place == FAULTS_SHOWN else 0)
