"""When a day, and the period that it is in, is a participant's own data."""

from datetime import date

import pytest

from cmsc.runs.plan import State
from tests.support import cmsc

pytestmark = pytest.mark.slow


def with_credit(market, owner="P"):
    """G is paid 100.00, and T is owed a share of a pool of 1,000.00."""
    market.resource("G", "generator", owner, mw=40)
    market.line("G", 100, 40, [(20, 100)])
    market.add("period_amounts", billing_period="2012-10", section="4.8.2.2", amount=1000)


def with_totals(market):
    """TOWN withdraws a hundredth of what the market does."""
    for hour in range(1, 25):
        market.add("market_totals", hour=hour, cmsc_amount=500 if hour == 10 else 0, withdrawn_mwh=12000)


def shares(market, run=None):
    return market.rows("uplift_lines", "amount", run=run), market.rows("manual_lines", "amount", run=run)


def add_day(market, day):
    """The same rows on another day, but for the market's totals."""
    for name in ("prices", "meters", "schedules", "offers"):
        market.tables[name] += [row | {"trading_date": day} for row in market.tables[name]]


SPLIT, LEFT_OUT, BY_TOTALS = (["-100.00"], ["1000.00"]), ([], []), (["-5.00"], ["10.00"])


def test_a_day_and_its_period_go_on_as_own_data_when_the_option_is_forgotten(market):
    with_credit(market)
    market.settle(own_data=True)
    assert {plan.state for plan in market.settle().days if plan.issued} == {State.UNCHANGED}
    market.settle(run="final")
    assert shares(market, "final") == LEFT_OUT
    market.settle(run="final", whole_market=True)
    assert shares(market, "final") == SPLIT


def test_market_totals_make_a_new_day_own_data(market):
    with_credit(market)
    with_totals(market)
    market.settle()
    assert shares(market) == BY_TOTALS


def test_a_day_of_the_whole_market_stays_so_when_totals_come(market):
    with_credit(market)
    market.settle()
    with_totals(market)
    market.settle(run="final")
    assert shares(market, "final") == SPLIT


def test_a_single_participant_makes_a_new_day_own_data_unless_it_is_said_to_be_the_whole_market(market):
    with_credit(market, owner="T")
    market.add("resources", resource_id="OLD", participant_id="X", kind="load", zone="ONZN", valid_to="2011-12-31")
    market.settle()
    assert shares(market) == LEFT_OUT
    market.settle(whole_market=True)
    market.settle(run="final")
    assert shares(market, "final") == SPLIT


def test_the_whole_market_after_days_of_own_data_is_a_doubt(market):
    with_credit(market)
    with_totals(market)
    add_day(market, date(2012, 10, 16))
    assert "--allow whole-market" in cmsc("check", market.write(), "--home", market.home, status=1).stdout
    for _ in ("in the same command", "in a later one"):
        assert "after days that were a participant's own data" in market.faults()
        assert market.rows("uplift_lines", "trading_date", "amount") == [("2012-10-15", "-5.00")]
    market.settle(allow=["whole-market"])
    # The period's pool is not split among a part of the market.
    assert shares(market) == (["-5.00", "-100.00"], [])


def test_the_setting_for_the_whole_market_does_not_split_own_data_anew_in_silence(market):
    with_credit(market)
    market.settle(own_data=True)
    (market.home / "cmsc.toml").write_text("own_data = false")
    assert "--allow whole-market" in market.faults(run="final")


def test_the_command_settles_days_of_both_kinds_at_once_and_says_which_were_own_data(market):
    with_credit(market)
    with_totals(market)
    add_day(market, date(2012, 10, 14))
    settle = ("settle", market.write(), "--home", market.home)
    cmsc(*settle, "--own-data", "--whole-market", status=2)
    [own] = [line for line in cmsc(*settle).stdout.splitlines() if "own data" in line]
    assert "2012-10-15" in own
    assert market.rows("uplift_lines", "amount") == ["-100.00", "-5.00"]
