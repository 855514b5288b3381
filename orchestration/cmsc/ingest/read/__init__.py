"""The one way in: any input file to typed Parquet, with what was wrong in it."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from cmsc.engine import Connection
from cmsc.ingest.parts import HOURLY_PRICE_REPORT, InputFile, Part, ReadOptions
from cmsc.ingest.read import reports, text
from cmsc.ingest.read.columnar import read_parquet
from cmsc.ingest.read.delimited import read_delimited
from cmsc.ingest.read.job import Job, Unreadable
from cmsc.ingest.tables import TABLES

__all__ = ["VERSION", "read_file"]

# Parts are cached by content: raise this whenever the same bytes would be read differently.
VERSION = 1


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
        path = text.unpacked(job, file.path)
        if file.holds == HOURLY_PRICE_REPORT:
            return [reports.as_prices(job, read_delimited(job, path, reports.HOURLY_PRICES))]
        reader = read_parquet if text.first_bytes(path, 4) == b"PAR1" else read_delimited
        return [reader(job, path, TABLES[file.holds])]
    except Unreadable as error:
        return [job.empty_part(TABLES.get(file.holds, TABLES["resources"]), error.fault)]
