"""A participant's manual lines in a billing period: postings, shares, counterparty lines and adjustments."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal

from cmsc.analysis.explain.document import (
    ZERO,
    Explanation,
    Grid,
    Ledger,
    Row,
    Section,
    Step,
    dollars,
    grid,
    mismatches,
    total,
)
from cmsc.analysis.explain.shares import WEIGHT_IS, how_shared, share_ledger
from cmsc.analysis.replay import Replay, among, by_publication, replaying
from cmsc.engine import literal, records, sql_beside
from cmsc.rulebook import Period
from cmsc.runs.closing import READS, compute_close
from cmsc.store import Home, Version
from cmsc.store.reading import sources_of
from cmsc.store.views import attach_versions

Told = tuple[Section, Ledger]
KEY = ("kind", "section", "resource_id", "comment")
CLAIMS = {
    "trading_date": "day",
    "hours": "hours",
    "case_id": "case",
    "line_count": "lines",
    "credit": "their credit",
    "amount": "claimed",
}


def explain_period(home: Home, replay: Replay, participant_id: str) -> Explanation:
    con, version, own = replay.con, replay.version, among("participant_id", [participant_id])
    period, sources = Period.of(version.day), sources_of(home, version)
    attach_versions(con, home, sources, tables=READS)
    compute_close(con, replay.snapshot, replay.rules, replay.days[0], [day.day for day in sources], replay.own_data)
    con.execute(f"set variable participant_id = {literal(participant_id)}; set variable own_data = {replay.own_data}")
    lines, stored = (
        records(con, f"from {table} where {own} order by kind != 'posting', charge_type, {', '.join(KEY)}")
        for table in ("manual_lines", "stored.manual_lines")
    )
    claims, cases, pools = (
        records(con, sql_beside(__file__, f"sql/{name}"))
        for name in ("posted_claims", "determined_cases", "pool_parts")
    )
    named = records(con, f"select *, cite(place) as source from item_amounts where {own}")

    told: list[Told] = []
    for line in lines:
        kept = total(_matching(stored, line, *KEY))
        if line["kind"] == "posting":
            told.append(_posting(line, kept, *(_matching(r, line, "resource_id", "section") for r in (claims, cases))))
        elif line["kind"] == "share":
            told.append(_share(line, kept, [part for part in pools if part["item"] == line["section"]], replay))
        else:
            told.append(_counterparty(line, kept, _matching(named, line, "section")))
    told += _adjustments(home, [day for day in sources if Period.of(day.day) == period], own)

    ledgers = [ledger for _, ledger in told]
    if ledgers:
        amount = dollars(sum((ledger.stored for ledger in ledgers), ZERO))
        summary = f"They come to {amount}. A positive amount is paid to {participant_id}."
    else:
        summary = f"There are none: nothing is posted to {participant_id}, and it has no share of a pool."
    title = f"Manual lines of {participant_id}, {period}"
    found = mismatches("manual_lines", KEY, lines, stored)
    return Explanation(title, version, summary, [section for section, _ in told], ledgers, found)


def _matching(rows: Sequence[Row], line: Row, *key: str) -> list[Row]:
    return [row for row in rows if all(row[name] == line[name] for name in key)]


def _heading(name: str, line: Row) -> str:
    return f"{name[0].upper()}{name[1:]} (charge type {line['charge_type']})"


def _posting(line: Row, stored: Decimal, claims: Sequence[Row], cases: Sequence[Row]) -> Told:
    name, section = f"posting for {line['resource_id']} under {line['section']}", line["section"]
    steps = [Step(f"claimed on {claim['trading_date']}", section, ZERO - claim["amount"]) for claim in claims]
    parts: list[str | Grid] = [grid(claims, CLAIMS)]
    for case in cases:
        outcome = "the calculated sum" if case["amount"] is None else dollars(case["amount"])
        parts.append(
            f"Case {case['case_id']}: notice on {case['notice_received']}, determined on {case['determined_on']} "
            f"at {outcome} ({case['source']})."
        )
        if case["amount"] is not None:
            part = case["own_part"] or ZERO
            split = "" if part == case["amount"] else f", this owner's part of {case['amount']:,f}"
            about = f"case {case['case_id']} replaces {case['claimed']:,f} with {part:,f}{split}"
            steps.append(Step(about, "3.5.6E", case["claimed"] - part))
    ledger = Ledger(name, steps, stored)
    return Section(_heading(name, line), [*parts, ledger.grid("posted")]), ledger


def _share(line: Row, stored: Decimal, pool: Sequence[Row], replay: Replay) -> Told:
    name = f"share of item {line['section']}"
    ledger = share_ledger(name, line["section"], line, stored, replay.own_data)
    rows = [*pool, {"what": "all", "amount": line["pool"], "source": None}]
    parts: list[str | Grid] = [
        grid(rows, {"what": "in the pool", "amount": "$", "source": "from"}, totalled=True),
        f"{WEIGHT_IS} {how_shared(line, replay.own_data)}",
        ledger.grid("share"),
    ]
    return Section(_heading(name, line), parts), ledger


def _counterparty(line: Row, stored: Decimal, amounts: Sequence[Row]) -> Told:
    name = f"counterparty of item {line['section']}: {line['comment']}"
    own = [amount for amount in amounts if (amount["comment"] or f"Item {line['section']}") == line["comment"]]
    steps = [Step(f"opposite to the pool ({a['source']})", line["section"], ZERO - a["paid_out"]) for a in own]
    ledger = Ledger(name, steps, stored)
    return Section(_heading(name, line), [ledger.grid("booked")]), ledger


def _adjustments(home: Home, days: Sequence[Version], own: str) -> list[Told]:
    """These belong to their days, so each is read as its day saw it."""
    told = []
    for versions in by_publication(day for day in days if day.summary["rows"].get("manual_lines")):
        with replaying(home, versions, ["manual_lines"]) as replay:
            replay.load({"adjustments": own})
            replay.build("stg_adjustments")
            stored = records(replay.con, f"from stored.manual_lines where {own}")
            query = "select *, cite(place) as source from stg_adjustments where amount != 0"
            for line in records(replay.con, f"{query} order by trading_date, place"):
                name = f"adjustment of {line['trading_date']}" + (f": {line['comment']}" if line["comment"] else "")
                kept = total(_matching(stored, line, "trading_date", "charge_type", "comment", "resource_id"))
                ledger = Ledger(name, [Step(f"as given ({line['source']})", "", line["amount"])], kept)
                told.append((Section(_heading(name, line), [ledger.grid("booked")]), ledger))
    return told
