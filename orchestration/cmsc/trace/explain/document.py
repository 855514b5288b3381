"""An explanation as data: headed sections of sentences and tables, and ledgers that must add up."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from cmsc.store import Version
from cmsc.store.tables import OUTPUTS

Row = dict[str, Any]
ZERO = Decimal("0.00")


@dataclass(frozen=True)
class Grid:
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    totalled: bool = False  # the last row is a total
    of_others: bool = False  # it may show another participant's resources or amounts


@dataclass(frozen=True)
class Section:
    heading: str
    parts: Sequence[str | Grid]


@dataclass(frozen=True)
class LedgerRow:
    about: str
    section: str
    amount: Decimal


@dataclass(frozen=True)
class Ledger:
    """The steps, which come from the replay, beside the amount in the store."""

    line: str
    steps: Sequence[LedgerRow]
    stored: Decimal

    @property
    def total(self) -> Decimal:
        return sum((step.amount for step in self.steps), ZERO)

    def grid(self, total: str) -> Grid:
        rows = [(step.about, step.section, step.amount) for step in self.steps]
        return Grid(("step", "section", "$"), [*rows, (total, "", self.total)], totalled=True)


@dataclass(frozen=True)
class Curve:
    """A line and the steps of its curve."""

    line: Row
    steps: Sequence[Row]


@dataclass(frozen=True)
class Explanation:
    title: str
    version: Version
    summary: str
    sections: Sequence[Section]
    ledgers: Sequence[Ledger]
    mismatches: Sequence[str] = ()  # stored values that the replay did not give again
    curves: Sequence[Curve] = field(default=(), repr=False)
    made_from: str = ""  # the basis, where it has more than one version

    @property
    def basis(self) -> str:
        version = self.version
        return (
            self.made_from or f"The {version.run} run, version {version.number}, on rows received by {version.as_of}."
        )

    @property
    def disagreements(self) -> list[str]:
        unbalanced = (
            f"{ledger.line}: the steps add up to {ledger.total}, and the store has {ledger.stored}"
            for ledger in self.ledgers
            if ledger.total != ledger.stored
        )
        return [*unbalanced, *self.mismatches]


def grid(rows: Iterable[Row], columns: dict[str, str], *, totalled: bool = False, of_others: bool = False) -> Grid:
    """Rows under headings, from {key: heading}. A column that is blank throughout is left out."""
    rows = list(rows)
    kept = [key for key in columns if any(row[key] not in (None, "") for row in rows)]
    return Grid([columns[key] for key in kept], [[row[key] for key in kept] for row in rows], totalled, of_others)


def mismatches(table: str, key: Sequence[str], replayed: Iterable[Row], stored: Iterable[Row]) -> list[str]:
    """Where a few replayed rows of a published table differ from the stored ones."""
    again, kept = ({tuple(row[name] for name in key): row for row in rows} for rows in (replayed, stored))
    found = []
    for cells in again | kept:
        where = ", ".join(f"{name} {cell}" for name, cell in zip(key, cells, strict=True) if cell is not None)
        if cells not in again or cells not in kept:
            found.append(f"{table} ({where}) is only in the {'store' if cells in kept else 'replay'}")
            continue
        found += [
            f"{table}.{name} ({where}) is {again[cells][name]} in the replay and {kept[cells][name]} in the store"
            for name in (column.name for column in OUTPUTS[table].columns)
            if again[cells][name] != kept[cells][name]
        ]
    return found


def total(rows: Iterable[Row], column: str = "amount") -> Decimal:
    return sum((row[column] for row in rows), ZERO)


def trimmed(number: Decimal) -> Decimal:
    """Without the zeros that only fill its column: 0.990000000 is 0.99."""
    text = f"{number:f}"
    return Decimal(text.rstrip("0").rstrip(".") if "." in text else text)


def term(number: Decimal) -> str:
    """A number as it follows an operator."""
    return f"({number:,f})" if number < 0 else f"{number:,f}"
