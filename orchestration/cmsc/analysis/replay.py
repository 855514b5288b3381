"""A stored version computed again: the same models and SQL, on the inputs, rules and date that it was settled on."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import timedelta

from cmsc.engine import Connection, install_macros, literal, sql_beside
from cmsc.engine.models import build_models
from cmsc.ingest.load import load_inputs
from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import Rulebook
from cmsc.settlement.credit import compute_credits
from cmsc.settlement.events import name_event_kinds
from cmsc.settlement.exclusions import apply_exclusions
from cmsc.settlement.recoveries import apply_recoveries
from cmsc.settlement.scope import Day, load_scope
from cmsc.store import Home, Version
from cmsc.store.reading import manifest_of, reading, rules_of
from cmsc.store.views import attach_versions

LINE_MODELS = ("delivered_energy", "converted_schedules", "converted_offers", "stg_prices")
NEXT_DOOR_MODELS = ("stg_adjacent_offers", "stg_adjacent_schedules")  # 3.5.1D, which is for loads


class Replay:
    """Versions of one publication, on a connection whose current database is empty."""

    def __init__(self, con: Connection, home: Home, versions: Sequence[Version]) -> None:
        manifest = manifest_of(home, versions[0].publication)
        self.con = con
        self.version = versions[0]
        self.snapshot = Snapshot.stored(home.parsed, manifest["inputs"])
        self.rules: Rulebook = rules_of(home, versions[0])
        self.own_data: bool = manifest["own_data"]
        self.days = [Day(v.day, v.as_of, v.summary.get("traded", True)) for v in versions]
        install_macros(con)
        load_scope(con, self.days, self.rules)
        load_inputs(con, self.snapshot, tables=[])
        con.execute(sql_beside(__file__, "citing"))
        install_wording(con)

    def load(self, only: Mapping[str, str], *, copy: bool = False) -> None:
        """These input tables, each narrowed by a SQL condition. With `copy`, their files are read just once."""
        dates = [day.trading_date for day in self.days]
        for name, condition in only.items():
            next_door = timedelta(1 if name in ("schedules", "offers") else 0)
            span = min(dates) - next_door, max(dates) + next_door
            load_inputs(self.con, self.snapshot, *span, tables=[name], only={name: condition}, copy=copy)

    def build(self, *models: str) -> None:
        build_models(self.con, list(models))

    def column(self, query: str) -> list[str]:
        return [cell for (cell,) in self.con.execute(query).fetchall()]

    def settle_resource(self, resource_id: str, hour: int) -> None:
        """Makes `cmsc_lines` and `recoveries`, and all that leads to them, for one resource of `stg_resources`.

        Only this hour's lines are right: of the others, just what 3.5.1D reads is loaded.
        """
        near = f"hour in ({(hour - 2) % 24 + 1}, {hour}, {hour % 24 + 1})"
        own = among("resource_id", [resource_id])
        self.con.execute(f"delete from stg_resources where not {own}; delete from inputs.resources where not {own}")
        self.load({"dmp_factors": own, "events": own, "totalization": "true"}, copy=True)
        self.build("stg_events", "meter_paths")
        originals = self.column("select original_resource_id from stg_events where original_resource_id is not null")
        self.load(
            {
                "schedules": f"{own} and {near}",
                "offers": among("resource_id", [resource_id, *originals]) + f" and {near}",
                "meters": among("meter_id", self.column("select distinct meter_id from meter_paths")),
                "prices": among("zone", self.column("select zone from stg_resources")) + f" and {near}",
            },
            copy=True,
        )
        self.con.execute("set threads = 1")  # a few hundred rows are not worth handing over
        is_load = self.column("select kind from stg_resources") == ["load"]
        self.build(*LINE_MODELS, *(NEXT_DOOR_MODELS if is_load else ()))
        name_event_kinds(self.con)
        compute_credits(self.con)
        apply_exclusions(self.con)
        apply_recoveries(self.con)


@contextmanager
def replaying(home: Home, versions: Sequence[Version], stored: Iterable[str]) -> Iterator[Replay]:
    """A replay with these published tables in schema `stored`. It writes nothing to the home."""
    with reading(home, [], []) as con:
        attach_versions(con, home, versions, tables=stored, schema="stored")
        yield Replay(con, home, versions)


def install_wording(con: Connection) -> None:
    con.execute(sql_beside(__file__, "wording"))


def by_publication(versions: Iterable[Version]) -> list[list[Version]]:
    groups: dict[int, list[Version]] = {}
    for version in versions:
        groups.setdefault(version.publication, []).append(version)
    return list(groups.values())


def among(column: str, ids: Iterable[str]) -> str:
    listed = ", ".join(map(literal, ids))
    return f"{column} in ({listed})" if listed else "false"
