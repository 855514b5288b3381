"""Run dates, revisions, versions and what depends on a changed day."""

import shutil
from datetime import date

import pytest

from cmsc.rulebook import Rulebook
from cmsc.rulebook.entry import RuleEntry
from cmsc.runs.plan import State
from cmsc.runs.wording import why_not
from cmsc.store import DAY, Home
from tests.billing.records import run
from tests.runs.desk import paid_generator, reading, rows_of, told
from tests.support import csv_rows, published, settle_directly

pytestmark = pytest.mark.slow


@pytest.fixture
def market(tmp_path):
    return paid_generator(tmp_path)


def reran(outcome):
    return [plan.label for plan in (*outcome.days, *outcome.periods) if plan.needs_run]


def states(market):
    rows = rows_of(market, "status")
    return {(row["label"], row["run"]): row["state"] for row in rows}


def test_each_run_sees_the_rows_received_by_its_own_date(market):
    for mw, received in ((72, "2012-10-29"), (84, "2012-10-30"), (96, "2012-11-13")):
        reading(market, mw, received)
    for name, amount in (("preliminary", "48.00"), ("final", "36.00"), ("recalculated", "24.00")):
        market.settle(run=name)
        assert market.rows("cmsc_lines", "run", "amount") == [(name, amount)]


def test_a_revised_curve_replaces_the_whole_curve_and_equal_rows_count_once(market):
    for _ in range(2):
        market.add("offers", resource_id="G", hour=10, product="energy", price=16, quantity_mw=90, received=market.day)
    market.tables["meters"] *= 2
    market.settle(allow=["beyond-curve"])  # the new curve is shorter than the market schedule
    assert market.rows("cmsc_lines", "amount") == ["60.00"]  # 30 MW at $24


def test_an_unchanged_rerun_changes_nothing_and_a_changed_one_keeps_the_old_version(market):
    market.settle()
    reading(market, 96, received="2012-11-13")
    market.add("resources", resource_id="NEW", participant_id="N", kind="load", zone="ONZN", valid_from="2012-10-16")
    assert reran(market.settle()) == []
    reading(market, 72)
    assert reran(market.settle(answer="accept")) == ["2012-10-15", "2012-10"]  # the dated reading has gone too
    shutil.rmtree(market.input)
    history = rows_of(market, "history", market.day)
    assert [(row["version"], row["as_of"], row["cmsc"]) for row in history] == [
        ("1", "2012-10-29", "60.00"),
        ("2", "2012-10-29", "48.00"),
    ]
    assert history[0]["input_hash"] != history[1]["input_hash"]
    assert history[0]["rules_hash"] == history[1]["rules_hash"]
    old = run(market.home, "export", "cmsc_lines", "--version", 1).stdout
    assert [row["amount"] for row in csv_rows(old)] == ["60.00"]
    assert "computed 4 versions again: all as stored" in run(market.home, "verify").stdout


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
    shown = run(market.home, "status").stdout
    assert "2012-10 preliminary  ..............X................" in shown
    assert "zone ONZN has no energy price then" in shown
    market.tables["prices"].append(price)
    market.write()
    assert states(market)["2012-10-15", "preliminary"] == "due"


def test_a_closed_period_that_a_changed_day_leaves_behind_is_named(market):
    market.settle()
    reading(market, 72)
    alone = settle_directly(market.home, market.write(), market.day, market.day)
    assert "2012-10 was closed on other versions of its days. Run `cmsc settle INPUT --from" in told(market, alone)
    assert market.settle(partial=False).periods[0].state == State.WAITING


def test_an_own_data_share_that_would_overflow_refuses_its_period(market):
    for hour in range(1, 25):
        market.add("market_totals", hour=hour, cmsc_amount=0, withdrawn_mwh="0.000000001")
    market.add("period_amounts", billing_period="2012-10", section="4.8.2.1", amount=1_000_000)
    assert "period_amounts.csv, line 2, column amount: the share of T" in market.faults(
        own_data=True, allow=["low-totals"]
    )


def test_a_stored_rulebook_lacks_what_was_added_later_and_an_idle_entry_changes_no_hash():
    rules, day = Rulebook.load(), date(2012, 10, 15)
    later = ("linked_wheel.", "price_limit_load.", "compliance_deadband_mw.")
    stored = Rulebook.stored("".join(line for line in rules.to_toml().splitlines(True) if not line.startswith(later)))
    assert [stored.value(name[:-1], day) for name in later] == [False, None, 15]

    entry = RuleEntry(
        "reading", "3.5", "", "choice", ((date(2002, 5, 1), "narrow"),), ("narrow", "wide"), absent="narrow"
    )
    added = Rulebook(rules.entries | {"reading": entry})
    assert added.digest(day) == rules.digest(day) != added.overridden('reading = "wide"').digest(day)
