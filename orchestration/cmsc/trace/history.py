"""Everything that has happened to a day or period, with who did it and why."""

from __future__ import annotations

from dataclasses import astuple
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from cmsc.faults import CmscError
from cmsc.rulebook import RUNS, Period
from cmsc.store import DAY, PERIOD, Home
from cmsc.store.audit import Action, Signature, actions_on
from cmsc.store.invoices import issued_invoices
from cmsc.store.locks import locked_runs
from cmsc.store.reading import settled_day
from cmsc.trace.restatements import restatements


class VersionRow(NamedTuple):
    of: str
    run: str
    version: int
    as_of: date
    published_at: str
    input_hash: str
    rules_hash: str
    cmsc: Decimal | None
    locked: bool
    warnings: int
    cause: str
    user: str
    command: str
    reason: str
    release: str


def versions_of(home: Home, when: date | Period) -> list[VersionRow]:
    """A day's versions and, on a period's last day, the period's. Or the period's alone."""
    day, kinds = (when.last, [PERIOD]) if isinstance(when, Period) else (when, [DAY, PERIOD])
    versions = [version for kind in kinds for version in home.catalog.history(kind, day, day)]
    if not versions and isinstance(when, Period):
        raise CmscError(f"{when} is not closed. `cmsc status` shows what it waits for.")
    if not versions:
        settled_day(home, day)  # it says why there is none
    causes = {one.new: one.cause for one in restatements(home, versions)}
    locks = {kind: locked_runs(home.catalog.database, kind) for kind in kinds}
    newest = {(version.kind, version.run): version for version in versions}
    return [
        VersionRow(
            *(v.label, v.run, v.number, v.as_of, v.published_at, v.input_hash, v.rules_hash),
            v.summary.dollars.get("cmsc_lines", Decimal("0.00")) if v.kind == DAY else None,
            newest[v.kind, v.run] == v and (v.run, day) in locks[v.kind],
            len(v.warnings),
            causes.get(v, ""),
            *astuple(v.signature),
        )
        for v in sorted(versions, key=lambda v: (v.kind, RUNS.index(v.run), v.number))
    ]


def actions_of(home: Home, when: date | Period) -> list[Action]:
    """Its locks, withdrawals and invoices, oldest first."""
    period = when if isinstance(when, Period) else Period.of(when)
    span = (period.first, period.last) if isinstance(when, Period) else (when, when)
    actions = actions_on(home.catalog.database, *span)
    if isinstance(when, Period):
        actions = [action for action in actions if not action.run or action.detail == str(period)]
    # An invoice of format 1 is in the catalog, but not in the log.
    logged = {action.detail for action in actions if action.name == "invoice"}
    unsigned = [
        Action("invoice", period.first, period.last, Signature(), detail=invoice.period, done_at=invoice.issued_at)
        for invoice in issued_invoices(home.catalog)
        if invoice.period == str(period) and invoice.period not in logged
    ]
    return [*unsigned, *actions]
