"""One run over a range of days, into the four output tables."""

from collections import Counter
from functools import partial
from pathlib import Path

from tests.reference.charges import charge_lines
from tests.reference.credit import CHARGE_TYPES, lines_of
from tests.reference.dates import DAY, days_between, month_end, run_date
from tests.reference.exact import decimal, split
from tests.reference.exclusions import exclusion
from tests.reference.inputs import Inputs
from tests.reference.market import MarketDay
from tests.reference.periods import determined, due, manual_line, period_lines, postings, shares_of_market
from tests.reference.recoveries import recover

TABLES = ("delivered_energy", "cmsc_lines", "uplift_lines", "manual_lines")


def settle(folder, run, first, last, *, withhold=(), own_data=False, allow_gaps=False, as_of=None, charges=False):
    """The output tables by name, as lists of rows. A day without data counts as empty.

    `withhold` names the sections that are withheld, and `charges` adds energy and reserve.
    Input that cannot settle raises `Refused`.
    """
    inputs = Inputs(Path(folder))

    def dated(day):
        return as_of or run_date(run, day)

    days = [SettledDay(inputs, day, dated(day), withhold, own_data, allow_gaps) for day in inputs.days() if day <= last]
    tables = {name: [row for day in days if day.market.day >= first for row in day.tables[name]] for name in TABLES}
    if charges:
        tables["charge_lines"] = not_zero(
            row for day in days if day.market.day >= first for row in charge_lines(day.market)
        )
    for end in days_between(first, last):
        if end == month_end(end):
            tables["manual_lines"] += close(inputs, first, end, dated, days, own_data)
    return {name: [{"run": run} | row for row in rows] for name, rows in tables.items()}


class SettledDay:
    def __init__(self, inputs, day, as_of, withhold=(), own_data=False, allow_gaps=False):
        self.market = market = MarketDay(inputs, day, as_of, allow_gaps)
        self.claims, lines = [], lines_of(market)
        for line in lines:
            line.amount, line.section = exclusion(market, line)
            self.claims += recover(market, line, withhold)
        self.tables = {
            "delivered_energy": list(delivered_energy(market)),
            "cmsc_lines": [cmsc_line(day, line) for line in lines],
            "uplift_lines": not_zero(uplift_lines(market, lines, own_data)),
            "manual_lines": not_zero(map(adjustment_line, inputs.seen("adjustments", as_of, day).values())),
        }


def not_zero(rows):
    return [row for row in rows if row["amount"]]


def cases_by(inputs, end, dated):
    """The cases that are determined by the close of the period ending on `end`. `dated` gives a day's run date."""
    return determined({case_id: row for (case_id,), row in inputs.seen("cases", dated(end)).items()}, end)


def close(inputs, first, end, dated, days, own_data):
    """A period's lines, or none if it needs a day before `first`, which this run has not settled."""
    now, before = cases_by(inputs, end, dated), cases_by(inputs, end.replace(day=1) - DAY, dated)
    claims = due([claim for day in days for claim in day.claims], now, before, end)
    markets = [day.market for day in days if day.market.has_data and month_end(day.market.day) == end]
    if any(needed.day < first for needed in (*markets, *claims)):
        return []
    weights = Counter()
    for market in markets:
        for of_hour in market.weights().values():
            weights.update(of_hour)
    share_out = partial(split, weights=weights)
    if own_data:
        market_mwh = sum(row["withdrawn_mwh"] for market in markets for row in market.totals.values())
        complete = all(len(market.totals) == 24 for market in markets)
        share_out = partial(shares_of_market, weights=weights, market_mwh=market_mwh if complete else None)
    period_amounts = inputs.seen("period_amounts", dated(end)).values()
    return not_zero(period_lines(end, postings(claims, now, before), period_amounts, share_out, own_data))


def delivered_energy(market):
    for (resource_id, hour, interval), (net, estimated) in market.energy.items():
        yield {
            "resource_id": resource_id,
            "trading_date": market.day,
            "hour": hour,
            "interval": interval,
            "injected_mwh": decimal(max(net, 0), 3),
            "withdrawn_mwh": decimal(max(-net, 0), 3),
            "estimated": estimated,
        }


def cmsc_line(day, line):
    quantities = {"market": line.market, "dispatch": line.dispatch, "actual": line.actual}
    return {
        "participant_id": line.resource["participant_id"],
        "resource_id": line.resource_id,
        "trading_date": day,
        "hour": line.hour,
        "interval": line.interval,
        "product": line.product,
        "charge_type": CHARGE_TYPES[line.product],
        "price": decimal(line.price, 2),
        **{f"{name}_mw": decimal(mw, 3) for name, mw in quantities.items()},
        **{f"op_{name}": decimal(line.operating_profit(mw), 2) for name, mw in quantities.items()},
        "price_limit": decimal(line.price_limit, 2),
        "amount": decimal(line.amount, 2),
        "section": line.section,
    }


def uplift_lines(market, lines, own_data):
    weights = market.weights()
    for hour in range(1, 25):
        if not own_data:
            shares = split(-sum(line.amount for line in lines if line.hour == hour), weights[hour])
        elif totals := market.totals.get(hour):
            shares = shares_of_market(-totals["cmsc_amount"], weights[hour], totals["withdrawn_mwh"])
        else:
            shares = {}
        for participant_id, share in sorted(shares.items()):
            yield {
                "participant_id": participant_id,
                "trading_date": market.day,
                "hour": hour,
                "amount": decimal(share, 2),
            }


def adjustment_line(row):
    details = {column: row[column] for column in ("charge_type", "resource_id", "comment")}
    return manual_line(row["trading_date"], row["participant_id"], "adjustment", None, row["amount"], **details)
