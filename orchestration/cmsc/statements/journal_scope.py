"""Which versions are in the books at the end of each period. A journal is the step from one period's to the next.

So the journals of consecutive periods always add up to the runs that the last of them saw.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping

from cmsc.rulebook import Period
from cmsc.statements.journal_drafts import kept_drafts
from cmsc.statements.journal_store import posted_journals
from cmsc.store import DAY, PERIOD, Home, Version
from cmsc.store.integrity import manifest_of
from cmsc.store.invoices import issued_invoices


class JournalScope:
    """The home's journals, invoices and runs at one moment."""

    def __init__(self, home: Home) -> None:
        self.home = home
        # In this order, so that the runs are never older than those that a journal or an invoice saw.
        self.posted = posted_journals(home)
        self.drafts = {period: draft for period, draft in kept_drafts(home).items() if period not in self.posted}
        self.invoiced = {
            Period.parse(invoice.period): invoice.publication
            for invoice in issued_invoices(home.catalog)
            if not invoice.only_corrections
        }
        self.versions = [version for kind in (DAY, PERIOD) for version in home.catalog.history(kind)]

    def as_drawn(self, period: Period) -> list[Version]:
        """What the journals up to this one saw when they were last drawn. Without a draft, what it would see now."""
        if period not in self.drafts:
            return self.booked_through(period)
        saw = [draft.booked for of, draft in self.drafts.items() if of <= period]
        saw += [self._booked_by(of) for of in self.posted if of <= period][-1:]
        return [version for version in self.versions if any(_is_among(version, booked) for booked in saw)]

    def booked_through(self, period: Period) -> list[Version]:
        """A posted journal keeps what it saw, and a period that is invoiced follows its invoice.

        Whatever has come since goes to the first period after all of those.
        """
        versions = [version for version in self.versions if version.day <= period.last]
        if all(fixed < period for fixed in (*self.posted, *self.invoiced)):
            return versions
        last_posted = max((posted for posted in self.posted if posted <= period), default=None)
        kept = self._booked_by(last_posted) if last_posted else {}
        if self.posted and not last_posted:
            first_saw = self._booked_by(min(self.posted))
            versions = [version for version in versions if _is_among(version, first_saw)]
        invoices = {
            of: at for of, at in self.invoiced.items() if of <= period and not (last_posted and of <= last_posted)
        }

        def is_booked(version: Version) -> bool:
            own = Period.of(version.day)
            if own not in self.invoiced and not (last_posted and own <= last_posted):
                return True
            # Publications are numbered by the clock, so an invoice saw those with a lower number than its own.
            invoiced = any(own <= of and version.publication < issued for of, issued in invoices.items())
            return invoiced or _is_among(version, kept)

        return [version for version in versions if is_booked(version)]

    def _booked_by(self, posted: Period) -> dict[str, list[int]]:
        return dict(manifest_of(self.home, self.posted[posted])["booked"])


def _is_among(version: Version, booked: Mapping[str, list[int]]) -> bool:
    return version.publication in booked.get(str(Period.of(version.day)), [])


def publications_by_period(versions: Iterable[Version]) -> dict[str, list[int]]:
    found = defaultdict(set)
    for version in versions:
        found[str(Period.of(version.day))].add(version.publication)
    return {period: sorted(publications) for period, publications in found.items()}
