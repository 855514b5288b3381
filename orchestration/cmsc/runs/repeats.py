"""Days whose rows and rules are those of their run before. They are published from that run's rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from cmsc.ingest.snapshot import Snapshot
from cmsc.runs.plan import Plan, State
from cmsc.runs.request import Request
from cmsc.store import DAY, Version
from cmsc.store.integrity import manifests_of
from cmsc.store.manifest import Manifest
from cmsc.store.version import Key, runs_of


def with_repeats(request: Request, snapshot: Snapshot, plans: Sequence[Plan]) -> list[Plan]:
    """The plans, each with the version that it `repeats`, if computing it could only give that version's rows."""
    new = [plan for plan in plans if plan.state == State.NEW]
    if request.force or request.strict or not new:
        return list(plans)
    current = request.home.catalog.current(DAY, min(plan.day for plan in new), max(plan.day for plan in new))
    before = {(it.run, it.day): runs[-1] for it in new if (runs := runs_of(current, it.day)) and _same(it, runs[-1])}
    manifests = manifests_of(request.home, before.values())
    repeats: dict[Key, Version] = {}
    for own, days in snapshot.by_standing({day for _, day in before}):
        now = request.manifest(own.within(min(days), max(days)))
        alike = {publication for publication, then in manifests.items() if _computed_alike(then, now)}
        repeats |= {
            key: version
            for key, version in before.items()
            if version.day in days
            and version.publication in alike
            and _cites_alike(version, manifests[version.publication], now)
        }
    return [replace(plan, repeats=repeats.get((plan.run, plan.day))) for plan in plans]


def _same(plan: Plan, version: Version) -> bool:
    return version.hashes == (plan.input_hash, plan.rules_hash) and not version.reverted_to


def _cites_alike(version: Version, then: Manifest, now: Manifest) -> bool:
    """Warnings and the rows of `case_events` cite a file and a line, which the hashes do not cover."""
    if "case_events" in version.summary.rows and _files(then, "events") != _files(now, "events"):
        return False
    cited = {warning.file for warning in version.warnings}
    return not cited or cited.isdisjoint(name for name, _ in _files(then) - _files(now))


def _computed_alike(then: Manifest, now: Manifest) -> bool:
    """The hashes leave out the release, the rules that only refuse, and a resource's fuel, which is published."""

    def basis(manifest: Manifest) -> tuple[object, ...]:
        resources = [file["key"] for file in manifest.inputs if file.get("table") == "resources"]
        return manifest.code, manifest.rules, manifest.allow_gaps, resources

    return basis(then) == basis(now)


def _files(manifest: Manifest, table: str | None = None) -> set[tuple[str, str]]:
    return {(file["name"], file["sha256"]) for file in manifest.inputs if table in (None, file.get("table"))}
