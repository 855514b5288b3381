"""Run dates, revisions, versions and what depends on a changed day."""

import shutil
from datetime import date

import pytest

from cmsc.runs.day_plan import State
from cmsc.runs.wording import why_not
from cmsc.store import DAY, Home
from tests.support import Market, cmsc, csv_rows, published, settle_directly


@pytest.fixture
def market(market):
    """G is paid $60 on 2012-10-15. Its runs are dated 2012-10-29 and 2012-11-12."""
    market.resource("G", "generator", mw=60)
    market.line("G", 120, 60, [(28, 60), (28, 120)])
    return market


def reading(market, mw, received=None):
    if received is None:
        market.tables["meters"] = [
            row for row in market.tables["meters"] if (row["meter_id"], row["hour"]) != ("M-G", 10)
        ]
    market.add("meters", meter_id="M-G", hour=10, injected_kwh=mw * 1000, received=received)


def reran(outcome):
    return [plan.label for plan in (*outcome.days, *outcome.periods) if plan.needs_run]


def states(market):
    rows = csv_rows(cmsc("status", "--format", "csv", "--home", market.home).stdout)
    return {(row["label"], row["run"]): row["state"] for row in rows}


def test_each_run_sees_the_rows_received_by_its_own_date(market):
    for mw, received in ((72, "2012-10-29"), (84, "2012-10-30"), (96, "2012-11-13")):
        reading(market, mw, received)
    for run, amount in (("preliminary", "48.00"), ("final", "36.00"), ("recalculated", "24.00")):
        market.settle(run=run)
        assert market.rows("cmsc_lines", "run", "amount") == [(run, amount)]


def test_a_revised_curve_replaces_the_whole_curve_and_equal_rows_count_once(market):
    for _ in range(2):
        market.add("offers", resource_id="G", hour=10, product="energy", price=16, quantity_mw=90, received=market.day)
    market.tables["meters"] *= 2
    market.settle()
    assert market.rows("cmsc_lines", "amount") == ["60.00"]  # 30 MW at $24


def test_an_unchanged_rerun_changes_nothing_and_a_changed_one_keeps_the_old_version(market):
    market.settle()
    reading(market, 96, received="2012-11-13")
    market.add("resources", resource_id="NEW", participant_id="N", kind="load", zone="ONZN", valid_from="2012-10-16")
    assert reran(market.settle()) == []
    reading(market, 72)
    assert reran(market.settle()) == ["2012-10-15", "2012-10"]
    shutil.rmtree(market.input)
    history = csv_rows(cmsc("history", market.day, "--format", "csv", "--home", market.home).stdout)
    assert [(row["version"], row["as_of"], row["cmsc"]) for row in history] == [
        ("1", "2012-10-29", "60.00"),
        ("2", "2012-10-29", "48.00"),
    ]
    assert history[0]["input_hash"] != history[1]["input_hash"]
    assert history[0]["rules_hash"] == history[1]["rules_hash"]
    old = cmsc("export", "cmsc_lines", "--version", 1, "--home", market.home).stdout
    assert [row["amount"] for row in csv_rows(old)] == ["60.00"]
    assert "computed 4 versions again: all as stored" in cmsc("verify", "--home", market.home).stdout


def test_a_later_run_freezes_the_earlier_but_a_missing_one_may_still_be_issued(market):
    market.settle(run="final")
    market.settle()
    reading(market, 72)
    assert market.settle(ok=False).days[14].state == State.FROZEN
    assert market.rows("cmsc_lines", "amount", run="preliminary") == ["60.00"]


def test_a_run_refused_for_late_data_is_issued_late_and_keeps_that_date(market):
    for row in market.tables["meters"]:
        row["received"] = "2012-11-01"
    assert "use --as-of if they came late" in market.faults()
    market.settle(as_of=date(2012, 11, 2))
    assert reran(market.settle()) == []
    assert Home.open(market.home).catalog.refusals(DAY) == {}


def test_a_run_dated_after_today_is_skipped_unless_a_date_is_given(market):
    assert market.settle(today=date(2012, 10, 28)).days[14].state == State.NOT_DUE
    assert published(market.home, "cmsc_lines") == []
    assert reran(market.settle(today=date(2012, 10, 29))) == ["2012-10-15"]


def test_a_period_with_unsettled_days_names_them_and_stays_open(market):
    [period] = market.settle(partial=False).periods
    assert why_not(period).startswith("it waits for 2012-10-01 to 2012-10-14, 2012-10-16 to 2012-10-31")
    assert period.issued is None


def test_a_period_waits_for_the_earlier_day_that_it_posts_for_and_is_outdated_by_a_change_to_it(market):
    market.event("G", "safety_or_law", case_id="C")
    market.add("cases", case_id="C", notice_received="2012-10-16", determined_on="2012-11-20")
    november = (date(2012, 11, 1), date(2012, 11, 30))
    [period] = settle_directly(market.home, market.write(), *november, partial=True).periods
    assert period.missing == (market.day,)
    market.settle(months=2)
    reading(market, 72)
    market.write()
    outdated = {label for (label, _), state in states(market).items() if state == "out of date"}
    assert outdated == {"2012-10-15", "2012-10", "2012-11"}
    assert reran(market.settle(months=2)) == ["2012-10-15", "2012-10", "2012-11"]
    assert market.rows("manual_lines", "billing_period", "amount", kind="posting") == [("2012-11", "-48.00")]


def test_a_change_next_door_outdates_a_day_only_where_a_load_is_constrained_off_beside_midnight(market):
    market.resource("L", "load", mw=60)
    market.line("L", 120, 60, [(100, 120)], hour=24)
    market.settle()
    for resource, outdated in (("G", []), ("L", ["2012-10-15", "2012-10"])):
        next_door = {"trading_date": "2012-10-16", "hour": 1, "product": "energy"}
        market.add("offers", resource_id=resource, **next_door, price=1, quantity_mw=1)
        assert reran(market.settle()) == outdated


def test_status_shows_a_refusal_with_its_reason_until_the_input_is_mended(market):
    price = market.tables["prices"].pop(9)
    market.settle(ok=False)
    shown = cmsc("status", "--home", market.home).stdout
    assert "2012-10 preliminary  ..............X................" in shown
    assert "zone ONZN has no energy price then" in shown
    market.tables["prices"].append(price)
    market.write()
    assert states(market)["2012-10-15", "preliminary"] == "due"


def test_a_day_after_the_market_closed_settles_on_its_last_rules_with_a_warning(tmp_path):
    warnings = Market(tmp_path, "2025-05-01").settle().days[0].issued.warnings
    assert sum("had closed" in warning.cause for warning in warnings) == 1


def test_a_closed_period_that_a_changed_day_leaves_behind_is_named(market):
    market.settle()
    reading(market, 72)
    alone = settle_directly(market.home, market.write(), market.day, market.day)
    assert alone.warnings == ["2012-10 was closed on other versions of its days. Settle 2012-10-31 to close it again."]
    assert market.settle(partial=False).periods[0].state == State.WAITING
