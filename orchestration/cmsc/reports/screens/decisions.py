"""What a person decides about a finding: to dismiss it, or to make it into its events and their case."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from cmsc.deliveries.entries import entered
from cmsc.faults import CmscError, UsageError
from cmsc.reports.screens import screened
from cmsc.reports.screens.finding import Finding, merged
from cmsc.reports.screens.kept import Screening
from cmsc.runs.cases.events import Event, events_in
from cmsc.runs.cases.steps import CASE_KINDS, Entered, enter_events
from cmsc.runs.request import Request
from cmsc.store import Home
from cmsc.store.audit import Action, Signature, actions_on, log_action

DISMISS, REOPEN = "dismiss", "reopen"  # the actions in the log


REVIEWED_COLUMNS = (*Finding._fields, "state", "case_id", "dismissed_by", "reason")


class Reviewed(NamedTuple):
    """A finding with what was decided about it. One that is `entered` has its events, which no run has seen yet."""

    finding: Finding
    stretches: list[Finding]
    state: Literal["open", "dismissed", "entered"]
    signature: Signature = Signature()  # who dismissed it, and why
    case_id: str | None = None

    @property
    def row(self) -> tuple[object, ...]:
        return *self.finding, self.state, self.case_id, self.signature.user, self.signature.reason

    @property
    def standing(self) -> str:
        if self.state == "dismissed":
            return f"dismissed by {self.signature.user}: {self.signature.reason}"
        return f"entered as case {self.case_id}" if self.case_id else self.state


def reviewed(
    home: Home, screening: Screening, participant: str | None = None, least: Decimal | None = None
) -> list[Reviewed]:
    """The findings, the largest first. `least` goes by size, since a wheel's leg may have a negative amount."""
    dismissals, events, found = _dismissals(home), events_in(entered(home)), []
    for finding, stretches in screening.stretches_of.items():
        if participant not in (None, finding.participant_id) or abs(finding.at_risk) < (least or 0):
            continue
        met = [
            next((it for it in events if it.meets(one.resource_id, one.trading_date, one.from_hour, one.to_hour)), None)
            for one in stretches
        ]
        if met[0] and all(met):
            found.append(Reviewed(finding, stretches, "entered", case_id=met[0].case_id))
        elif all(_as_logged(stretch) in dismissals for stretch in stretches):
            found.append(Reviewed(finding, stretches, "dismissed", dismissals[_as_logged(stretches[-1])]))
        else:
            found.append(Reviewed(finding, stretches, "open"))
    return found


def dismiss(
    home: Home, finding_ids: Sequence[str], signature: Signature, *, undo: bool = False, seen: Decimal | None = None
) -> list[Finding]:
    """Dismiss all of these findings or none, each until its amount changes. Returns those whose state has changed."""
    if not signature.reason.strip():
        raise UsageError("The reason is blank. Say why, with --reason.")
    screening, changed = screened(home), []
    runs = [_named(screening, finding_id, seen) for finding_id in dict.fromkeys(finding_ids)]
    with home.catalog.database.transaction(write=True) as transaction:
        dismissals = _dismissals(home)
        for run in runs:
            for stretch in (own := [it for it in run if (_as_logged(it) in dismissals) == undo]):
                day, name = stretch.trading_date, REOPEN if undo else DISMISS
                log_action(transaction, Action(name, day, day, signature, detail=_as_logged(stretch)))
            changed += [merged(run)] if own else []
    return changed


def take_up(
    request: Request,
    finding_id: str,
    *,
    kind: str | None = None,
    price: Decimal | None = None,
    case_id: str | None = None,
    on: date | None = None,
    seen: Decimal | None = None,
) -> Entered:
    """Enter an event for each stretch of a finding and, if they need one, their case, whose notice came `on`."""
    run = _named(screened(request.home), finding_id, seen)
    suggested = run[0].suggested_event
    if not (kind := kind or suggested) or kind not in (suggested, *CASE_KINDS):
        kinds = ", ".join(dict.fromkeys(filter(None, (suggested, *CASE_KINDS))))
        raise UsageError(f"Give the ground for {finding_id} with --kind, as one of: {kinds}.")
    if price is not None and price != round(price, 2):
        raise UsageError(f"{price} is not a price in dollars and cents.")
    events = [
        Event(it.resource_id, it.trading_date, it.from_hour, it.to_hour, kind, price)
        if price is not None or kind != suggested
        else Event(it.resource_id, it.trading_date, it.from_hour, it.to_hour, kind, it.suggested_price)
        for it in run
    ]
    return enter_events(request, events, case_id, on)


def _named(screening: Screening, finding_id: str, seen: Decimal | None) -> list[Finding]:
    """The stretches of just the days that the id covers, which are a part of the run if a range was screened."""
    first, _, days = finding_id.partition("-")
    for run in screening.stretches_of.values():
        for start in (position for position, stretch in enumerate(run) if stretch.finding_id == first):
            length = int(days) if days.isdecimal() else 0
            own = [it for it in run[start:] if (it.trading_date - run[start].trading_date).days < length]
            if (finding := merged(own := own or [run[start]])).finding_id != finding_id:
                break
            if seen not in (None, finding.at_risk):
                raise CmscError(f"The amount of {finding_id} has changed to {finding.at_risk:,}. Look at it again.")
            return own
    raise CmscError(
        f"There is no finding {finding_id}, or its days were settled again without it. `cmsc screen` lists them."
    )


def _as_logged(stretch: Finding) -> str:
    """A dismissal holds for just this text, so it lapses when the amount changes."""
    return f"{stretch.screen} of {stretch.resource_id}, {stretch.when}, at {stretch.at_risk:.2f}"


def _dismissals(home: Home) -> dict[str, Signature]:
    last = {it.detail: it for it in actions_on(home.catalog.database) if it.name in (DISMISS, REOPEN)}
    return {detail: action.signature for detail, action in last.items() if action.name == DISMISS}
