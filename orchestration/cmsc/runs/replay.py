"""A stored version computed again: the same models and SQL, on the inputs, rules and date that it was settled on."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import timedelta
from functools import cached_property

from cmsc.engine import Connection, install_macros, literal, sql_beside
from cmsc.engine.models import build_models, model_folders
from cmsc.ingest.load import load_inputs
from cmsc.ingest.snapshot import READ_NEXT_DOOR
from cmsc.runs.stored import made_from
from cmsc.settlement.scope import load_scope
from cmsc.settlement.step import needed_for
from cmsc.settlement.steps import day_steps, event_steps
from cmsc.store import Home, Version
from cmsc.store.reading import reading
from cmsc.store.views import attach_versions


class Replay:
    """Versions of one publication, on a connection whose current database is empty."""

    def __init__(self, con: Connection, home: Home, versions: Sequence[Version]) -> None:
        inputs = made_from(home, versions)
        self.con, self.version = con, versions[0]
        self.snapshot, self.rules, self.days, self.own_data = (
            inputs.snapshot,
            inputs.rules,
            inputs.days,
            inputs.own_data,
        )
        install_macros(con)
        load_scope(con, self.days, self.rules)
        load_inputs(con, self.snapshot, tables=[])
        con.execute(sql_beside(__file__, "citing"))
        install_wording(con)

    def load(self, only: Mapping[str, str], *, copy: bool = False) -> None:
        """These input tables, each narrowed by a SQL condition. With `copy`, their files are read just once."""
        dates = [day.trading_date for day in self.days]
        for name, condition in only.items():
            margin = timedelta(1 if name in READ_NEXT_DOOR else 0)  # a rule may read the adjacent hours
            span = min(dates) - margin, max(dates) + margin
            load_inputs(self.con, self.snapshot, *span, tables=[name], only={name: condition}, copy=copy)

    def build(self, *models: str) -> None:
        build_models(self.con, list(models))

    def column(self, query: str) -> list[str]:
        return [cell for (cell,) in self.con.execute(query).fetchall()]

    def make(self, *relations: str, given: Collection[str] = (), kinds: Collection[str] | None = None) -> None:
        """Run the settlement's steps that lead to these relations, on the inputs loaded and the relations given.

        With `kinds`, there are only such resources, so the models that other kinds' rules read are not built.
        """
        steps = needed_for([*event_steps(), *day_steps(self.own_data)], relations, given)
        read = {name for step in steps for name in step.relations_read(kinds)}
        self.build(*sorted(read & model_folders().keys()))
        for step in steps:
            step.run(self.con)

    @cached_property
    def owners(self) -> dict[str, str]:
        """Each resource's participant. Asking for them builds `stg_resources`."""
        self.load({"resources": "true"}, copy=True)
        self.build("stg_resources")
        return dict(self.con.execute("select resource_id, participant_id from stg_resources").fetchall())

    def settle_resources(self, resource_ids: Collection[str], hour: int | None = None) -> None:
        """Makes `cmsc_lines` and `recoveries` for these resources alone. Nothing is checked.

        With `hour`, only that hour's lines are right, as only it and the adjacent hours are loaded.
        """
        near = f"hour in ({(hour - 2) % 24 + 1}, {hour}, {hour % 24 + 1})" if hour else "true"
        own = among("resource_id", [name for name in resource_ids if name in self.owners])
        self.con.execute(f"delete from stg_resources where not {own}; delete from inputs.resources where not {own}")
        self.load({"dmp_factors": own, "events": own, "totalization": "true"}, copy=True)
        self.build("stg_events", "meter_paths")
        originals = self.column("select original_resource_id from stg_events where original_resource_id is not null")
        self.load(
            {
                "schedules": f"{own} and {near}",
                "offers": among("resource_id", {*resource_ids, *originals}) + f" and {near}",
                "meters": among("meter_id", self.column("select distinct meter_id from meter_paths")),
                "prices": among("zone", self.column("select distinct zone from stg_resources")) + f" and {near}",
            },
            copy=True,
        )
        if hour:
            self.con.execute("set threads = 1")  # a few hundred rows go faster on one thread
        self.make("cmsc_lines", "recoveries", kinds=self.column("select distinct kind from stg_resources"))


@contextmanager
def replaying(home: Home, versions: Sequence[Version], stored: Iterable[str]) -> Iterator[Replay]:
    """A replay with these published tables in schema `stored`. It writes nothing to the home."""
    with reading(home, [], []) as con:
        attach_versions(con, home, versions, tables=stored, schema="stored")
        yield Replay(con, home, versions)


def install_wording(con: Connection) -> None:
    con.execute(sql_beside(__file__, "wording"))


def among(column: str, ids: Iterable[str]) -> str:
    listed = ", ".join(map(literal, ids))
    return f"{column} in ({listed})" if listed else "false"
