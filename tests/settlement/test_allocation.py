"""Hourly uplift and the items of 4.8."""

import pytest

from cmsc.faults import BrokenInvariant, listed
from cmsc.runs import closing, stages
from cmsc.settlement.step import Step
from cmsc.settlement.steps import day_steps
from tests.support import Market


def dollar_of_cmsc(market):
    market.resource("I", "import", zone="NYSI")
    market.line("I", 1, 0, [(28, 1)])


def test_uplift_goes_by_energy_withdrawn_with_exports_and_the_odd_cent_to_the_lowest_id(market):
    dollar_of_cmsc(market)
    market.resource("L", "load", "B", mw=120)
    market.resource("X", "export", "A", zone="NYSI")
    market.line("X", 120, 120, [], interval=None)
    market.settle()
    assert market.rows("uplift_lines", "participant_id", "amount") == [("A", "-0.34"), ("B", "-0.33"), ("T", "-0.33")]


def test_with_no_withdrawals_the_pool_is_unallocated_with_a_warning(market):
    market.tables["totalization"].clear()
    market.tables["meters"].clear()
    dollar_of_cmsc(market)
    assert "UNALLOCATED" in listed(market.settle().days[14].issued.warnings)[0]
    assert market.rows("uplift_lines", "participant_id", "amount") == [("UNALLOCATED", "-1.00")]


def test_every_item_in_force_is_charged_or_paid_out_under_its_own_charge_type(market):
    charged, paid_out = [*range(1, 8), *range(9, 14), 16], [1, 2, 5, 6, *range(8, 12), 13, 14, 15]
    for section in (*(f"4.8.1.{n}" for n in charged), *(f"4.8.2.{n}" for n in paid_out)):
        market.add("period_amounts", billing_period="2012-10", section=section, amount=5)
    market.settle(whole_market=True)
    expected = [*((str(8100 + n), "-5.00") for n in charged), *((str(8200 + n), "5.00") for n in paid_out)]
    assert market.rows("manual_lines", "charge_type", "amount") == expected


def test_a_named_participant_gets_the_opposite_line_and_an_adjustment_is_not_shared(market):
    market.add("period_amounts", billing_period="2012-10", section="4.8.1.5", amount=7, participant_id="P")
    market.add("adjustments", trading_date="2012-10-03", participant_id="T", charge_type=105, amount=-2, comment="x")
    market.settle(whole_market=True)
    assert market.rows("manual_lines", "trading_date", "kind", "participant_id", "amount") == [
        ("2012-10-03", "adjustment", "T", "-2.00"),
        ("2012-10-31", "counterparty", "P", "7.00"),
        ("2012-10-31", "share", "T", "-7.00"),
    ]


@pytest.mark.parametrize("section", ["4.8.1.8", "4.8.2.15"])
def test_an_item_that_is_deleted_or_not_yet_in_force_keeps_the_period_open(tmp_path, section):
    market = Market(tmp_path, "2012-09-30")
    market.add("period_amounts", billing_period="2012-09", section=section, amount=5)
    assert f"period_amounts.csv, line 2, column section: item {section} is deleted or not in" in market.faults()
    assert market.rows("manual_lines", "amount") == []


@pytest.mark.parametrize(("hours", "shares"), [(24, ["10.00"]), (23, [])])
def test_own_data_takes_its_shares_from_the_markets_totals_or_has_none(market, hours, shares):
    dollar_of_cmsc(market)
    for hour in range(1, hours + 1):
        market.add("market_totals", hour=hour, cmsc_amount=50, withdrawn_mwh=1200)
    market.add("period_amounts", billing_period="2012-10", section="4.8.2.1", amount=100)
    outcome = market.settle(own_data=True)
    assert market.rows("uplift_lines", "amount") == ["-5.00"] * hours
    assert market.rows("manual_lines", "amount") == shares
    assert bool(outcome.periods[0].issued.warnings) == (not shares)


def test_an_own_data_share_too_large_to_hold_refuses_its_day_and_no_other(market):
    market.tables["meters"] += [row | {"trading_date": "2012-10-16"} for row in market.tables["meters"]]
    market.add("market_totals", hour=10, cmsc_amount=10**12, withdrawn_mwh="0.000000001")
    # TOWN withdraws 120 MWh, so this share is the largest that is allowed.
    market.add("market_totals", trading_date="2012-10-16", hour=10, cmsc_amount=10**12, withdrawn_mwh=12)
    faults = market.faults(own_data=True, allow=["low-totals"])
    assert "market_totals.csv, line 2, column withdrawn_mwh: with 0.000000001 MWh withdrawn" in faults
    assert market.rows("uplift_lines", "trading_date", "amount") == [("2012-10-16", "-10000000000000.00")]


def test_an_hour_that_does_not_balance_is_never_published(market, monkeypatch):
    a_cent_off = Step(lambda con: con.execute("update uplift_lines set amount = amount + 0.01"), (), ())
    monkeypatch.setattr(stages, "day_steps", lambda *options: [*day_steps(*options), a_cent_off])
    dollar_of_cmsc(market)
    with pytest.raises(BrokenInvariant, match=r"do not add to 0\.00"):
        market.settle()
    assert market.rows("cmsc_lines", "amount") == []


def test_a_period_that_does_not_balance_is_never_published(market, monkeypatch):
    share = closing.period.book

    def a_cent_off(con, *arguments):
        warnings = share(con, *arguments)
        con.execute("update manual_lines set amount = amount + 0.01")
        return warnings

    monkeypatch.setattr(closing.period, "book", a_cent_off)
    market.add("period_amounts", billing_period="2012-10", section="4.8.2.1", amount=100)
    with pytest.raises(BrokenInvariant, match=r"out of balance by 0\.01"):
        market.settle(whole_market=True)
    assert market.rows("manual_lines", "amount") == []
