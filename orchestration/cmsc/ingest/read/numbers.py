"""Numbers as people write them. The file as a whole decides whether the point or the comma is the decimal."""

from __future__ import annotations

import re
from dataclasses import dataclass
from decimal import Decimal

from cmsc.engine import literal, query_on, scalar
from cmsc.faults import Fault
from cmsc.ingest.columns import InputColumn
from cmsc.ingest.read.grid import CellGrid
from cmsc.ingest.read.job import BadCell, FileReader

_GAP = "[ \u00a0\u202f\u2009'’]"  # these only ever group thousands
_EXPONENT = "[eE][-+]?[0-9]{1,3}"
_DIGITS = f"[.,]?[0-9](?:(?:[0-9.,]|{_GAP})*[0-9])?\\.?(?:{_EXPONENT})?"
_AROUND = "[^0-9.,]*"
# What may stand around the digits, #, spaces aside.
_FRAMES = [
    *("#", "+#", "$#", "#$", "+$#", "$+#"),
    *("-#", "#-", "-$#", "$-#", "-#$", "$#-"),
    *("(#)", "($#)", "$(#)", "(#$)", "(#)$"),
]
_PERCENT_FRAMES = ["#%", "+#%", "-#%", "(#%)", "(#)%"]
_OTHER = {".": ",", ",": "."}
_GUESSES = {
    ",": "Commas in numbers are read as thousands separators: 1,234 is 1234",
    ".": "Points in numbers are read as decimal points: 1.234 is less than 2",
}
_NAMES = {".": "point", ",": "comma"}


def _written_with(mark: str) -> str:
    """The digits of a number whose decimal mark is `mark`."""
    grouped = f"[1-9][0-9]{{0,2}}(?:(?:[{_OTHER[mark]}][0-9]{{3}})+|(?:{_GAP}[0-9]{{3}})+)"
    # DuckDB's cast misreads an exponent that follows leading zeros or very many digits.
    scientific = f"(?:[1-9][0-9]{{0,8}}(?:[{mark}][0-9]{{1,24}})?|0(?:[{mark}]0+)?){_EXPONENT}"
    return f"(?:(?:{grouped}|[0-9]+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+|{scientific})"


def _either_way(marks: str) -> str:
    """1,234 and 1.234 are numbers under both marks."""
    return f"[1-9][0-9]{{0,2}}[{marks}][0-9]{{3}}"


def _holds(cell: str, digits: str) -> str:
    return f"regexp_full_match({cell}, {literal(_AROUND + digits + _AROUND)})"


