"""The operator's files, as they are published or sent: price reports, the generator report and data files."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from cmsc.ingest.operator.names import FILLS, dated, holds, newest, report_version, why_not_read
from cmsc.ingest.parts import InputFile, Part

if TYPE_CHECKING:
    from cmsc.faults import Fault
    from cmsc.ingest.read.job import FileReader

__all__ = ["FILLS", "dated", "holds", "newest", "read", "refuse", "report_version", "why_not_read"]


def read(job: FileReader, path: Path, file: InputFile) -> list[Part]:
    """`path` holds the file's bytes, unpacked. The readers are imported here, as listing a folder needs none."""
    from cmsc.ingest.operator.readers import read_operator_file

    return read_operator_file(job, path, file)


def refuse(job: FileReader, file: InputFile, fault: Fault) -> Part:
    """The part that stands for a file which cannot be read at all."""
    from cmsc.ingest.operator.readers import refuse_operator_file

    return refuse_operator_file(job, file, fault)
