"""A desk's own charges. Each query runs on one day at a time, so that no amount depends on the batch."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from cmsc.engine import identifier, literal, parquet
from cmsc.faults import Fault
from cmsc.ingest.checks import conflicts
from cmsc.ingest.digests import DISPLAYED_ONLY, LOCATION
from cmsc.ingest.staged import staged_rows
from cmsc.ingest.tables import TABLES
from cmsc.rulebook.own_charges import OwnCharge
from cmsc.runs.batch import Batch
from cmsc.runs.own_charges.query import BadQuery, tables_read
from cmsc.runs.own_charges.sandbox import Table, open_sandbox
from cmsc.settlement.charges.lines import add_lines
from cmsc.store.publishing import as_declared
from cmsc.store.tables import OUTPUTS

_SETTLED = ("delivered_energy", "cmsc_lines")
_INPUTS = {f"inputs.{name}": table for name, table in TABLES.items() if table.span != "period"}
# A query that was tried with `cmsc sql` may name a settled table with its schema.
READABLE = {**{f"{schema}{name}": name for name in _SETTLED for schema in ("", "latest.")}, **{n: n for n in _INPUTS}}


def add_own_charges(batch: Batch) -> None:
    """Adds to `charge_lines`. A query that cannot be used refuses its days."""
    for number, charge in enumerate(batch.rules.charges):
        if days := [day.trading_date for day in batch.days if charge.first <= day.trading_date <= charge.last]:
            (folder := batch.folder / f"charge-{number}").mkdir()
            try:
                failed = _add(batch, charge, days, folder)
            except BadQuery as why:
                failed = dict.fromkeys(days, why)
            batch.refuse(
                Fault(f"the charge {charge.name} {why.cause}", why.remedy, first_day=day, last_day=day)
                for day, why in failed.items()
            )


def _add(batch: Batch, charge: OwnCharge, days: Sequence[date], folder: Path) -> dict[date, BadQuery]:
    read = tables_read(batch.con, charge.sql, READABLE)
    # Only a charge reads these, so no stage has checked them.
    if unchecked := [name for name in ("telemetry", "market_totals") if f"inputs.{name}" in read]:
        batch.refuse(batch.snapshot.faults(*unchecked) + conflicts(batch.con, unchecked))
    tables = {name: _handed_over(batch, charge, READABLE[name], folder) for name in {*read, "inputs.resources"}}
    with open_sandbox(folder, tables) as box:
        failed = box.run(charge.sql, days)
        lines = box.save()
    add_lines(batch.con, charge.name, f"(select *, {charge.charge_type} as charge_type from {parquet([lines])})")
    return failed


def _handed_over(batch: Batch, charge: OwnCharge, name: str, folder: Path) -> Table:
    """A table as a file. It has a name, fuel or location only if the query mentions it, as a day's hash does."""
    if table := _INPUTS.get(name):
        rows, declared = staged_rows(table, name), [(column.name, column.sql_type) for column in table.columns]
    else:
        rows, declared = as_declared(batch.con, OUTPUTS[name]), [(c.name, c.sql_type) for c in OUTPUTS[name].columns]
    columns = {
        column: kind
        for column, kind in declared
        if column not in (*DISPLAYED_ONLY, LOCATION) or charge.mentions(column)
    }
    cells = (f"{identifier(c)}::{kind} as {identifier(c)}" for c, kind in ({"trading_date": "date"} | columns).items())
    path = folder / f"{name}.parquet"
    batch.con.execute(f"copy (select {', '.join(cells)} from ({rows})) to {literal(path)}")
    return Table(path, list(columns))
