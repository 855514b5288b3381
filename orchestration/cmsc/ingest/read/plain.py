"""A plainly written text file: DuckDB reads it straight into types, while one pattern proves each line.

A cast alone would take hour `1.5`, year `12` or `1_0`, and the reader passes over empty lines and
trailing separators. Matching the raw bytes is quicker than testing each cell in SQL.
"""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import re2

from cmsc.engine import literal
from cmsc.engine.files import BLOCK_BYTES
from cmsc.ingest.columns import DATE, FLAG, SMALL, TEXT, Column
from cmsc.ingest.parts import Part
from cmsc.ingest.read import limits, text
from cmsc.ingest.read.clean import number_pattern, read_typed
from cmsc.ingest.read.header import Header
from cmsc.ingest.read.job import Job, delimited

_PATTERNS = {DATE: "20[0-9]{2}-[0-9]{2}-[0-9]{2}", SMALL: "[0-9]{1,2}", FLAG: "[tT]rue|[fF]alse"}


def read_plain(job: Job, path: Path, header: Header, separator: str, skip: int, width: int) -> Part | None:
    """The rows after `skip` lines, if each line holds one row of `width` plain cells. Otherwise None."""
    if header.stamped or header.faults():
        return None
    columns = {header.places[column.name]: column for column in header.given}
    types = {f"c{at}": columns[at].sql_type if at in columns else TEXT for at in range(header.width)}
    dialect = f"""delim = {literal(separator)}, quote = '"', escape = '"', skip = {skip},
        max_line_size = {limits.LINE_BYTES}, buffer_size = {8 * limits.MB}"""
    cells = [_cell_pattern(columns.get(at), separator) for at in range(header.width)] + [""] * (width - header.width)
    with ThreadPoolExecutor(1) as pool:
        proved = pool.submit(_count_matching_lines, path, skip, f"[{separator}]".join(cells))
        part = read_typed(job, header, delimited(path, types, dialect))
    return replace(part, first_line=skip + 1) if part and part.rows == proved.result() else None


def _cell_pattern(column: Column | None, separator: str) -> str:
    if column is None or column.sql_type == TEXT:  # text is tested once for each distinct value, after the read
        return rf'(?:[^{separator}"\r\n\x00]*|"(?:[^"\r\n\x00]|"")*")'
    value = f"(?:{_PATTERNS.get(column.sql_type) or number_pattern(column)}){'?' * column.may_be_blank}"
    return f'(?:{value}|"{value}")'


def _count_matching_lines(path: Path, skip: int, row: str) -> int | None:
    """None unless every line is a `row`, apart from empty ones at the end."""
    options = re2.Options()
    options.encoding, options.log_errors = re2.Options.Encoding.LATIN1, False
    rows = re2.compile(rf"(?:{row}\r?\n)*".encode(), options)
    tail = text.last_bytes(path, limits.LINE_BYTES)
    end = path.stat().st_size - len(tail) + len(tail.rstrip(b"\r\n"))
    lines = 0
    with path.open("rb") as file:
        at = sum(len(file.readline()) for _ in range(skip))
        while at < end:
            file.seek(at)
            block = file.read(BLOCK_BYTES) if end - at > BLOCK_BYTES else file.read(end - at) + b"\n"
            whole = block.rfind(b"\n") + 1
            if not whole or not rows.fullmatch(block, 0, whole):
                return None
            at, lines = at + whole, lines + block.count(b"\n")
    return lines
