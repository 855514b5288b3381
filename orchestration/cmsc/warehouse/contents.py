"""A warehouse file: a copy of the frame, with its macros pointed at a home's files."""

from __future__ import annotations

import shutil
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate
from pathlib import Path
from tempfile import TemporaryDirectory

from cmsc.engine import Connection, connect
from cmsc.store.integrity import check_published
from cmsc.store.tables import rows_query
from cmsc.store.views import version_row
from cmsc.warehouse.frame import VERSION_TABLES, VIEWS, frame
from cmsc.warehouse.inputs import INPUT_VIEWS, name_files, renumbered
from cmsc.warehouse.months import Month, months_of
from cmsc.warehouse.scope import Scope
from cmsc.warehouse.views import DAMAGE, EVERY_RUN_VIEWS, LATEST_VIEWS, View


def write_warehouse(scope: Scope, path: Path, *, keep_months: bool = False) -> None:
    shutil.copyfile(frame(), path)
    with connect(path) as con:
        _fill(con, scope, months_of(scope, keep=keep_months))


@contextmanager
def private_warehouse(scope: Scope, checked: Collection[str]) -> Iterator[Connection]:
    """A warehouse outside the home, so that no client is in its way and the home may be read-only.

    It stops at once if a file behind one of the `checked` views does not match its hash.
    """
    _check_files(scope, {name for view in VIEWS if view.name in checked for name in (view.name, *view.reads)})
    months = months_of(scope, keep=False)
    with TemporaryDirectory(prefix="cmsc-") as folder:
        path = Path(shutil.copyfile(frame(), Path(folder) / "warehouse.duckdb"))
        with connect(path, spill=Path(folder) / "spill", memory=scope.home.settings.memory) as con:
            _fill(con, scope, months)
            yield con


def _check_files(scope: Scope, names: set[str]) -> None:
    every_run, latest = ({v.table.name for v in views if v.name in names} for views in (EVERY_RUN_VIEWS, LATEST_VIEWS))
    check_published(scope.home, scope.current, every_run)
    check_published(scope.home, scope.latest, latest - every_run)
    for month in scope.by_period().values():
        for view in INPUT_VIEWS:
            if view.stored and view.name in names:
                view.stored(month)  # making the query checks its parsed files


def _fill(con: Connection, scope: Scope, months: Sequence[Month]) -> None:
    rows = {
        "main": [version_row(version) for version in scope.current],
        "latest": [(*version_row(version), version.traded) for version in scope.latest],
    }
    statements = [
        *(
            f"insert into {schema}.versions {rows_query(table, rows[schema])}"
            for schema, table in VERSION_TABLES.items()
        ),
        name_files([name for month in months for name in month.files]),
        *(_by_month(view, months) if view.by_month else _whole(view, scope) for view in VIEWS),
    ]
    con.execute(f"begin; {';'.join(statements)}; commit")


def _whole(view: View, scope: Scope) -> str:
    try:
        return view.pointed_at(view.stored(scope)) if view.stored else ""
    except DAMAGE as error:
        return view.broken(str(error))


def _by_month(view: View, months: Sequence[Month]) -> str:
    if damage := [month.damage[view.name] for month in months if view.name in month.damage]:
        return view.broken(damage[0])
    queries = [month.queries[view.name] for month in months]
    if view.numbers_files:
        queries = list(map(renumbered, queries, accumulate((len(month.files) for month in months), initial=0)))
    return view.pointed_at(" union all ".join(f"(from ({query}))" for query in queries)) if months else ""
