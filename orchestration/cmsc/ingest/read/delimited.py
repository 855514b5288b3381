"""CSV and its kin. DuckDB splits a file that has one row on each line, and Python's `csv` any other."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from statistics import mode

import duckdb

from cmsc.engine import literal
from cmsc.engine.files import blocks
from cmsc.faults import Fault
from cmsc.ingest.columns import InputTable
from cmsc.ingest.layouts.header import Header, check_width
from cmsc.ingest.layouts.layout import Layout
from cmsc.ingest.layouts.shape import Shape, find_shape
from cmsc.ingest.layouts.sheet import read_sheet
from cmsc.ingest.parts import Part
from cmsc.ingest.read import limits, text
from cmsc.ingest.read.grid import Sheet
from cmsc.ingest.read.job import FileReader, Unreadable, delimited
from cmsc.ingest.read.plain import any_row, column_types, plain_row

_ENOUGH_ROWS = 20  # to show how wide a file's rows are, and how many decimals a column has
_THOUSANDS = literal(r"[^0-9]*[1-9][0-9]{0,2},[0-9]{3}(\.[0-9]+)?\)?")
_RAGGED = "Give the row one cell for each column, and put quotes round any cell that holds the separator"
_QUOTES = "Close the quote, and double any quote inside a cell. If the file is cut off, copy it again"


@dataclass(frozen=True)
class TextFile:
    path: Path  # in UTF-8
    shape: Shape
    separator: str
    skip: int  # how many lines come before the rows
    usual_width: int
    tidy: bool  # each line is one row
    plain: frozenset[str]  # the columns that are proved to be plainly written, in rows of one width

    @classmethod
    def open(cls, job: FileReader, path: Path, layout: Layout) -> TextFile:
        path = path if text.encoding_of(path) == "utf_8" else text.as_utf8(job, path)
        lines = text.first_lines(path, limits.TITLE_ROWS + 2 * _ENOUGH_ROWS)
        if not "".join(lines).strip():
            raise Unreadable("The file is empty", f"{text.COPY_AGAIN}, or remove it")
        tried: dict[tuple[int | None, tuple[str, ...]], tuple[str, int]] = {}

        def headers() -> Iterator[tuple[int, list[str]]]:
            for number, line in enumerate(lines[: limits.TITLE_ROWS + 1]):
                for separator in [mark for mark in ",;\t|" if mark in line] or ",":
                    # A heading that a spreadsheet wrapped goes on to the next line.
                    reader = csv.reader(lines[number:], delimiter=separator, skipinitialspace=True)
                    with suppress(csv.Error):
                        names = next(reader)
                        tried[number + 1, tuple(names)] = separator, number + reader.line_num
                        yield number + 1, names

        def rows_under(header: Header) -> list[list[str]]:
            separator, skip = tried[header.line, header.names]
            return [cells_of(line, separator) for line in lines[skip : skip + (_ENOUGH_ROWS if header.spare else 1)]]

        shape = find_shape(layout, headers(), rows_under)
        separator, skip = tried[shape.header.line, shape.header.names]
        skip += shape.has_row_of_units
        rows = [cells_of(line, separator) for line in lines[skip : skip + _ENOUGH_ROWS] if line.strip()] or [[]]
        width = min(mode(map(len, rows)), limits.COLUMNS)
        # DuckDB skips rows, not lines, so a stray quote above the first row would hide others.
        (plain, row), any_line = plain_row(shape, separator, rows[0], job.options), any_row(separator)
        if plain and text.every_line_matches(path, skip, any_line, row):
            return cls(path, shape, separator, skip, width, True, plain)
        tidy = text.every_line_matches(path, skip, any_line, any_line)
        tidy = tidy or text.every_line_matches(path := text.as_utf8(job, path), skip, any_line, any_line)
        return cls(path, shape, separator, skip, width, tidy, frozenset())

    @property
    def likeness(self) -> object:
        """Files that have the same can be read as one."""
        joinable = self.tidy and self.path.stat().st_size < 8 * limits.MB and not self._is_cut_off()
        return (self.separator, self.usual_width, self.plain) if joinable else self.path

    def read(self, job: FileReader) -> Part:
        def sheet(types: dict[str, str]) -> Sheet:
            return self._sheet(self._split(self.path, self.skip, types), self.skip + 1)

        parts = self._read_tidy(job, self.path, sheet) if self.tidy else []
        if not parts:
            types = {"line": "integer", "width": "integer"} | dict.fromkeys(self._cells, "varchar")
            copy = text.as_utf8(job, self.path) if self.tidy else self.path  # `open` has copied an untidy file
            rows = job.table_of(types, self._records(copy))
            parts = read_sheet(job, self._sheet(rows), self.shape)
        return self._without_last_row(job, parts[0]) if self._is_cut_off() else parts[0]

    def read_with(self, job: FileReader, files: Sequence[TextFile]) -> list[Part]:
        """The files' rows are joined, each led by its file's number: DuckDB is slow to open a file."""
        joined, shifts, count = job.new_path("txt"), [], 0
        with joined.open("wb") as out:
            for member, file in enumerate(files):
                lines = file.path.read_bytes().rstrip(b"\r\n").splitlines()[file.skip :]
                out.write((b"\n%d%s" % (member, self.separator.encode())).join([b"", *lines]))
                shifts.append(file.skip - count)
                count += len(lines)
        line = f"(row_number() over () + {literal(shifts)}[member + 1])::integer"

        def sheet(types: dict[str, str]) -> Sheet:
            rows = f"(select *, {line} as line from {self._split(joined, 0, types, member='integer')})"
            return replace(self._sheet(rows), files=len(files))

        return self._read_tidy(job, joined, sheet)

    def _read_tidy(self, job: FileReader, path: Path, sheet: Callable[[dict[str, str]], Sheet]) -> list[Part]:
        """A large plain file is cast as it is split. Any other is read as text, and so is one whose casts fail."""
        casts = column_types(self.shape, self.plain, self.separator) if path.stat().st_size > limits.MB else None
        for types in [casts, {}] if casts else [{}]:
            with suppress(duckdb.Error, UnicodeError):  # a value past its type, or a row far too wide
                if parts := read_sheet(job, replace(sheet(types), typed=bool(types)), self.shape):
                    return parts
        return []

    @property
    def _cells(self) -> list[str]:
        """One more than a row should have, to notice those that have more."""
        return [f"c{at}" for at in range(max(len(self.shape.header.names), self.usual_width) + 1)]

    def _split(self, path: Path, skip: int, types: dict[str, str], **leading: str) -> str:
        dialect = f"""delim = {literal(self.separator)}, quote = '"', escape = '"', skip = {skip},
            max_line_size = {limits.LINE_BYTES}, buffer_size = {8 * limits.MB}"""
        if self.plain:
            return delimited(path, leading | dict.fromkeys(self._cells[: self.usual_width], "varchar") | types, dialect)
        # An empty cell is '', so that null is a cell that the row lacks.
        dialect += ", null_padding = true, nullstr = chr(1)"
        widths = " ".join(f"when {cell} is not null then {at}" for at, cell in [*enumerate(self._cells, 1)][::-1])
        cells = delimited(path, leading | dict.fromkeys(self._cells, "varchar"), dialect)
        return f"(select *, case {widths} else 0 end as width from {cells})"

    def _records(self, path: Path) -> Iterator[list[object]]:
        size, line = len(self._cells), self.skip + 1
        padding = re.compile(f'(?<!")" +(?=[{self.separator}\n])')
        with path.open(encoding="utf-8", newline="\n") as file:
            lines = (padding.sub('"', each) if '" ' in each else each for each in islice(file, self.skip, None))
            reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=True)
            try:
                for row in reader:
                    check_width(row, line)
                    inner = "\n".join(row).split("\n") if self.skip + reader.line_num > line else ()
                    if any(piece.count(self.separator) >= self.shape.header.width - 1 for piece in inner):
                        raise Unreadable("A quote opens here and takes in the rows below", _QUOTES, line)
                    yield [line, len(row), *row[: size - 1], "".join(row[size - 1 :]), *[""] * (size - 1 - len(row))]
                    line = self.skip + reader.line_num + 1
            except csv.Error as error:
                raise Unreadable("A quote opens here and does not close at a cell's end", _QUOTES, line) from error

    def _sheet(self, rows: str, first_line: int = 0) -> Sheet:
        if self.plain:
            return Sheet(rows, first_line, self.separator, plain=self.plain)
        needed, named, usual = self.shape.header.width, len(self.shape.header.names), self.usual_width

        def filled(first: int, last: int | None = None) -> str:
            return f"trim(concat('', {', '.join(self._cells[first:last]) or 'null'}), ' ' || chr(9)) != ''"

        # Cells under a header's trailing separators are extra columns, if that is how the file is laid out.
        extra = f"{filled(named)} or (width != {usual} and {filled(needed, named)})"
        # A bare 1,234.5 pushes a blank last cell out, and the row then seems to end in a trailing separator.
        numbers = self.shape.numbers if self.separator == "," else []
        split = " or ".join(f"regexp_full_match(c{at} || ',' || c{at + 1}, {_THOUSANDS})" for at in numbers) or "false"
        pushed_out = f"width > {usual} and {filled(needed - 1, needed)} and ({split})"
        ragged = f"if(width = {needed}, false, if(width < {needed}, {filled(0)}, {extra} or {pushed_out}))"
        cause = f"'The row has ' || width || if(width = 1, ' cell', ' cells') || ' and the header has {needed}'"
        return Sheet(rows, first_line, self.separator, f"case when {ragged} then {cause} || '\t{_RAGGED}' end")

    def _is_cut_off(self) -> bool:
        """Whether the last line has no end, and also lacks cells, or decimals that all rows above it have."""
        if text.last_bytes(self.path, 1) == b"\n":
            return False
        *above, last = text.last_bytes(self.path, limits.LINE_BYTES).decode(errors="replace").splitlines()
        cells, header = cells_of(last, self.separator), self.shape.header
        if not "".join(cells).strip() or last.count('"') % 2:  # the end of a cell of several lines
            return False
        if len(cells) < header.width or len(cells) - 1 not in self.shape.numbers:
            return len(cells) < header.width
        rows = [cells_of(line, self.separator) for line in above[1:][-10 * _ENOUGH_ROWS :]]
        usual = [_decimals(row[-1]) for row in rows if len(row) == len(cells) and row != list(header.names)]
        return len(usual) >= _ENOUGH_ROWS and len(set(usual)) == 1 and _decimals(cells[-1]) < usual[0]

    def _without_last_row(self, job: FileReader, part: Part) -> Part:
        line, table = sum(block.count(b"\n") for block in blocks(self.path)) + 1, self.shape.layout.table
        remedy = f"{text.COPY_AGAIN}, or, if the row is whole, end its line"
        faults = [fault for fault in part.faults if fault.line != line or fault.unlisted]
        faults.append(Fault("The file is cut off: its last row stops short", remedy, line=line))
        whole = job.part(table, f"from {job.rows_of(table, part)} where line != {line}")
        return replace(whole, faults=tuple(faults), warnings=part.warnings, doubts=part.doubts)


def read_delimited(job: FileReader, path: Path, table: InputTable) -> tuple[Header, Part]:
    file = TextFile.open(job, path, Layout(table))
    return file.shape.header, file.read(job)


def cells_of(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def _decimals(cell: str) -> int:
    _, mark, fraction = cell.replace(",", ".").rpartition(".")
    return sum(map(str.isdigit, fraction)) if mark else 0
