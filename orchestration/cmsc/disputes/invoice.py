"""`reconcile --invoice`: the operator's invoice, against the sum of its statements and against ours."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from cmsc.billing.journal_amounts import Movement, stated_amounts
from cmsc.billing.owners import require_participant
from cmsc.billing.statement_days import statement_days
from cmsc.disputes.charge_types import types_of
from cmsc.disputes.coverage import Coverage
from cmsc.disputes.recorded import coverage_by_our_latest
from cmsc.engine import connect, install_macros
from cmsc.engine.text import counted
from cmsc.faults import CmscError, Fault, listed
from cmsc.ingest.columns import MONEY, SIGNED_MONEY, TEXT, Bounds, InputColumn, InputTable
from cmsc.ingest.read.formats import read_table
from cmsc.ingest.read.job import FileReader, Unreadable
from cmsc.ingest.tables import PARTICIPANT
from cmsc.rulebook import RUNS, Period, Rulebook
from cmsc.rulebook.calendar import spans
from cmsc.runs.request import read_options
from cmsc.store import PERIOD, Home
from cmsc.store.reading import settle_advice
from cmsc.store.register import ACCEPTED, ZERO, Entry, entries_in

INVOICE = InputTable(
    "the operator's invoice",
    "Rows of one period, participant and charge type are added up.",
    "period",
    ("billing_period", "participant_id", "charge_type"),
    (
        InputColumn("billing_period", TEXT, "The invoice's period.", aliases=("Period",), form="month"),
        PARTICIPANT,
        InputColumn("charge_type", "INTEGER", "The charge type.", bounds=Bounds(0, 10**9 - 1)),
        InputColumn("amount", MONEY, "Positive is paid to the participant.", bounds=SIGNED_MONEY),
        InputColumn("tax", MONEY, "Blank is none.", blank=True, aliases=("Tax Amount", "HST"), bounds=SIGNED_MONEY),
        InputColumn("for_period", TEXT, "An earlier period that it corrects.", required=False, form="month"),
    ),
)
AGREES, NOT_CHECKED, OFF_STATEMENTS, OFF_OURS = (
    "agrees",
    "not checked",
    "differs from its statements",
    "differs from ours",
)
Key = tuple[str, str, int]  # a period, a participant and a charge type
Sums = defaultdict[Key, tuple[Decimal, Decimal]]  # of amounts and of tax


class InvoiceRow(NamedTuple):
    billing_period: str
    participant_id: str
    charge_type: int
    invoice: Decimal
    statements: Decimal | None  # None where the participant has no statement in the period
    ours: Decimal
    written_off: Decimal
    not_checked: Decimal
    difference: Decimal  # the invoice, less the three before it
    invoice_tax: Decimal
    statements_tax: Decimal | None
    our_tax: Decimal
    tax_difference: Decimal
    status: str


@dataclass(frozen=True)
class InvoiceCheck:
    rows: list[InvoiceRow]
    warnings: list[str]

    @property
    def differing(self) -> list[InvoiceRow]:
        return [row for row in self.rows if row.status in (OFF_STATEMENTS, OFF_OURS)]

    @property
    def verdict(self) -> str:
        total = sum(row.invoice + row.invoice_tax for row in self.rows)
        told = [f"The invoice comes to {total:,f} with tax."]
        for status, sentence in (
            (OFF_STATEMENTS, "It differs from its statements in {}."),
            (OFF_OURS, "It differs from ours in {}."),
        ):
            if count := sum(row.status == status for row in self.rows):
                told.append(sentence.format(counted(count, "charge type")))
        if left := [row for row in self.rows if row.not_checked or row.status == NOT_CHECKED]:
            types = ", ".join(map(str, sorted({row.charge_type for row in left})))
            told.append(f"Not checked against ours: {sum(row.not_checked for row in left):,f} of charge type {types}.")
        if not told[1:]:
            after = ", after what is written off" if any(row.written_off for row in self.rows) else ""
            both = "its statements and with " if all(row.statements is not None for row in self.rows) else ""
            told.append(f"It agrees with {both}ours{after}.")
        return " ".join(told)


def check_invoice(home: Home, file: Path, given: Sequence[Coverage] | None, tolerance: Decimal) -> InvoiceCheck:
    """The statements are the `given` ones, or else the recorded ones. Each day counts with its latest run.

    `given` must be compared with our latest runs, or a line that is in ours could also count as not checked.
    """
    rows, warnings = _read(file)
    invoice, found = _summed(rows), []
    for period in sorted({Period.parse(key[0]) for key in invoice}):
        own = _summed((key, *sums) for key, sums in invoice.items() if key[0] == str(period))
        coverage = coverage_by_our_latest(home, period) if given is None else given
        found += _check_period(home, period, own, _latest(coverage, period), tolerance, warnings)
    return InvoiceCheck(found, warnings)


def _check_period(
    home: Home, period: Period, invoice: Sums, coverage: list[Coverage], tolerance: Decimal, warnings: list[str]
) -> list[InvoiceRow]:
    latest = {day: runs[-1] for day, runs in statement_days(home, period.first, period.last).items()}
    if not latest:
        raise CmscError(f"No day of {period} is settled. Run {settle_advice(home, period.first, period.last)}.")
    versions = [version for ours in latest.values() for version in ours.standing]
    if not any(version.kind == PERIOD for version in versions):
        warnings.append(
            f"{period} is not closed here, so ours lacks its postings and shares, and any day that is not settled."
        )
    participants = sorted({participant for _, participant, _ in invoice})
    for participant in participants:
        require_participant(home, participant, latest[max(latest)])
        if lacking := latest.keys() - {it.trading_date for it in coverage if it.participant_id == participant}:
            warnings.append(f"no line of a statement of {participant} is at hand for {spans(lacking)}.")
    with home.catalog.database.transaction() as transaction:
        accepted = [it for it in entries_in(transaction, period.first, period.last) if it.state == ACCEPTED]

    def key_of(it: Coverage | Movement | Entry) -> Key:
        return str(period), it.participant_id, it.charge_type

    ours = _summed((key_of(it), it.amount, it.tax) for it in stated_amounts(home, list(latest.values())))
    stated = _summed((key_of(it), it.stated, it.tax) for it in coverage)
    written_off = _summed((key_of(it), *it.totals[1:3]) for it in accepted)
    by_hand = [it for it in accepted if it.by_hand and not it.lines[0].later]  # that our latest run cannot check
    unchecked = _summed(
        [(key_of(it), it.not_checked, it.tax_not_checked) for it in coverage]
        + [(key_of(it), -it.totals.difference, -it.totals.tax_difference) for it in by_hand]
    )
    unseen = {key_of(it) for it in coverage if it.lines_not_checked} - set(map(key_of, by_hand))
    on = {number for known in types_of(home, versions).values() for (_, number), it in known.items() if it.is_on}
    with_statements, rows = {it.participant_id for it in coverage}, []
    for key in sorted(key for key in {*invoice, *ours, *stated} if key[1] in participants):
        has_statements = key[1] in with_statements
        if not has_statements:
            unchecked[key] = (ZERO, ZERO) if key[2] in on else invoice[key]
        rest = [invoice[key][n] - ours[key][n] - written_off[key][n] - unchecked[key][n] for n in (0, 1)]
        if has_statements and any(abs(invoice[key][n] - stated[key][n]) > tolerance for n in (0, 1)):
            status = OFF_STATEMENTS
        else:
            status = (
                OFF_OURS
                if max(map(abs, rest)) > tolerance
                else NOT_CHECKED
                if any(unchecked[key]) or key in unseen
                else AGREES
            )
        amount, tax = stated[key] if has_statements else (None, None)
        rows.append(
            InvoiceRow(
                *key,
                invoice[key][0],
                amount,
                ours[key][0],
                written_off[key][0],
                unchecked[key][0],
                rest[0],
                invoice[key][1],
                tax,
                ours[key][1],
                rest[1],
                status,
            )
        )
    return rows


def _latest(coverage: Sequence[Coverage], period: Period) -> list[Coverage]:
    own = sorted((it for it in coverage if Period.of(it.trading_date) == period), key=lambda it: RUNS.index(it.run))
    runs: dict[tuple[str, date], str] = {(it.participant_id, it.trading_date): it.run for it in own}
    return [it for it in own if runs[it.participant_id, it.trading_date] == it.run]


def _summed(rows: Iterable[tuple[Key, Decimal, Decimal]]) -> Sums:
    sums: Sums = defaultdict(lambda: (ZERO, ZERO))
    for key, amount, tax in rows:
        sums[key] = sums[key][0] + amount, sums[key][1] + tax
    return sums


def _read(file: Path) -> tuple[list[tuple[Key, Decimal, Decimal]], list[str]]:
    """The file is read as an input table is, so it may be CSV, a workbook or Parquet."""
    if not file.is_file():
        raise CmscError(f"{file} is not a file. Give the operator's invoice as CSV or a workbook.")
    columns = "coalesce(for_period, billing_period), participant_id, charge_type, amount, coalesce(tax, 0)"
    with connect() as con, TemporaryDirectory(prefix="cmsc-") as scratch:
        install_macros(con)
        job = FileReader(con, read_options(Rulebook.load(), None), Path(scratch))
        try:
            parts = [part for part in read_table(job, file, INVOICE) if part.table == INVOICE.name]
            faults = [fault for part in parts for fault in (*part.faults, *part.doubts)]
        except Unreadable as error:
            parts, faults = [], [error.fault]
        rows = [
            row
            for part in parts
            for row in con.execute(f"select {columns} from {job.rows_of(INVOICE, part)} where not void").fetchall()
        ]
    if faults or not rows:
        faults = faults or [Fault("the invoice has no rows", "Give one for each period, participant and charge type")]
        raise CmscError("\n".join(listed([replace(fault, file=str(file), doubt="") for fault in faults])))
    return [(row[:3], *row[3:]) for row in rows], [f"{file}: {warning}" for part in parts for warning in part.warnings]
