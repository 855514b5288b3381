"""What is not paid, or not charged, on the day."""

from datetime import date
from fractions import Fraction

from tests.reference.credit import CHARGE_TYPES

OUTSIDE_CODES = ("TLRe", "MrNh")
NO_SCHEDULE = {"market_mw": 0, "dispatch_mw": 0}


def cut_from_outside(market, line):
    rows = (market.schedules.get((line.resource_id, line.hour, line.interval, p)) for p in CHARGE_TYPES)
    return any(row["dispatch_mw"] < row["market_mw"] and row["reason_code"] in OUTSIDE_CODES for row in rows if row)


def ramps_by_its_own_bid(market, line):
    def schedule(hour, interval):
        return market.schedules.get((line.resource_id, hour, interval, "energy"), NO_SCHEDULE)

    def bid(hour):
        return market.offers.get((line.resource_id, hour, "energy"))

    own = [schedule(line.hour, interval) for interval in range(1, 13)]
    if not any(row["dispatch_mw"] < row["market_mw"] for row in own):
        return False
    for next_door, interval, edge in ((line.hour - 1, 12, own[0]), (line.hour + 1, 1, own[-1])):
        across = schedule(next_door, interval)
        if (
            bid(next_door) not in (None, bid(line.hour))
            and across["market_mw"] != edge["market_mw"]
            and len({row["dispatch_mw"] for row in (*own, across)}) > 1
        ):
            return True
    return False


def exclusion(market, line):
    """The amount that the first matching section leaves, and that section."""
    if line.kind in ("import", "export"):
        if cut_from_outside(market, line):
            return Fraction(0), "3.5.4"
        if market.day >= date(2006, 4, 7) and market.event("linked_wheel", line):
            return Fraction(0), "3.5.8"
    if line.kind == "load" and market.day >= date(2010, 12, 3) and ramps_by_its_own_bid(market, line):
        return Fraction(0), "3.5.1D"
    if line.product == "energy" and line.credit < 0 and (event := market.event("net_interchange_limit", line)):
        mw = max(0, line.dispatch - event["mw"])
        amount = min(0, max(line.credit, line.amount_with(dispatch=mw, actual=mw)))
        if amount != line.credit:
            return amount, "3.5.1B"
    return line.credit, None
