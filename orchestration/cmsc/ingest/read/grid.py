"""Rows of text: as any format gives them, and as they are once a layout has reshaped them."""

from __future__ import annotations

from dataclasses import dataclass, field

from cmsc.engine import literal
from cmsc.ingest.columns import SMALL, InputColumn
from cmsc.ingest.layouts.header import STAMPED, TIMESTAMP
from cmsc.ingest.layouts.layout import Layout

_SPACE = r"[\s\p{Z}\x{200B}\x{FEFF}]+"
_REPEATED = InputColumn("repeated", SMALL, "Whether the stamp is in the hour that comes twice.")


@dataclass(frozen=True)
class Sheet:
    rows: str  # a relation of the file's cells `c0`, `c1`, …, and `line` unless there is a `first_line`
    first_line: int = 0  # the rows are this line and those after it: numbering them would keep DuckDB to one core
    separator: str = ""  # none in a format that holds numbers as numbers
    flaw: str = "null::varchar"  # SQL for why a row is refused as a whole: the cause, a tab, and the remedy
    files: int = 1  # of more than one, each row has its `member`
    plain: frozenset[str] = frozenset()  # the table's columns whose every cell is known to be plainly written
    typed: bool = False  # they all are, and have their types already


@dataclass(frozen=True)
class CellGrid:
    layout: Layout
    given: tuple[InputColumn, ...]
    # A relation of `NAME_cell` for each column given, the added columns, and `flaw`. A flaw of '' is no row at all.
    rows: str
    added: tuple[str, ...]  # `line`, and any of `half`, `heading`, `step` and `member`
    first_line: int = 0
    separator: str = ""
    headings: dict[str, str] = field(default_factory=dict)  # what a fault calls a column; '' is the row's `heading`
    plain: frozenset[str] = frozenset()
    one_core: bool = False  # its query numbers the lines, or reads them one by one

    @property
    def stamped(self) -> bool:
        return TIMESTAMP in self.given

    @property
    def stored(self) -> list[InputColumn]:
        stamped = STAMPED if self.stamped else ("hour",) * self.layout.day_long
        own = [column for column in self.layout.as_written.stored if column in self.given or column.name in stamped]
        return own + [_REPEATED] * bool(self.stamped and self.layout.time_zone)

    @property
    def series(self) -> list[str]:
        """The key, less its time."""
        return [name for name in self.layout.table.key if name not in STAMPED]


def trimmed(cell: str) -> str:
    """SQL for a cell without the spaces around it, or null. A pattern is slow, so most cells are proved bare first."""
    bare = f"strlen({cell}) = length({cell}) and {cell} >= '!' and {cell}[-1] >= '!'"
    stripped = f"regexp_replace({cell}, {literal(f'^{_SPACE}|{_SPACE}$')}, '', 'g')"
    return f"case when {cell} = '' then null when {bare} then {cell} else nullif({stripped}, '') end"
