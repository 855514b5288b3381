"""A participant's share of one hour's CMSC."""

from __future__ import annotations

from cmsc.engine import records, sql_beside
from cmsc.engine.text import dollars
from cmsc.runs.replay import Replay, among
from cmsc.trace.explain.document import Explanation, Grid, Row, Section, grid, mismatches, total
from cmsc.trace.explain.shares import WEIGHT_IS, how_shared, share_ledger

STORED = ("cmsc_lines", "delivered_energy", "withdrawals", "uplift_lines")
LARGEST = 10


def explain_uplift(replay: Replay, participant_id: str, hour: int) -> Explanation:
    con, own = replay.con, f"{among('participant_id', [participant_id])} and hour = {hour}"
    weights = _weights_by_resource(replay, participant_id, hour)
    sources = _weight_sources(replay, hour) if weights else []
    replay.load({"market_totals": f"hour = {hour}"})
    for table in ("cmsc_lines", "withdrawals"):
        con.execute(f"create or replace temp table {table} as from stored.{table} where hour = {hour}")
    replay.make("uplift_lines", given=("cmsc_lines", "withdrawals"))
    shares, stored = (records(con, f"from {table} where {own}") for table in ("uplift_lines", "stored.uplift_lines"))

    found = mismatches("uplift_lines", ("hour",), shares, stored)
    if (again := total(weights, "weight")) != (kept := total(records(con, f"from withdrawals where {own}"), "weight")):
        found.append(f"withdrawals.weight is {again} in the replay and {kept} in the store")
    pool = _pool(replay)
    sections = [pool or Section("Pool", ["There is none."])]
    if weights:
        rows = [*weights, {"resource_id": "all", "weight": total(weights, "weight")}]
        weighed = grid(rows, {"resource_id": "resource", "weight": "weight"}, totalled=True)
        # A meter that a resource only subtracts may be another participant's.
        cited = grid(sources, {"resource_id": "resource", "what": "weighed by", "source": "from"}, of_others=True)
        sections.append(Section("Weight", [WEIGHT_IS, weighed, cited]))
    ledgers = [share_ledger("uplift", "3.9", share, total(stored), replay.own_data) for share in shares]
    for share, ledger in zip(shares, ledgers, strict=True):
        heading = f"Share (3.9, charge type {share['charge_type']})"
        sections.append(Section(heading, [how_shared(share, replay.own_data), ledger.grid("uplift")]))

    if paid := total(stored):
        summary = f"{dollars(abs(paid))} is {'charged' if paid < 0 else 'paid'} to {participant_id}."
    elif not weights:
        summary = f"There is no line: {participant_id} withdrew no energy in this hour."
    else:
        summary = "There is no line: " + ("the share is less than a cent." if pool else _why_no_pool(replay))
    title = f"Hourly uplift of {participant_id}, {replay.version.day}, hour {hour}"
    return Explanation(title, replay.version, summary, sections, ledgers, found)


def _weights_by_resource(replay: Replay, participant_id: str, hour: int) -> list[Row]:
    """The settlement weighs by owner. Making each resource its own owner gives its weights by resource."""
    replay.con.execute(
        f"""delete from stg_resources where not {among("participant_id", [participant_id])};
        update stg_resources set participant_id = resource_id;
        create temp view delivered_energy as from stored.delivered_energy where hour = {hour}"""
    )
    exports = replay.column("select resource_id from stg_resources where kind = 'export'")
    replay.load({"schedules": f"{among('resource_id', exports)} and hour = {hour}"}, copy=True)
    replay.make("withdrawals")
    return records(replay.con, "select participant_id as resource_id, weight from withdrawals order by all")


def _weight_sources(replay: Replay, hour: int) -> list[Row]:
    replay.load({"totalization": "true"}, copy=True)
    replay.build("meter_paths")
    meters = among("meter_id", replay.column("select distinct meter_id from meter_paths"))
    replay.load({"meters": f"{meters} and hour = {hour}"}, copy=True)
    replay.build("stg_meters")
    return records(replay.con, sql_beside(__file__, "sql/weight_sources"))


def _pool(replay: Replay) -> Section | None:
    if replay.own_data:
        totals = records(
            replay.con, "select *, cite(file_line) as source from stg_market_totals where cmsc_amount != 0"
        )
        columns = {"cmsc_amount": "the market's CMSC", "withdrawn_mwh": "its withdrawals, MWh", "source": "from"}
        return Section("Pool", [grid(totals, columns)]) if totals else None
    paid = records(
        replay.con,
        """select resource_id, sum(amount) as amount from cmsc_lines
        group by all having sum(amount) != 0 order by abs(sum(amount)) desc, resource_id""",
    )
    if not total(paid):
        return None
    rows = [(row["resource_id"], row["amount"]) for row in paid[:LARGEST]]
    if others := paid[LARGEST:]:
        rows.append((f"{len(others)} others", total(others)))
    table = Grid(("resource", "CMSC paid"), [*rows, ("all", total(paid))], totalled=True, of_others=True)
    return Section("Pool", ["The hour's CMSC is charged to those who withdrew energy in it.", table])


def _why_no_pool(replay: Replay) -> str:
    return "market_totals gives no CMSC for this hour." if replay.own_data else "the hour's CMSC adds up to 0.00."
