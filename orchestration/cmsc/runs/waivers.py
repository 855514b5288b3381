"""Which warnings refuse a day: a doubt does unless it is waived, and under `--strict` more do."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from cmsc.faults import Fault
from cmsc.store import DAY, PERIOD, Home


@dataclass(frozen=True)
class Waivers:
    home: Home | None = None  # its versions hold the waivers of earlier runs
    allow: Collection[str] = ()
    strict: bool = False

    def refusals(self, warnings: Iterable[Fault], day: date, kind: str = DAY) -> list[Fault]:
        """Those of a day's or period's warnings that refuse it, each with the way to settle all the same."""
        return [self._as_refusal(warning) for warning in warnings if self.refuses(warning, day, kind)]

    def refuses(self, warning: Fault, day: date, kind: str = DAY) -> bool:
        if self.strict or not warning.doubt:
            return self.strict and warning.suspect
        return warning.doubt not in self.allow and warning.doubt not in self._stored.get((kind, day), ())

    def _as_refusal(self, warning: Fault) -> Fault:
        ways = [f"use --allow {warning.doubt}"] * bool(warning.doubt) + ["leave out --strict"] * self.strict
        return _adding(warning, f"If the input is right as it is, {' and '.join(ways)}")

    @cached_property
    def _stored(self) -> dict[tuple[str, date], set[str]]:
        """A version is stored with a doubt only if that was waived, so its warnings are its waivers."""
        waived: defaultdict[tuple[str, date], set[str]] = defaultdict(set)
        for version in [*self.home.catalog.history(DAY), *self.home.catalog.history(PERIOD)] if self.home else []:
            waived[version.kind, version.day] |= {warning.doubt for warning in version.warnings}
        return waived


def as_waived(warnings: Iterable[Fault]) -> list[Fault]:
    """The warnings of a day that settles, with each doubt saying that it was let through."""
    return [_adding(it, f"The doubt {it.doubt} is waived") if it.doubt else it for it in warnings]


def _adding(fault: Fault, sentence: str) -> Fault:
    if fault.remedy:
        return replace(fault, remedy=f"{fault.remedy}. {sentence}")
    return replace(fault, cause=fault.cause.removesuffix("."), remedy=sentence)
