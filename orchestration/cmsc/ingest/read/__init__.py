"""The one way in: any input file to typed Parquet, with what was wrong in it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from cmsc.engine import Connection
from cmsc.ingest.parts import InputFile, Part, ReadOptions
from cmsc.ingest.read.job import FileReader

__all__ = ["read_file", "read_files"]


def read_files(
    con: Connection, files: Sequence[InputFile], out: Path, options: ReadOptions
) -> dict[InputFile, list[Part]]:
    """Write the files' good rows into the folder `out`. Bad input comes back as faults, never as an error."""
    from cmsc.ingest.read.formats import read_all  # the layouts that it uses import from this package

    out.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=out, prefix=".reading-") as scratch:
        found = read_all(FileReader(con, options, Path(scratch)), files)
        tables = {part.parquet: part.table for file in files for part in found[file]}
        names = {old: f"{table}-{number}.parquet" for number, (old, table) in enumerate(tables.items())}
        for old, new in names.items():
            Path(scratch, old).replace(out / new)
        return {file: [replace(part, parquet=names[part.parquet]) for part in found[file]] for file in files}


def read_file(con: Connection, file: InputFile, out: Path, options: ReadOptions) -> list[Part]:
    return read_files(con, [file], out, options)[file]
