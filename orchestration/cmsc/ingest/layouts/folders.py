"""A `received=DATE` folder, for what is not read by column: the operator's reports, and files that are unreadable."""

from __future__ import annotations

import json
from dataclasses import replace

from cmsc.engine import literal
from cmsc.faults import Fault
from cmsc.ingest.layouts.header import match_header
from cmsc.ingest.layouts.layout import Layout
from cmsc.ingest.parts import Part
from cmsc.ingest.read.dates import read_date
from cmsc.ingest.read.job import BadCell, FileReader, shown
from cmsc.ingest.tables import TABLES


def with_received(job: FileReader, part: Part, read_as: str) -> Part:
    """A data file is left as it is, since its run dates it."""
    layout = Layout(TABLES[part.table], folders=json.loads(read_as or "{}").get("folders", {}))
    at = match_header(layout.table, tuple(layout.folders)).places.get("received") if layout.folders else None
    if part.received or at is None or not (cell := list(layout.folders.values())[at]):
        return part
    try:
        received = read_date(cell, job.options.date_order)
    except BadCell as why:
        return job.empty_part(layout.table, Fault(f"The folder's date {shown(cell)} {why.cause}", why.remedy))
    path, _ = job.write(f"select * replace ({literal(received)} as received) from {job.rows_of(layout.table, part)}")
    faults = tuple(replace(fault, received=received) for fault in part.faults)
    return replace(part, parquet=path.name, first_line=0, faults=faults)
