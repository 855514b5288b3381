"""The queries that are made month by month.

Making one means reading a manifest for each publication, which for a year of daily runs would slow every
settlement. So the home keeps each month's queries until that month's versions change.
"""

from __future__ import annotations

import json
from contextlib import suppress
from dataclasses import asdict, dataclass

from cmsc.engine.cache import code_digest
from cmsc.engine.files import write_atomically
from cmsc.runs.hashing import hash_of
from cmsc.warehouse.frame import VIEWS
from cmsc.warehouse.scope import Scope
from cmsc.warehouse.views import DAMAGE


@dataclass(frozen=True)
class Month:
    made_from: str
    queries: dict[str, str]  # by view
    damage: dict[str, str]  # by view: why it has no query
    files: list[str]  # the names of the input files, in the order in which the queries number them


def months_of(scope: Scope, *, keep: bool) -> list[Month]:
    months = []
    for period, own in scope.by_period().items():
        path = scope.home.work / "warehouse" / f"{period}.json"
        versions = [[(v.kind, v.day, v.publication) for v in chosen] for chosen in (own.current, own.latest)]
        made_from, month = hash_of(scope.home.path, code_digest(), versions), None
        with suppress(OSError, ValueError, TypeError):
            month = Month(**json.loads(path.read_bytes()))
        if not month or month.made_from != made_from:
            month = _made(own, made_from)
            if keep and not month.damage:
                path.parent.mkdir(exist_ok=True)
                write_atomically(path, json.dumps(asdict(month)))
        months.append(month)
    return months


def _made(scope: Scope, made_from: str) -> Month:
    month = Month(made_from, {}, {}, [])
    for view in VIEWS:
        if view.stored and view.by_month:
            try:
                month.queries[view.name] = view.stored(scope)
            except DAMAGE as error:
                month.damage[view.name] = str(error)
    with suppress(*DAMAGE):  # the views of `inputs` then name the damage
        month.files.extend(stored.name for stored in scope.snapshot.parts)
    return month
