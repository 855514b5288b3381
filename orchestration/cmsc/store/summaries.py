"""What the catalog keeps of each version, so that `status` and the UI need not open its files."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from cmsc.engine import Connection
from cmsc.faults import Fault
from cmsc.store.audit import Signature
from cmsc.store.tables import OUTPUTS, OutputTable

ComputedAs = tuple[str, str, int]  # a day, its run, and the version that computed its amounts


@dataclass(frozen=True)
class Summary:
    rows: dict[str, int] = field(default_factory=dict)  # by table, for those that have any
    dollars: dict[str, Decimal] = field(default_factory=dict)  # by table
    totals: dict[int, Decimal] = field(default_factory=dict)  # by charge type
    claims: Decimal | None = Decimal("0.00")  # what its period or a case will take back; format 1 does not say
    cases: tuple[str, ...] = ()  # those that a day's events name, or that a close posts
    traded: bool = True  # False for a day that was settled without any schedule or reading
    own_data: bool | None = None  # formats 1 and 2 say so only in the manifest
    rules_file: str | None = None  # blank for the shipped rules; earlier releases do not say
    warnings: tuple[Fault, ...] = ()
    signature: Signature = field(default_factory=Signature)
    forced: bool = False  # it was computed again on unchanged input and rules
    copied_from: str | None = None  # the run whose rows it took, because its input and rules were the same
    reverted_to: int | None = None  # the earlier version whose amounts it publishes again
    undoes: int | None = None  # the version that a revert undid; formats 1 and 2 do not say
    days: tuple[ComputedAs, ...] = ()  # those that a close rests on
    previous_as_of: date | None = None  # for a close, the date of the period before; format 1 does not say
    passed_over: tuple[str, ...] = ()  # why a close took nothing, or not all, for a determined case

    def to_json(self) -> str:
        warnings = [warning.to_json() for warning in self.warnings]
        return json.dumps(vars(self) | {"warnings": warnings, "signature": asdict(self.signature)}, default=str)

    @staticmethod
    def from_json(text: str) -> Summary:
        """A field that an older format lacks keeps its default."""
        stored: dict[str, Any] = {"claims": None} | json.loads(text)
        typed = {name: read(stored[name]) for name, read in _READERS.items() if stored.get(name) is not None}
        return Summary(**stored | typed)


_READERS: Mapping[str, Callable[[Any], Any]] = {
    "dollars": lambda stored: {table: Decimal(dollars) for table, dollars in stored.items()},
    "totals": lambda stored: {int(charge_type): Decimal(dollars) for charge_type, dollars in stored.items()},
    "claims": Decimal,
    "cases": tuple,
    "warnings": lambda stored: tuple(map(Fault.from_json, stored)),
    "signature": lambda stored: Signature(**stored),
    "days": lambda stored: tuple(map(tuple, stored)),
    "previous_as_of": date.fromisoformat,
    "passed_over": tuple,
}


def summarize(con: Connection, kind: str) -> defaultdict[date, Summary]:
    """Each day's rows and dollars, from the computed tables."""
    summaries: defaultdict[date, Summary] = defaultdict(Summary)
    query = " union all ".join(_totals(table) for table in OUTPUTS.values() if kind in table.kinds)
    for name, day, charge_type, rows, dollars in con.execute(f"{query} order by all").fetchall():
        summary = summaries[day]
        summary.rows[name] = summary.rows.get(name, 0) + rows
        if dollars is not None:
            summary.dollars[name] = summary.dollars.get(name, 0) + dollars
            if charge_type is not None:
                summary.totals[charge_type] = summary.totals.get(charge_type, 0) + dollars
    return summaries


def _totals(table: OutputTable) -> str:
    names = {column.name for column in table.columns}
    return f"""select '{table.name}', trading_date, {"charge_type" if "charge_type" in names else "null::int"},
        count(*), {"sum(amount)" if "amount" in names else "null"} from {table.name} group by all"""
