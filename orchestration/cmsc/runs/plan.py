"""One run of one day or period: its date, and whether it needs computing."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from typing import Self, TypeVar

from cmsc.faults import FAULTS_SHOWN, Fault
from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import RUNS
from cmsc.runs.request import Request
from cmsc.runs.waivers import Waivers, as_waived
from cmsc.store.summaries import Summary
from cmsc.store.version import PERIOD, Key, Version, is_frozen, label_of


class State(StrEnum):
    NO_DATA = "no data"
    NOT_DUE = "not due"
    WAITING = "open"  # a period whose days are not all settled
    REFUSED = "refused"
    NEW = "due"
    CHANGED = "out of date"
    LOCKED = "locked"  # changed, but it is kept as issued
    FROZEN = "frozen"  # changed, but a later run exists
    UNCHANGED = "settled"


@dataclass(frozen=True)
class Plan:
    kind: str
    run: str
    day: date
    as_of: date
    as_of_given: bool
    issued: Version | None
    state: State = State.NO_DATA
    input_hash: str = ""
    rules_hash: str = ""
    attempt_hash: str = ""  # changes with anything that could lift a refusal; blank if the command was at fault
    faults: tuple[Fault, ...] = ()
    traded: bool = True
    own_data: bool = False
    doubts: tuple[Fault, ...] = ()  # those that are known before anything is computed, and that do not refuse it
    repeats: Version | None = None  # the run before, if its rows are published again and nothing is computed

    @property
    def needs_run(self) -> bool:
        return self.state in (State.NEW, State.CHANGED)

    @property
    def as_issued(self) -> bool:
        """Whether the published version has this input and these rules."""
        return self.issued is not None and self.issued.hashes == (self.input_hash, self.rules_hash)

    @property
    def settled(self) -> bool:
        """Whether the published version is the one that the plan called for."""
        return self.state == State.UNCHANGED or (self.needs_run and self.as_issued)

    @property
    def published(self) -> Version | None:
        """The version that carrying it out has made, if any."""
        return self.issued if self.needs_run and self.settled else None

    @property
    def label(self) -> str:
        return label_of(self.kind, self.day)

    def is_due(self, today: date) -> bool:
        return self.as_of_given or self.as_of <= today

    def compared(
        self,
        request: Request,
        input_hash: str,
        runs: Iterable[Version],
        locked: Container[Key],
        *,
        outdated: bool = False,
    ) -> Self:
        """With the state that follows from what it would be made of now. `runs` are those that its day has had."""
        plan = replace(self, input_hash=input_hash, rules_hash=request.rules_hash(self.day, self.own_data))
        if self.issued is None:
            state = State.NEW
        elif plan.as_issued and not (request.force or outdated):
            state = State.UNCHANGED
        elif (self.run, self.day) in locked:
            state = State.LOCKED
        else:
            state = State.FROZEN if is_frozen(self.run, (version.run for version in runs)) else State.CHANGED
        return replace(plan, state=state)

    def asked(self, snapshot: Snapshot) -> list[Fault]:
        """The open questions that keep it from settling."""
        own = (it for it in snapshot.questions if self.day in it.days and it.of_periods == (self.kind == PERIOD))
        return [question.fault for question in own if self.needs_run or not question.waits]

    def doubted(self, waivers: Waivers, doubts: Sequence[Fault]) -> tuple[Self, list[Fault]]:
        """With the first doubts of each kind, and the refusals for those that are not waived."""
        kinds = dict.fromkeys(doubt.doubt for doubt in doubts)
        first = [it for kind in kinds for it in [doubt for doubt in doubts if doubt.doubt == kind][:FAULTS_SHOWN]]
        # A file that is not read may be a correction, so it holds up a settled day too. --strict reopens none.
        judge = replace(waivers, strict=False) if waivers.strict and not self.needs_run else waivers
        return replace(self, doubts=tuple(first)), judge.refusals(first, self.day, self.kind)

    def refused(self, faults: Iterable[Fault]) -> Self:
        return replace(self, state=State.REFUSED, faults=tuple(faults))

    def draft(self, request: Request, read_at: int, summary: Summary, warnings: Iterable[Fault]) -> Version:
        told, forced = (
            tuple(dict.fromkeys([*summary.warnings, *as_waived([*self.doubts, *warnings])])),
            request.force and self.as_issued,
        )
        summary = replace(summary, warnings=told, own_data=self.own_data, signature=request.signature, forced=forced)
        summary = replace(summary, rules_file=str(request.rules or ""))
        hashes = (self.input_hash, self.rules_hash)
        return Version(self.kind, self.run, self.day, self.as_of, self.as_of_given, *hashes, read_at, summary)


AnyPlan = TypeVar("AnyPlan", bound=Plan)


def dated(
    request: Request, day: date, issued: Version | None, runs: Sequence[Version]
) -> tuple[date, bool, tuple[Fault, ...]]:
    """A run's date, whether it stands as given, and any fault of it. It is never before an earlier one of `runs`."""
    as_of, given = request.run_date(day, issued)
    earlier = [version for version in runs if RUNS.index(version.run) < RUNS.index(request.run)]
    followed = max(earlier, key=lambda version: version.as_of, default=None)
    if followed is None or followed.as_of <= as_of:
        return as_of, given, ()
    if request.as_of:
        cause = f"--as-of {as_of} is before the {followed.run} run of {followed.label}, dated {followed.as_of}"
        return as_of, given, (Fault(cause, "Give that date or a later one, or it would undo that run's corrections"),)
    # A run that is due stays due, although the one that it follows was issued ahead of its date.
    return followed.as_of, given or as_of <= request.today < followed.as_of, ()
