"""`verify`: every stored file against its hash, and every version against a new computation of it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from cmsc.engine import Connection, identifier, literal, parquet
from cmsc.ingest.snapshot import Snapshot
from cmsc.runs.batch import Stage, open_batch
from cmsc.runs.closing import replay_close
from cmsc.settlement.scope import BatchDay
from cmsc.store import DAY, Home, Version
from cmsc.store.integrity import FileAudit
from cmsc.store.publishing import as_declared
from cmsc.store.reading import manifest_of, rules_of, sources_of
from cmsc.store.tables import OUTPUTS

__all__ = ["FileAudit", "recomputed_differences"]


def recomputed_differences(home: Home, versions: Sequence[Version]) -> list[str]:
    """Compute one publication's versions again, from the inputs, rules and dates that it stored."""
    first = versions[0]
    if first.kind == DAY:
        manifest, rules = manifest_of(home, first.publication), rules_of(home, first)
        days = [BatchDay(version.day, version.as_of, version.traded) for version in versions]
        options = {name: manifest[name] for name in ("own_data", "allow_gaps")} | {"memory": home.settings.memory}
        with open_batch(home.work, Snapshot.stored(home.parsed, manifest["inputs"]), rules, days, **options) as batch:
            batch.advance(Stage.SETTLED)
            return list(_differences(batch.con, home, versions))
    with replay_close(home, first, sources_of(home, first)) as closing:
        if closing.faults:
            return [f"{_name(first)} is now refused: {closing.faults[0]}"]
        return list(_differences(closing.con, home, versions))


def _differences(con: Connection, home: Home, versions: Sequence[Version]) -> Iterator[str]:
    by_day = {version.day: version for version in versions}
    for table in OUTPUTS.values():
        if versions[0].kind not in table.kinds:
            continue
        columns = ", ".join(identifier(column.name) for column in table.columns)
        stored = parquet([home.publication(versions[0].publication) / f"{table.name}.parquet"])
        # A row counts +1 as stored and -1 as computed, so equal tables leave nothing.
        differing = con.execute(
            f"""select trading_date, count(*) from (
                select {columns} from (
                    select {columns}, 1 as side from {stored}
                    union all select *, -1 as side from ({as_declared(con, table)})
                ) where trading_date in ({", ".join(map(literal, by_day))})
                group by {columns} having sum(side) != 0
            ) group by all order by all"""
        )
        for day, rows in differing.fetchall():
            yield f"{_name(by_day[day])}: {rows:,} rows of {table.name} differ from a new computation."


def _name(version: Version) -> str:
    return f"The {version.run} run of {version.label}, version {version.number}"
