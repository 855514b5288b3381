"""The one way to open a stored run: what its versions were made from, to compute them again."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import Rulebook
from cmsc.settlement.scope import BatchDay
from cmsc.store import Home, Version
from cmsc.store.integrity import manifest_of


@dataclass(frozen=True)
class BatchInputs:
    """The files, rules and dates of at most one batch of days, or of one close."""

    snapshot: Snapshot
    rules: Rulebook
    days: Sequence[BatchDay]
    own_data: bool = False
    allow_gaps: bool = False
    versions: Sequence[Version] = ()  # none, if the days are not settled


def made_from(home: Home, versions: Sequence[Version]) -> BatchInputs:
    """The inputs of versions that share one publication."""
    manifest = manifest_of(home, versions[0].publication)
    snapshot, rules = Snapshot.stored(home.parsed, manifest.inputs), Rulebook.stored(manifest.rules)
    days = [BatchDay(version.day, version.as_of, version.traded) for version in versions]
    return BatchInputs(snapshot, rules, days, manifest.own_data, manifest.allow_gaps, versions)


def inputs_of(home: Home, versions: Iterable[Version]) -> Iterator[BatchInputs]:
    """The inputs of one publication at a time, so that memory does not grow with the range."""
    return (made_from(home, own) for own in by_publication(versions))


def by_publication(versions: Iterable[Version]) -> list[list[Version]]:
    groups: dict[int, list[Version]] = {}
    for version in versions:
        groups.setdefault(version.publication, []).append(version)
    return list(groups.values())