@dataclass(frozen=True)
class Notation:
    mark: str = "."
    doubtful: str = ""  # marks that the file leaves open in a cell such as 1,234
    native: bool = False  # numbers that the format held as numbers come with a point, whatever the text uses
    guessed: str = ""  # a mark that nothing in the file proves, but that a cell such as 1,234 is read by
    inferred: bool = False  # some cell's meaning rests on the others

    @classmethod
    def of(cls, job: FileReader, grid: CellGrid, odd_rows: str) -> Notation:
        if grid.layout.decimal:
            return cls(grid.layout.decimal, native=not grid.separator and grid.layout.decimal == ",")
        cells = [f"{column.name}_cell" for column in grid.given if column.decimals]
        marks = ",." if grid.separator == ";" else ","
        marked = " or ".join(f"contains({cell}, '{mark}')" for cell in cells for mark in marks) or "false"
        if not scalar(job.con, f"select exists (from {odd_rows} where {marked})"):
            return cls()
        native = not grid.separator
        point, comma = (_holds("cell", _written_with(mark)) for mark in ".,")
        readings = f"""(select cell, {point} as with_point, {comma} as with_comma, {native} as native
            from (select unnest([{", ".join(cells)}]) as cell from {grid.rows}))"""
        query = query_on(__file__, "decimal_marks", readings=readings)
        [(points, commas, point_groups, open_points, open_commas)] = job.con.execute(query).fetchall()
        mark, doubtful, guessed = ".", "," if commas else "", ""
        if commas > points:
            mark, doubtful = ",", "." if (point_groups if native else points or not point_groups) else ""
        elif not points and grid.separator == ",":  # where a comma parts the cells, it is hardly the decimal mark too
            guessed = "," * bool(open_commas)
        elif not points:
            doubtful = ","
            guessed = "." * bool(open_points and grid.separator == ";")
        inferred = bool(open_commas or (commas and points) or (open_points and (commas or grid.separator == ";")))
        return cls(mark, doubtful, native and mark == ",", guessed, inferred)

    def guess(self, grid: CellGrid) -> tuple[Fault, str]:
        """The doubt that the guess raises, and SQL for whether a row rests on it."""
        cells = (f"{column.name}_cell" for column in grid.given if column.decimals)
        remedy = f'Set decimal = "." in {grid.layout.entry} if that is right, or else decimal = ","'
        doubt = Fault(_GUESSES[self.guessed], remedy, doubt="decimal-mark")
        return doubt, " or ".join(_holds(cell, _either_way(self.guessed)) for cell in cells)

    def plain_text(self, column: InputColumn, grid: CellGrid) -> str:
        """SQL for a cell as text that a cast reads, or null. Only a percentage may be written with %."""
        cell, is_factor = f"{column.name}_cell", any(other.name == "method" for other in grid.given)
        percent = "lower(method_cell) = 'loss'" if is_factor else literal(grid.layout.is_percent(column.name))
        doubt = f"when {_holds(cell, _either_way(self.doubtful))} then null" if self.doubtful else ""
        plain = "".join(
            f" when regexp_full_match({cell}, '-?[0-9]+([{mark}][0-9]+)?') then replace({cell}, ',', '.')"
            for mark in (".," if self.native else self.mark)
        )
        frame = f"translate(regexp_replace({cell}, {literal(_DIGITS)}, '#'), '−–‒ \u00a0\u202f\u2009', '---')"
        framed = f"{frame} in {literal(_FRAMES)} or ({percent} and {frame} in {literal(_PERCENT_FRAMES)})"
        sign = f"case when regexp_matches({cell}, '^[^0-9]*[-−–‒(]|[-−–‒]$') then '-' else '' end"
        grouping = literal(f"[{_OTHER[self.mark]}]|{_GAP}")
        digits = f"regexp_replace(regexp_extract({cell}, {literal(_DIGITS)}), {grouping}, '', 'g')"
        return f"""case when {cell} is null then null {doubt} {plain}
            when {_holds(cell, _written_with(self.mark))} and ({framed})
            then {sign} || replace({digits}, ',', '.') end"""

    def why_unread(self, cell: str) -> BadCell:
        def holds(digits: str) -> bool:
            return re.fullmatch(f"[-+−($ ]*{digits}[$) ]*", cell) is not None

        other = _OTHER[self.mark]
        if self.doubtful and holds(_either_way(self.doubtful)):
            mark = _NAMES[self.doubtful]
            cause = f"is ambiguous: the file does not settle whether the {mark} marks decimals or thousands"
            return BadCell(cause, 'Leave out thousands separators, or set decimal = "." or "," in sources.toml')
        if re.fullmatch(f"-?{_written_with(self.mark)}", cell):
            return BadCell("is too large", "Check its unit")
        if holds(_written_with(other)) and not holds(_written_with(self.mark)):
            cause = f"is written for a decimal {_NAMES[other]}, but the file uses a decimal {_NAMES[self.mark]}"
            return BadCell(cause, "Use one decimal mark throughout")
        return BadCell("is not a number", "Write a number such as 1234.5")


def as_decimal(text: str, column: InputColumn) -> str:
    """SQL for plain text as a column's type. The cast rounds half away from zero, on the digits."""
    if column.form == "unrounded":
        short = f"strlen({text}) <= {column.decimals} + greatest(strpos({text}, '.'), 1) and {text} not ilike '%e%'"
        cut = f"trunc(try_cast({text} as decimal(38, 24)), {column.decimals})"
        return f"if({short}, try_cast({text} as {column.sql_type}), try_cast({cut} as {column.sql_type}))"
    return f"try_cast({_scaled(text, column)} as {column.sql_type})"


def _scaled(text: str, column: InputColumn) -> str:
    """SQL for a number in the column's own unit. A product with a power of ten is exact."""
    return f"(try_cast({text} as decimal(30, 15)) * {Decimal(10) ** column.power:f})" if column.power else text


def is_rounded(text: str, column: InputColumn) -> str:
    if column.form == "unrounded":
        return "false"
    if column.power:
        return f"{_scaled(text, column)} != {as_decimal(text, column)}"
    return f"""case when contains({text}, 'e') or contains({text}, 'E')
        then try_cast({text} as decimal(38, 24)) != {as_decimal(text, column)}
        else {text} like '%.{"_" * ((column.decimals or 0) + 1)}%'
            and regexp_matches({text}, '[.][0-9]{{{column.decimals},}}[1-9]') end"""
