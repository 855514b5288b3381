"""`verify`: every stored file against its hash, and every version against a new computation of it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from cmsc.engine import Connection, identifier, literal, parquet
from cmsc.runs import stages
from cmsc.runs.batch import open_batch
from cmsc.runs.closing import replay_close
from cmsc.runs.stored import made_from
from cmsc.store import DAY, Home, Version
from cmsc.store.integrity import FileAudit
from cmsc.store.publishing import as_declared
from cmsc.store.reading import manifest_of, sources_of
from cmsc.store.tables import OUTPUTS

__all__ = ["FileAudit", "recomputed_differences"]


def recomputed_differences(home: Home, versions: Sequence[Version]) -> list[str]:
    """Compute one publication's versions again, from the inputs, rules and dates that it stored."""
    first = versions[0]
    if first.kind == DAY:
        with open_batch(made_from(home, versions), home.settings.memory) as batch:
            stages.compute(batch)
            return list(_differences(batch.con, home, versions))
    with replay_close(home, first, sources_of(home, first)) as closing:
        if closing.faults:
            return [f"{_name(first)} is now refused: {closing.faults[0]}"]
        return list(_differences(closing.con, home, versions))


def _differences(con: Connection, home: Home, versions: Sequence[Version]) -> Iterator[str]:
    """A version is held only to the tables and columns that its manifest lists."""
    by_day = {version.day: version for version in versions}
    for name, listed in manifest_of(home, versions[0].publication).columns.items():
        table, columns = OUTPUTS[name], ", ".join(map(identifier, listed))
        stored = parquet([home.publication(versions[0].publication) / f"{name}.parquet"])
        # A row counts +1 as stored and -1 as computed, so equal tables leave nothing.
        differing = con.execute(
            f"""select trading_date, count(*) from (
                select {columns} from (
                    select {columns}, 1 as _side from {stored}
                    union all select {columns}, -1 as _side from ({as_declared(con, table)})
                ) where trading_date in ({", ".join(map(literal, by_day))})
                group by {columns} having sum(_side) != 0
            ) group by all order by all"""
        )
        for day, rows in differing.fetchall():
            yield f"{_name(by_day[day])}: {rows:,} rows of {table.name} differ from a new computation."


def _name(version: Version) -> str:
    return f"The {version.run} run of {version.label}, version {version.number}"
