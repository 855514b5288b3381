"""What one participant may be shown. The data is narrowed once, before a page or file is made from it."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, timedelta

from cmsc.engine import Connection, literal, sql_beside
from cmsc.runs.replay import Replay, among, replaying
from cmsc.store import DAY, Home, Version

PUBLIC = ("prices", "market_totals")


def narrow_warehouse(con: Connection, participant: str, views: Collection[str]) -> None:
    """Leave in these views of a private warehouse its own rows, and its resources' on the days that it owned them."""
    con.execute(f"set variable participant = {literal(participant)}")
    con.execute(sql_beside(__file__, "owned"))
    for view in views:
        if (name := view.partition(".")[2]) in PUBLIC:
            continue
        columns = set(con.sql(f"from {view}").columns)
        if "participant_id" in columns:
            own = f"where participant_id = {literal(participant)}"
        elif columns >= {"resource_id", "trading_date"}:
            own = "semi join owned using (resource_id, trading_date)"
        else:
            own = "where false"
        con.execute(
            f"alter view {view} rename to all_{name}; create view {view} as from {view[: -len(name)]}all_{name} {own}"
        )


@dataclass(frozen=True)
class Audience:
    """A participant on one trading day."""

    participant: str
    resources: dict[date, list[str]]  # its own, on that day and on the settled days next to it
    others_meters: list[str]  # those of another's resource, which its own only subtract

    @staticmethod
    def of(home: Home, participant: str, version: Version) -> Audience:
        resources, meters = {}, []
        for day in (version, *home.catalog.select(DAY, None, version.day - timedelta(1), version.day + timedelta(1))):
            if day.day in resources:
                continue
            with replaying(home, [day], []) as replay:
                resources[day.day] = [name for name, owner in replay.owners.items() if owner == participant]
                if day is version:
                    replay.load({"totalization": "true"}, copy=True)
                    replay.build("meter_paths")
                    replay.con.execute(f"set variable participant = {literal(participant)}")
                    meters = replay.column(sql_beside(__file__, "others_meters"))
        return Audience(participant, resources, meters)

    def narrow(self, replay: Replay) -> bool:
        """Once its resources are settled again, delete what that needed of others. Returns whether a meter went."""
        today, theirs = replay.version.day, among("meter_id", self.others_meters)
        own = among("resource_id", self.resources[today])
        owned_then = " or ".join(
            f"(trading_date = {literal(day)} and {among('resource_id', names)})"
            for day, names in self.resources.items()
        )
        stranger = f"not {among('original_resource_id', self.resources[today])}"
        metered = ("inputs.meters", "meter_paths", "meter_gaps", "estimated_readings", "stg_irregular_readings")
        lost = replay.column(f"select meter_id from meter_paths where {theirs}")
        replay.con.execute(
            ";".join(
                [
                    *(f"delete from inputs.{table} where not ({owned_then})" for table in ("schedules", "offers")),
                    f"delete from stg_offers where not {own}",
                    *(f"delete from {table} where {theirs}" for table in metered),
                    *(
                        f"update {t} set original_resource_id = null where {stranger}"
                        for t in ("inputs.events", "stg_events")
                    ),
                ]
            )
        )
        return bool(lost)
