"""What the catalog keeps of each version, so that `status` and the UI need not open its files."""

from __future__ import annotations

from collections import defaultdict
from datetime import date
from decimal import Decimal
from typing import Any

from cmsc.engine import Connection
from cmsc.store.tables import OUTPUTS, OutputTable
from cmsc.store.version import DAY


def summarize(con: Connection, kind: str) -> defaultdict[date, dict[str, Any]]:
    """For each day: rows and dollars by table, dollars by charge type, and what its period or a case will take back."""
    summaries: defaultdict[date, dict[str, Any]] = defaultdict(
        lambda: {"rows": {}, "dollars": {}, "totals": {}, "claims": "0.00"}
    )
    query = " union all ".join(_totals(table) for table in OUTPUTS.values() if kind in table.kinds)
    for name, day, charge_type, rows, dollars in con.execute(f"{query} order by all").fetchall():
        summary = summaries[day]
        summary["rows"][name] = summary["rows"].get(name, 0) + rows
        if dollars is not None:
            _add(summary["dollars"], name, dollars)
        if charge_type is not None:
            _add(summary["totals"], str(charge_type), dollars)
    if kind == DAY:
        claims = """select trading_date, sum(amount) from recoveries
            where treatment not in ('excluded', 'withheld') group by all"""
        for day, dollars in con.execute(claims).fetchall():
            summaries[day]["claims"] = str(dollars)
    return summaries


def _totals(table: OutputTable) -> str:
    names = {column.name for column in table.columns}
    return f"""select '{table.name}', trading_date, {"charge_type" if "charge_type" in names else "null::int"},
        count(*), {"sum(amount)" if "amount" in names else "null"} from {table.name} group by all"""


def _add(totals: dict[str, str], key: str, dollars: Decimal) -> None:
    totals[key] = str(Decimal(totals.get(key, 0)) + dollars)
