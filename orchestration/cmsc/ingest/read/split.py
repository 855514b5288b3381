"""Split a text file into cells, keeping every row's line and noticing the rows that are ragged."""

from __future__ import annotations

import csv
from collections.abc import Iterator
from pathlib import Path

from cmsc.engine import literal, parquet, scalar, sql_beside
from cmsc.ingest.read import limits
from cmsc.ingest.read.grid import Grid, stage_rows, trimmed
from cmsc.ingest.read.header import Header, check_width
from cmsc.ingest.read.job import Job, Unreadable, delimited

_THOUSANDS = literal(r"[^0-9]*[1-9][0-9]{0,2},[0-9]{3}(\.[0-9]+)?\)?")
# A buffer's rows are held at once, and empty lines make very many.
_WHOLE_LINES = rf"""delim = '', quote = '', escape = '', new_line = '\n',
    max_line_size = {2 * limits.LINE_BYTES}, buffer_size = {8 * limits.LINE_BYTES}"""
_QUOTES = "Close the quote, and double any quote inside a cell. If the file is cut off, copy it again"


def split_lines(job: Job, path: Path, header: Header, separator: str, skip: int) -> Grid:
    """`path` is UTF-8 with line feeds, and its rows start after `skip` lines."""
    # The cell after a number shows whether a bare thousands separator split it.
    numbers = [header.places[column.name] for column in header.given if column.decimals]
    places = sorted({*header.places.values(), *(at + 1 for at in numbers)})
    cells = _split_in_sql(job, path, places, separator, skip)
    if cells is None:
        staged = stage_rows(job, places, _records(path, header, separator, skip))
        cells = parquet([job.write(f"from {staged}")[0]])
    widths = f"select width from {cells} where used > 0 group by width order by count(*) desc, width limit 1"
    usual = scalar(job.con, f"select coalesce(({widths}), 0)")

    flaw = f"'The row has ' || width || if(width = 1, ' cell', ' cells') || ' and the header has {header.width}'"
    ragged = _is_ragged(header, usual, numbers if separator == "," else [])
    if not scalar(job.con, f"select exists (from {cells} where {ragged})"):
        return Grid(header, cells, separator=separator)
    return Grid(header, cells, f"case when {ragged} then {flaw} end", separator)


def _is_ragged(header: Header, usual_width: int, numbers: list[int]) -> str:
    # Cells under a header's trailing separators are extra columns, if that is how the file is laid out.
    room = f"case when width = {usual_width} then {len(header.names)} else {header.width} end"
    # A bare 1,234.5 pushes a blank last cell out, and the row then seems to end in a trailing separator.
    pushed_out = f"width > {max(header.width, usual_width)} and used = {header.width}"
    split = " or ".join(f"regexp_full_match(c{at} || ',' || c{at + 1}, {_THOUSANDS})" for at in numbers)
    return f"used > 0 and (width < {header.width} or used > {room} or ({pushed_out} and ({split or 'false'})))"


def _split_in_sql(job: Job, path: Path, places: list[int], separator: str, skip: int) -> str | None:
    """The cells of every line, or None if some line is not a row by itself."""
    job.con.execute(sql_beside(__file__, "split_lines"))
    lines = delimited(path, {"text": "varchar"}, f"{_WHOLE_LINES}, skip = {skip}")
    split = f"select cells_of(coalesce(text, ''), {literal(separator)}, {limits.COLUMNS}) as cells from {lines}"
    picked = ", ".join(f"cells[{at + 1}] as c{at}" for at in places)
    measured = f"select len(cells) as width, used_width(cells) as used, {picked} from ({split})"
    cells = ", ".join(f"{trimmed(f'c{at}')} as c{at}" for at in places)
    staged = parquet([job.write(f"select width, used, {cells} from ({measured})")[0]])
    if scalar(job.con, f"select exists (from {staged} where width is null)"):
        return None
    return f"(select *, file_row_number + {skip + 1} as line from {staged})"


def _records(path: Path, header: Header, separator: str, skip: int) -> Iterator[tuple[int, list[str]]]:
    """For cells that run over several lines, such as long comments."""
    with path.open(encoding="utf-8", newline="\n") as file:
        for _ in range(skip):
            file.readline()
        reader = csv.reader(file, delimiter=separator, skipinitialspace=True, strict=True)
        line = skip + 1
        try:
            for row in reader:
                check_width(row, line)
                inner = (piece for cell in row if "\n" in cell for piece in cell.split("\n")[1:])
                if any(piece.count(separator) >= header.width - 1 for piece in inner):
                    raise Unreadable("A quote opens here and takes in the rows below", _QUOTES, line)
                yield line, row
                line = skip + reader.line_num + 1
        except csv.Error as error:
            raise Unreadable("A quote opens here and does not close at a cell's end", _QUOTES, line) from error
