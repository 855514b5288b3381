"""The operator's statements, set against our own runs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Any

from cmsc.analysis.reconcile.charge_types import load_charge_types
from cmsc.analysis.reconcile.pairing import pair_up
from cmsc.engine import Connection, literal, sql_beside
from cmsc.faults import CmscError, Fault, listed
from cmsc.statements.lines import attach_lines, open_statements
from cmsc.statements.reading import load_records, read_compared
from cmsc.store import Home
from cmsc.store.reading import manifest_of


@dataclass(frozen=True)
class Reconciliation:
    columns: list[str]
    rows: list[tuple[Any, ...]]  # the differences, largest first
    statements: int
    runs: list[str]  # ours, that they were compared with
    lines: int  # compared
    unchecked: int  # shares that a participant's own data cannot give
    notes: list[str]  # what was skipped or tolerated
    warnings: list[str]

    @cached_property
    def differences(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    @property
    def net(self) -> Decimal:
        return sum((line["difference"] for line in self.differences), Decimal("0.00"))


def reconcile(
    home: Home,
    files: Sequence[Path],
    run: str | None = None,
    tolerance: Decimal = Decimal(0),
    participant: str | None = None,
) -> Reconciliation:
    """Compare each statement with `run`, else with our run of its own kind."""
    with open_statements(home) as con:
        load_records(con, list({file.resolve(): file for file in files}.values()))
        load_charge_types(con, home)
        read_compared(con)
        _require_comparable(con)
        editions, warnings = pair_up(con, home, run, participant)
        attach_lines(con, home, editions)
        standing = {version.publication for edition in editions for version in edition.standing}
        own_data = [publication for publication in standing if manifest_of(home, publication)["own_data"]]
        con.execute(f"set variable tolerance = {literal(tolerance)}; set variable own_data = {literal(own_data)}")
        con.execute(sql_beside(__file__, "compare"))
        con.execute(sql_beside(__file__, "remarks"))
        return _result(con, warnings)


def _result(con: Connection, warnings: list[str]) -> Reconciliation:
    remarks = con.execute("select is_warning, remark from remarks order by position, remark").fetchall()
    warnings = warnings + [remark for is_warning, remark in remarks if is_warning]
    notes = [remark for is_warning, remark in remarks if not is_warning]
    statements = con.execute("select distinct run::run_name, participant_id, trading_date from pairs order by all")
    runs = [run for run, *_ in statements.fetchall()]
    [(lines, unchecked)] = con.execute("select countif(not unchecked), countif(unchecked) from compared").fetchall()
    if unchecked and not lines:
        raise CmscError("\n".join(["There is nothing to compare.", *warnings]))
    result = con.execute(sql_beside(__file__, "differences"))
    columns, rows = [column[0] for column in result.description], result.fetchall()
    return Reconciliation(
        columns, rows, len(runs), list(dict.fromkeys(runs)), lines or 0, unchecked or 0, notes, warnings
    )


def _require_comparable(con: Connection) -> None:
    faults = [
        Fault(
            "there is nothing to compare: "
            + (f"its charge types ({types}) are not settled here" if types else "it has no DP or MP record"),
            "Give pipe-delimited statements of CMSC or its uplift",
            file,
            line,
        )
        for file, line, types in con.execute(sql_beside(__file__, "incomparable")).fetchall()
    ]
    if faults:
        raise CmscError("\n".join(listed(faults)))
