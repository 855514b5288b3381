"""What has been invoiced and what has been settled, at one moment."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from cmsc.billing.closes import close_refusals
from cmsc.billing.lines import open_lines
from cmsc.billing.statement_days import StatementDay, statement_days
from cmsc.engine import literal, parquet, sql_beside
from cmsc.faults import grouped
from cmsc.rulebook import Period
from cmsc.runs.hashing import hash_of
from cmsc.runs.questions import open_questions
from cmsc.store import DAY, PERIOD, Home, Version
from cmsc.store.integrity import manifest_of
from cmsc.store.invoices import CORRECTIONS, issued_invoices, lines_file


class InvoiceReview(NamedTuple):
    refusals: list[str]
    warnings: list[str]


class Books:
    """Wherever a period may be None, that stands for an invoice of corrections alone."""

    def __init__(self, home: Home) -> None:
        self.home = home
        # Invoices are read first, so that the runs are never older than those that an invoice saw.
        self.issued = {invoice.period: invoice for invoice in issued_invoices(home.catalog)}
        self.invoiced = [name for name, invoice in self.issued.items() if not invoice.only_corrections]
        self.latest: defaultdict[str, list[StatementDay]] = defaultdict(list)
        for day, runs in statement_days(home).items():
            self.latest[str(Period.of(day))].append(runs[-1])

    def name_of(self, period: Period | str | None) -> str:
        return str(period or f"{CORRECTIONS}{len(self.issued) + 1}")

    def versions(self, periods: Sequence[str], kind: str | None = None) -> list[Version]:
        """The latest runs of these periods, and of their days."""
        found = (version for name in sorted(periods) for day in self.latest.get(name, []) for version in day.standing)
        return [version for version in found if kind in (None, version.kind)]

    def is_closed(self, period: str) -> bool:
        return bool(self.versions([period], PERIOD))

    def carried(self, period: Period | None) -> list[str]:
        """The periods that an invoice brings level with their latest runs."""
        return [*self.invoiced, *([str(period)] if period else [])]

    def runs_hashes(self, periods: Sequence[str]) -> dict[str, str]:
        return {period: hash_of([statement_day.made_of for statement_day in self.latest[period]]) for period in periods}

    @cached_property
    def changed_periods(self) -> list[str]:
        """Those with a run or version since the last invoice, which brought every invoiced period up to date."""
        if not self.issued:
            return []
        invoiced = manifest_of(self.home, list(self.issued.values())[-1].publication).runs
        return [period for period, runs in self.runs_hashes(self.invoiced).items() if runs != invoiced[period]]

    def draft(self, period: Period | None) -> list[tuple[Any, ...]]:
        if not (periods := self._with_lines(period)):
            return []
        with open_lines(self.home, [statement_day for name in periods for statement_day in self.latest[name]]) as con:
            con.execute(sql_beside(__file__, "invoiced"))
            if files := [lines_file(self.home, invoice) for invoice in self.issued.values()]:
                con.execute(
                    f"""insert into invoiced select participant_id, for_period, charge_type, amount, tax
                    from {parquet(files)} where list_contains({literal(periods)}, for_period)"""
                )
            name = literal(self.name_of(period))
            return con.execute(
                f"""select {name}, participant_id, if(for_period = {name}, 'current', 'prior-period'),
                    * exclude (participant_id)
                from ({sql_beside(__file__, "invoice_lines")})"""
            ).fetchall()

    def review(self, period: Period | None) -> InvoiceReview:
        """What forbids issuing it, and the warnings that it keeps: those of the runs behind its lines."""
        days = {version.day: version for version in self.versions(list(self.latest), DAY)}
        refusals = open_questions(self.home)
        refusals += close_refusals(self.home, self.versions(self.carried(period), PERIOD), days)
        kept = (warning for version in self.versions(self._with_lines(period)) for warning in version.warnings)
        return InvoiceReview(refusals, grouped(kept, "`cmsc status --warnings` lists them."))

    def notes(self, period: str) -> list[str]:
        """How the invoice of this period stands to the runs and the other invoices, now."""
        if period.startswith(CORRECTIONS):
            return []
        found = []
        if not self.is_closed(period):
            found.append(f"{period} is not closed, so this has the days settled so far, and no postings or shares.")
        if period in self.changed_periods:
            found.append(f"{period} has had later runs. What they changed goes on the next invoice.")
        if earlier := [name for name in sorted(self.latest) if name < period and name not in self.issued]:
            found.append(f"no invoice has been issued for {', '.join(earlier)}, and this one does not stand for it.")
        return found

    def _with_lines(self, period: Period | None) -> list[str]:
        return [*([str(period)] if period else []), *self.changed_periods]
