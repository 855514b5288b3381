"""What is not paid or not charged on the day. The price is $40."""

from datetime import date, timedelta

import pytest

from tests.support import Market, settle_directly


def test_an_outside_request_zeroes_every_product_of_that_interval_only(market):
    market.resource("I", "import", zone="NYSI")
    market.add("prices", hour=10, zone="NYSI", product="10N", price=8)
    market.line("I", 12, 0, [(28, 24)])
    market.line("I", 12, 0, [(2, 24)], product="10N", reason_code="TLRe")
    market.line("I", 12, 0, [], interval=2, reason_code="TLRi")
    market.line("I", 12, 24, [], interval=3, reason_code="TLRe")
    market.settle()
    assert market.rows("cmsc_lines", "op_market", "amount", "section", "reason_code") == [
        ("12.00", "0.00", "3.5.4", "TLRe"),
        ("6.00", "0.00", "3.5.4", "TLRe"),
        ("12.00", "12.00", "", ""),
        ("12.00", "-12.00", "", ""),
    ]


def test_read_as_not_equal_an_outside_request_also_zeroes_an_interval_that_is_constrained_on(market):
    market.resource("I", "import", zone="NYSI")
    market.line("I", 12, 24, [(28, 24)], reason_code="TLRe")
    market.line("I", 12, 24, [], interval=2, reason_code="TLRi")
    market.settle(rules="outside_request_either_way = true")
    assert market.rows("cmsc_lines", "amount", "section") == [("0.00", "3.5.4"), ("-12.00", "")]


@pytest.mark.parametrize(("day", "line"), [("2006-04-06", ("12.00", "")), ("2006-04-07", ("0.00", "3.5.8"))])
def test_a_linked_wheel_earns_nothing_from_april_2006(tmp_path, day, line):
    market = Market(tmp_path, day)
    market.resource("I", "import", zone="NYSI")
    market.line("I", 12, 0, [(28, 12)])
    market.event("I", "linked_wheel")
    market.settle()
    assert market.rows("cmsc_lines", "amount", "section") == [line]


def test_an_export_is_not_charged_for_the_part_that_the_operator_modified(market):
    for name, added in (("ALL", 36), ("PART", 12), ("WRONG-WAY", -12)):
        market.resource(name, "export", zone="NYSI")
        market.line(name, 0, 36, [(52, 60)])
        market.event(name, "net_interchange_limit", mw=added)
    market.settle()
    assert market.rows("cmsc_lines", "amount", "section") == [("0.00", "3.5.1B"), ("-24.00", "3.5.1B"), ("-36.00", "")]


def ramping_load(market, name, *, bid_before=((100, 60),), market_before=60, dispatch_before=60, received=None):
    """In hour 1 it bids for 120 MW and is dispatched to 96. The hour before is on the day before."""
    market.resource(name, "load", mw=96)
    market.line(name, 120, 96, [(100, 120)], hour=1, interval=None)
    before = {"resource_id": name, "trading_date": market.day - timedelta(1), "hour": 24, "product": "energy"}
    market.add("schedules", **before, market_mw=market_before, dispatch_mw=dispatch_before)
    for price, mw in bid_before:
        market.add("offers", **before, price=price, quantity_mw=mw, received=received)


@pytest.mark.parametrize(("day", "excluded"), [("2010-12-02", []), ("2010-12-03", ["ALL"]), ("2012-11-01", ["ALL"])])
def test_a_load_that_ramps_on_its_own_bid_earns_nothing_across_midnight_and_a_months_end(tmp_path, day, excluded):
    market = Market(tmp_path, day)
    ramping_load(market, "ALL")
    ramping_load(market, "SAME-BID", bid_before=[(100, 120)])
    ramping_load(market, "NO-BID", bid_before=[])
    ramping_load(market, "LATE-BID", received=date(2013, 1, 1))
    ramping_load(market, "SAME-MARKET", market_before=120)
    ramping_load(market, "NO-RAMP", dispatch_before=96)
    assert settle_directly(market.home, market.write(), market.day, market.day).ok
    assert market.rows("cmsc_lines", "resource_id", section="3.5.1D") == excluded * 12
    assert len(market.rows("cmsc_lines", "resource_id", section=None, amount=120)) == (6 - len(excluded)) * 12
