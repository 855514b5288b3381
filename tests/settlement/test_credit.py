"""3.5.2, 3.5.6 and 3.5.6A. The price is $40."""

import pytest

from tests.support import Market

PROFITS = ("op_market", "op_dispatch", "op_actual", "amount")


def test_each_kind_of_line_has_its_own_actual_quantity_side_and_charge_type(market):
    market.resource("G", "generator", mw=72)
    market.line("G", 120, 60, [(10, 60), (28, 120)])
    market.resource("I", "import", zone="NYSI")
    market.line("I", 0, 60, [(52, 60)])
    market.resource("L", "load", mw=48)
    market.line("L", 120, 60, [(100, 60), (64, 120)])
    market.line("L", 24, 0, [(2, 24)], product="30R", actual_mw=6)
    market.add("prices", hour=10, zone="ONZN", product="30R", price=8)
    market.resource("X", "export", zone="NYSI")
    market.line("X", 60, 0, [(76, 60)])
    market.settle()
    assert market.rows("cmsc_lines", "charge_type", *PROFITS) == [
        ("105", "210.00", "150.00", "162.00", "48.00"),
        ("105", "0.00", "-60.00", "-60.00", "60.00"),
        ("105", "420.00", "300.00", "240.00", "120.00"),
        ("108", "12.00", "0.00", "3.00", "9.00"),
        ("105", "180.00", "0.00", "0.00", "180.00"),
    ]


def test_a_resource_that_does_not_move_the_way_it_was_told_earns_nothing(market):
    for name, mw in (("ABOVE", 132), ("AT", 120), ("BELOW", 108)):
        market.resource(name, "generator", mw=mw)
        market.line(name, 120, 60, [(28, 240)])
    market.settle()
    assert market.rows("cmsc_lines", "amount") == ["0.00", "0.00", "12.00"]


def test_equal_schedules_make_no_line_and_need_no_offer(market):
    market.resource("G", "generator", mw=60)
    market.line("G", 60, 60, [])
    market.settle()
    assert market.rows("cmsc_lines", "amount") == []
    assert len(market.rows("delivered_energy", "hour", resource_id="G")) == 288


@pytest.mark.parametrize(
    ("day", "limits", "amounts"),
    [
        ("2004-08-31", ["", "", ""], ["1240.00", "40.00", "28.00"]),
        ("2004-09-01", ["0.00", "", ""], ["40.00", "40.00", "28.00"]),
    ],
)
def test_from_september_2004_an_offer_below_the_limit_is_raised_to_it(tmp_path, day, limits, amounts):
    market = Market(tmp_path, day)
    for name, offer in (("A", -1200), ("B", 0), ("C", 12)):
        market.resource(name, "import", zone="NYSI")
        market.line(name, 12, 0, [(offer, 12)])
    market.settle()
    assert (market.rows("cmsc_lines", "price_limit"), market.rows("cmsc_lines", "amount")) == (limits, amounts)


@pytest.mark.parametrize(
    ("day", "lines"),
    [
        ("2010-12-02", [("", "540.00"), ("", "540.00"), ("", "300.00")]),
        ("2010-12-03", [("-50.00", "90.00"), ("-125.00", "165.00"), ("-200.00", "0.00")]),
    ],
)
def test_from_december_2010_a_bid_is_raised_to_the_lesser_of_its_limit_and_the_price(tmp_path, day, lines):
    market = Market(tmp_path, day)
    market.add("prices", hour=10, zone="MISI", product="energy", price=-200)
    for name, kind, zone in (("L", "load", "ONZN"), ("X", "export", "NYSI"), ("Y", "export", "MISI")):
        market.resource(name, kind, zone=zone, mw=12)
        market.line(name, 0, 12, [(-500, 12)])
    market.settle()
    assert market.rows("cmsc_lines", "price_limit", "amount") == lines


def test_the_largest_input_that_is_read_overflows_nothing(market):
    market.resource("G", "generator", mw=10**7)
    market.tables["totalization"][-1] |= {"weight": 1000, "mec": 10}
    market.add("dmp_factors", resource_id="G", method="correlation", value=10)
    market.add("prices", hour=10, zone="ONZN", product="energy", price=-2000, received=market.day)
    market.line("G", 0, 10**6, [(2000, 10**6)])
    market.add("period_amounts", billing_period="2012-10", section="4.8.2.1", amount=10**13)
    market.settle(allow=["far-readings", "reading-spike"])
    assert market.rows("cmsc_lines", "actual_mw", "amount") == [("99999999999.960", "3333333333.33")]
    assert market.rows("manual_lines", "amount") == ["10000000000000.00"]
