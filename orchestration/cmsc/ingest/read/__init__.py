"""The one way in: any input file to typed Parquet, with what was wrong in it."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from cmsc.engine import Connection
from cmsc.ingest.parts import (
    GENERATOR_REPORT,
    HOURLY_PRICE_REPORT,
    PRICE_REPORT,
    WORKBOOK,
    InputFile,
    Part,
    ReadOptions,
)
from cmsc.ingest.read import reports, text
from cmsc.ingest.read.columnar import read_parquet
from cmsc.ingest.read.delimited import read_delimited
from cmsc.ingest.read.job import Job, Unreadable
from cmsc.ingest.read.outcome import finished
from cmsc.ingest.read.price_xml import read_price_report
from cmsc.ingest.read.workbook import read_workbook
from cmsc.ingest.tables import TABLES

__all__ = ["read_file"]

# The table that carries the fault when a file cannot be read at all.
_FILLS = {
    PRICE_REPORT: "prices",
    HOURLY_PRICE_REPORT: "prices",
    GENERATOR_REPORT: "telemetry",
    WORKBOOK: "resources",
}


def read_file(con: Connection, file: InputFile, out: Path, options: ReadOptions) -> list[Part]:
    """Write a file's good rows into the folder `out`. Bad input comes back as faults, never as an error."""
    out.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=out, prefix=".reading-") as scratch:
        job = Job(con, options, Path(scratch))
        parts = []
        for number, part in enumerate(_read(job, file)):
            name = f"{part.table}-{number}.parquet"
            (job.scratch / part.parquet).replace(out / name)
            parts.append(replace(part, parquet=name))
        return parts


def _read(job: Job, file: InputFile) -> list[Part]:
    try:
        try:
            text.first_bytes(file.path, 1)
        except OSError as error:
            raise Unreadable(f"The file cannot be opened: {error.strerror}", "Check its permissions") from error
        return _read_format(job, text.unpacked(job, file.path), file.holds)
    except Unreadable as error:
        part = job.empty_part(TABLES[_FILLS.get(file.holds, file.holds)], error.fault)
        return [replace(part, hourly_report=file.holds == HOURLY_PRICE_REPORT)]


def _read_format(job: Job, path: Path, holds: str) -> list[Part]:
    """A file's first bytes tell its format, whatever its name ends with."""
    if holds == PRICE_REPORT:
        return [read_price_report(job, path)]
    if holds == HOURLY_PRICE_REPORT:
        return [reports.as_prices(job, finished(job, *read_delimited(job, path, reports.HOURLY_PRICES)))]
    if holds == GENERATOR_REPORT:
        return [reports.as_telemetry(job, finished(job, *read_delimited(job, path, reports.GENERATOR_OUTPUT)))]
    start = text.first_bytes(path, 4)
    if start == b"\xd0\xcf\x11\xe0":
        raise Unreadable("The workbook is in the old xls format, or has a password", "Save it as xlsx, without one")
    if start == b"PK\x03\x04" or holds == WORKBOOK:
        return read_workbook(job, path, TABLES.get(holds))
    reader = read_parquet if start == b"PAR1" else read_delimited
    return [finished(job, *reader(job, path, TABLES[holds]))]
