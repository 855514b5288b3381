"""A participant's manual lines in a billing period: postings, shares, counterparty lines and adjustments."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal

from cmsc.engine import records, sql_beside
from cmsc.engine.text import dollars
from cmsc.rulebook import Period
from cmsc.runs.closing import READS, compute_close
from cmsc.runs.replay import Replay, among, replaying
from cmsc.runs.stored import by_publication
from cmsc.settlement.facts import ORIGINAL_OFFER
from cmsc.settlement.units import UNITS
from cmsc.store import Home, Version
from cmsc.store.reading import sources_of
from cmsc.store.views import attach_versions
from cmsc.trace.explain.document import (
    ZERO,
    Explanation,
    Grid,
    Ledger,
    LedgerRow,
    Row,
    Section,
    grid,
    mismatches,
    total,
)
from cmsc.trace.explain.shares import WEIGHT_IS, how_shared, share_ledger

Explained = tuple[Section, Ledger]
KEY = ("kind", "section", "resource_id", "comment")
FROM_OTHERS_OFFER = {unit.section for unit in UNITS if ORIGINAL_OFFER in unit.reads}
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
    days = [day.day for day in sources]
    compute_close(con, replay.snapshot, replay.rules, replay.days[0], days, replay.own_data, version.previous_as_of)
    lines, stored = (
        records(con, f"from {table} where {own} order by kind != 'posting', charge_type, {', '.join(KEY)}")
        for table in ("manual_lines", "stored.manual_lines")
    )
    claims, cases = (
        [row for row in records(con, sql_beside(__file__, f"sql/{name}")) if row["participant_id"] == participant_id]
        for name in ("posted_claims", "determined_cases")
    )
    # With --own-data the postings are only a part of the market's, so a pool is its period amounts alone.
    pools = [
        row for row in records(con, sql_beside(__file__, "sql/pool_parts")) if row["source"] or not replay.own_data
    ]
    named = records(con, f"select *, cite(file_line) as source from item_amounts where {own}")

    explained: list[Explained] = []
    for line in lines:
        kept = total(_matching(stored, line, *KEY))
        if line["kind"] == "posting":
            explained.append(
                _posting(line, kept, *(_matching(r, line, "resource_id", "section") for r in (claims, cases)))
            )
        elif line["kind"] == "share":
            explained.append(_share(line, kept, [part for part in pools if part["item"] == line["section"]], replay))
        else:
            explained.append(_counterparty(line, kept, _matching(named, line, "section")))
    explained += _adjustments(home, [day for day in sources if Period.of(day.day) == period], own)

    ledgers = [ledger for _, ledger in explained]
    if ledgers:
        amount = dollars(sum((ledger.stored for ledger in ledgers), ZERO))
        summary = f"They come to {amount}. A positive amount is paid to {participant_id}."
    else:
        summary = f"There are none: nothing is posted to {participant_id}, and it has no share of a pool."
    title = f"Manual lines of {participant_id}, {period}"
    found = mismatches("manual_lines", KEY, lines, stored)
    return Explanation(title, version, summary, [section for section, _ in explained], ledgers, found)


def _matching(rows: Sequence[Row], line: Row, *key: str) -> list[Row]:
    return [row for row in rows if all(row[name] == line[name] for name in key)]


def _heading(name: str, line: Row) -> str:
    return f"{name[0].upper()}{name[1:]} (charge type {line['charge_type']})"


def _posting(line: Row, stored: Decimal, claims: Sequence[Row], cases: Sequence[Row]) -> Explained:
    name, section = f"posting for {line['resource_id']} under {line['section']}", line["section"]
    steps = [LedgerRow(f"claimed on {claim['trading_date']}", section, ZERO - claim["amount"]) for claim in claims]
    if from_others_offer := section in FROM_OTHERS_OFFER:
        steps = [LedgerRow("claimed in the period", section, ZERO - total(claims))]
    parts: list[str | Grid] = [grid(claims, CLAIMS, of_others=from_others_offer)]
    for case in cases:
        outcome = "the calculated sum" if case["amount"] is None else dollars(case["amount"])
        if case["given_back"]:
            parts.append(f"Case {case['case_id']} was taken before at {outcome} ({case['source']}), and is given back.")
            steps.append(
                LedgerRow(f"case {case['case_id']} as it was taken before", "3.5.6E", case["own_part"] or ZERO)
            )
            continue
        parts.append(
            f"Case {case['case_id']}: notice on {case['notice_received']}, determined on {case['determined_on']} "
            f"at {outcome} ({case['source']})."
        )
        if case["amount"] is not None:
            part = case["own_part"] or ZERO
            split = "" if part == case["amount"] else f", this owner's part of {case['amount']:,f}"
            about = f"case {case['case_id']} replaces {case['claimed']:,f} with {part:,f}{split}"
            steps.append(LedgerRow(about, "3.5.6E", case["claimed"] - part))
    ledger = Ledger(name, steps, stored)
    return Section(_heading(name, line), [*parts, ledger.grid("posted")]), ledger


def _share(line: Row, stored: Decimal, pool: Sequence[Row], replay: Replay) -> Explained:
    name = f"share of item {line['section']}"
    ledger = share_ledger(name, line["section"], line, stored, replay.own_data)
    rows = [*pool, {"what": "all", "amount": line["pool"], "source": None}]
    parts: list[str | Grid] = [
        grid(rows, {"what": "in the pool", "amount": "$", "source": "from"}, totalled=True, of_others=True),
        f"{WEIGHT_IS} {how_shared(line, replay.own_data)}",
        "It adds up the period's hourly weights. Explaining the participant's uplift in an hour cites their rows.",
        ledger.grid("share"),
    ]
    return Section(_heading(name, line), parts), ledger


def _counterparty(line: Row, stored: Decimal, amounts: Sequence[Row]) -> Explained:
    name = f"counterparty of item {line['section']}: {line['comment']}"
    own = [amount for amount in amounts if (amount["comment"] or f"Item {line['section']}") == line["comment"]]
    steps = [LedgerRow(f"opposite to the pool ({a['source']})", line["section"], ZERO - a["paid_out"]) for a in own]
    ledger = Ledger(name, steps, stored)
    return Section(_heading(name, line), [ledger.grid("booked")]), ledger


def _adjustments(home: Home, days: Sequence[Version], own: str) -> list[Explained]:
    """These belong to their days, so each is read as its day saw it."""
    explained = []
    for versions in by_publication(day for day in days if day.summary.rows.get("manual_lines")):
        with replaying(home, versions, ["manual_lines"]) as replay:
            replay.load({"adjustments": own})
            replay.build("stg_adjustments")
            stored = records(replay.con, f"from stored.manual_lines where {own}")
            query = "select *, cite(file_line) as source from stg_adjustments where amount != 0"
            for line in records(replay.con, f"{query} order by trading_date, file_line"):
                name = f"adjustment of {line['trading_date']}" + (f": {line['comment']}" if line["comment"] else "")
                kept = total(_matching(stored, line, "trading_date", "charge_type", "comment", "resource_id"))
                ledger = Ledger(name, [LedgerRow(f"as given ({line['source']})", "", line["amount"])], kept)
                explained.append((Section(_heading(name, line), [ledger.grid("booked")]), ledger))
    return explained
