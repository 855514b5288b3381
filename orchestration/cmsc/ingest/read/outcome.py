"""What is said of a file once its rows are read, whichever way that was."""

from __future__ import annotations

from dataclasses import replace

from cmsc.ingest.parts import Part
from cmsc.ingest.read.clock import clock_faults
from cmsc.ingest.read.header import Header
from cmsc.ingest.read.job import Job


def finished(job: Job, header: Header, part: Part) -> Part:
    # On a day that has a fault already, a row left out could pass for an hour that the clock skipped.
    refused = {(fault.first_day, fault.received) for fault in part.faults}
    clock = [f for f in clock_faults(job, part, header.stamped) if (f.first_day, f.received) not in refused]
    return replace(part, faults=(*part.faults, *clock), warnings=(*header.warnings(), *part.warnings))
