"""Which versions are in the books at the end of each period. A journal is the step from one such set to the next.

So the booked journals always add up to the runs that the last of them saw.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from cmsc.rulebook import Period
from cmsc.store import DAY, PERIOD, Home, Version
from cmsc.store.invoices import issued_invoices
from cmsc.store.journals import BookedJournal, Seen, booked_journals


class JournalScope:
    """The home's journals, invoices and runs at one moment."""

    def __init__(self, home: Home, redrawn: Period | None = None) -> None:
        """The kept drafts from `redrawn` on are left out, unless a posted journal rests on them."""
        self.home = home
        # In this order, so that the runs are never older than those that a journal or an invoice saw.
        self.listed = booked_journals(home)
        self.invoiced = {
            Period.parse(invoice.period): invoice.publication
            for invoice in issued_invoices(home.catalog)
            if not invoice.only_corrections
        }
        self.versions = [version for kind in (DAY, PERIOD) for version in home.catalog.history(kind)]
        onward = [period for period in self.listed if redrawn and period >= redrawn]
        self.discarded = [] if any(self.listed[period].posted for period in onward) else onward
        self.booked = {period: journal for period, journal in self.listed.items() if period not in self.discarded}

    def before(self, period: Period) -> BookedJournal | None:
        """The booked journal that this period's goes on from."""
        return next((journal for of, journal in reversed(self.booked.items()) if of < period), None)

    def booked_through(self, period: Period) -> list[Version]:
        """A booked journal keeps what it saw, and a period that is invoiced follows its invoice.

        Whatever has come since goes to the first period after all of those.
        """
        versions, invoiced = [version for version in self.versions if version.day <= period.last], self.invoiced
        # Publications are numbered by the clock, so each saw those with a lower number than its own.
        if onward := [journal for of, journal in self.booked.items() if of >= period]:
            seen = onward[0].seen(self.home)
            versions = [version for version in versions if _is_among(version, seen)]
            if period in self.booked:
                return versions
            invoiced = {of: at for of, at in invoiced.items() if all(at <= (j.publication or at) for j in onward)}
        if all(of < period for of in invoiced):
            return versions
        last = self.before(period)
        kept = last.seen(self.home) if last else {}
        invoices = {of: at for of, at in invoiced.items() if of <= period and not (last and of <= last.period)}

        def is_booked(version: Version) -> bool:
            own = Period.of(version.day)
            if own not in invoiced and not (last and own <= last.period):
                return True
            on_invoice = any(own <= of and version.publication < issued for of, issued in invoices.items())
            return on_invoice or _is_among(version, kept)

        return [version for version in versions if is_booked(version)]


def _is_among(version: Version, seen: Seen) -> bool:
    return version.publication in seen.get(str(Period.of(version.day)), [])


def publications_by_period(versions: Iterable[Version]) -> Seen:
    found = defaultdict(set)
    for version in versions:
        found[str(Period.of(version.day))].add(version.publication)
    return {period: sorted(publications) for period, publications in found.items()}
