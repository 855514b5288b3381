"""A case is taken exactly once, however its row is revised, and no invoice is issued on closes that say otherwise."""

import re
from datetime import date

import pytest

from cmsc.desk.todo import todo
from cmsc.faults import CmscError
from cmsc.runs.request import Request
from cmsc.store import Home
from tests.billing.records import run
from tests.reports.test_one_participant import report
from tests.runs.desk import NOVEMBER, OCTOBER, invoiced, reading, rows_of, settle_range, told
from tests.support import Market

pytestmark = pytest.mark.slow

# October's preliminary run is dated 2012-11-14 and its final 2012-11-28. November's are 2012-12-14 and 2013-01-02.
AFTER_PRELIMINARY, AFTER_FINAL = "2012-11-20", "2012-12-03"


@pytest.fixture
def market(tmp_path):
    """G is paid $1,500 on 2012-10-15, all of it under case C. A load in November takes that month's shares."""
    market = Market(tmp_path)
    market.resource("G", "generator", mw=60)
    market.line("G", 120, 60, [(-260, 120)])
    market.add("prices", hour=10, zone="ONZN", product="energy", price=300, received="2012-10-16")
    market.event("G", "safety_or_law", case_id="C")
    return market


def case(market, amount, **more):
    steps = {"case_id": "C", "notice_received": "2012-10-16", "determined_on": "2012-10-25"}
    market.add("cases", **steps | more, amount=amount)


def postings(market, run=None):
    return market.rows("manual_lines", "billing_period", "amount", kind="posting", run=run)


def test_a_case_corrected_after_its_period_closed_posts_the_difference(market):
    case(market, 1400)
    case(market, 1200, determined_on="2012-11-19", received=AFTER_FINAL)
    market.settle(months=2)
    assert postings(market) == [("2012-10", "-1400.00"), ("2012-11", "200.00")]
    assert market.rows("manual_lines", "amount", kind="share") == ["1400.00", "-200.00"]
    assert rows_of(market, "cases")[0]["posted_in"] == "2012-10, 2012-11"
    assert invoiced(market, "2012-10") + invoiced(market, "2012-11") == [("2012-10", "100.00"), ("2012-11", "200.00")]
    assert "computed 3 versions again: all as stored" in run(market.home, "verify").stdout


def test_a_case_whose_row_comes_late_is_taken_by_the_next_close_and_given_back_if_it_is_voided(market):
    case(market, None, received=AFTER_FINAL)
    case(market, None, received="2012-12-20", void=True)
    market.settle(months=3)
    assert postings(market) == [("2012-11", "-1500.00"), ("2012-12", "1500.00")]


@pytest.mark.parametrize("first_final", [OCTOBER, NOVEMBER], ids=["twice", "never"])
def test_closes_of_different_runs_that_miscount_a_case_are_not_invoiced(market, first_final):
    case(market, 1400, received=AFTER_PRELIMINARY)
    market.settle(months=2)
    assert invoiced(market, "2012-10") == [("2012-10", "1500.00")]
    settle_range(market, *first_final, run="final")
    with pytest.raises(CmscError, match=r"not take case C exactly once.*--from 2012-10-01 --to 2012-11-30 --run final"):
        invoiced(market, "2012-11")
    market.settle(months=2, run="final")
    assert invoiced(market, "2012-11") == [("2012-10", "-1400.00")]


def test_recalculations_take_the_case_once_whichever_periods_they_reach(market):
    case(market, 1400)
    market.settle(months=2, run="final")
    case(market, 1200, received="2013-02-01")
    settle_range(market, *NOVEMBER, run="recalculated")
    assert postings(market) == [("2012-10", "-1400.00"), ("2012-11", "200.00")]
    market.settle(months=2, run="recalculated")
    assert postings(market) == [("2012-10", "-1200.00")]
    assert invoiced(market, "2012-10") + invoiced(market, "2012-11") == [("2012-10", "300.00")]


def test_a_period_with_a_case_on_a_recalculated_day_is_invoiced_only_once_it_has_closed_again(market):
    case(market, None, determined_on="2012-11-19")
    market.settle(months=2, run="final")
    reading(market, 72, received="2013-02-01")
    settle_range(market, market.day, market.day, run="recalculated")
    stale = (
        "2012-11 was closed on other versions of 2012-10-15. Run `cmsc settle INPUT --from 2012-11-30 --to 2012-11-30"
    )
    with pytest.raises(CmscError, match=stale):
        invoiced(market, "2012-11")
    assert f"cannot be issued yet. {stale}" in run(market.home, "invoice", "2012-11").stderr
    settle_range(market, NOVEMBER[1], NOVEMBER[1], run="recalculated")
    assert invoiced(market, "2012-11") == [("2012-11", "-1200.00")]


def test_a_final_day_holds_up_a_preliminary_invoice_only_if_it_saw_a_correction(market):
    case(market, None)
    market.settle()
    settle_range(market, market.day, market.day, run="final")
    assert "other versions" not in run(market.home, "invoice", "2012-10").stderr
    reading(market, 72, received="2012-11-01")
    settle_range(market, market.day, market.day, run="final")
    with pytest.raises(CmscError, match=r"2012-10 was closed on other versions of 2012-10-15.*--run final --partial`"):
        invoiced(market, "2012-10")
    market.settle(run="final")
    assert postings(market) == [("2012-10", "-1200.00")]
    assert invoiced(market, "2012-10") == []  # the case takes all of the credit, and a line of zero is left out


def test_information_asked_for_before_the_response_or_the_deadline_draws_a_warning(market):
    case(market, None, information_requested_on=date(2012, 10, 23))
    market.settle()
    [kept] = [row["warning"] for row in rows_of(market, "status", "--warnings") if row["of"] == "2012-10"]
    assert kept.startswith(
        "cases.csv, line 2, column information_requested_on: case C asks for information on 2012-10-23"
    )


def test_periods_issued_late_together_take_a_late_case_once_and_keep_it_so(market):
    case(market, 1400, received="2013-02-01")
    market.settle(months=3)
    for as_of in (date(2013, 2, 5), None):
        market.settle(months=3, as_of=as_of)
        assert postings(market) == [("2012-10", "-1400.00")]


@pytest.mark.parametrize(("amount", "taken"), [(None, "-1500.00"), (1400, "-1400.00")])
def test_a_case_whose_event_came_after_its_days_final_run_is_not_passed_over(market, amount, taken):
    market.tables["events"][0]["received"] = "2012-11-20"
    case(market, amount, determined_on="2012-11-28")
    outcome = market.settle(months=2, run="final", ok=amount is None)
    said = "\n".join([told(market, outcome), *map(str, outcome.faults)])
    assert "case C is determined, but the runs behind its close did not see its events of 2012-10-15" in said
    assert "Lower" not in said and [row["posted_in"] for row in rows_of(market, "cases")] == [""]
    if amount is None:
        Request.of(Home.open(market.home), input=market.input, partial=True).remember()
        states = {(row["label"], row["run"]): row["state"] for row in rows_of(market, "status")}
        assert states["2012-11", "final"] == "incomplete"
        with pytest.raises(CmscError, match="did not see its events of 2012-10-15"):
            invoiced(market, "2012-11")

    day, close = re.findall(r"--from (\S+) --to (\S+) --run recalculated --partial`", said)
    settle_range(market, *map(date.fromisoformat, day), run="recalculated")
    assert [row["posted_in"] for row in rows_of(market, "cases")] == [""]
    assert "and not posted" in " ".join(run(market.home, "explain", "G", market.day, 10).stdout.split())
    settle_range(market, *map(date.fromisoformat, close), run="recalculated")
    assert [row["posted_in"] for row in rows_of(market, "cases")] == ["2012-11"]
    assert "was posted in 2012-11" in " ".join(run(market.home, "explain", "G", market.day, 10).stdout.split())
    assert invoiced(market, "2012-11") == [("2012-11", taken)]


def test_a_determined_case_that_no_event_names_is_told(market):
    case(market, None, case_id="C2")
    assert "case C2 is determined, but no event names it" in told(market, market.settle())


def test_a_revision_that_no_close_has_seen_is_not_shown_as_posted(market):
    case(market, 1400)
    market.settle(run="final")
    assert rows_of(market, "cases")[0]["revision_waits"] == "false"
    case(market, 200, received=AFTER_FINAL)
    market.settle(run="final")
    assert rows_of(market, "cases")[0]["revision_waits"] == "true"
    assert "was revised after it was posted" in str(report(market).warnings)
    [task] = [task for task in todo(Home.open(market.home)) if "case C" in task.subject]
    assert "--run recalculated" in task.command
    settle_range(market, *OCTOBER, run="recalculated")
    assert postings(market) == [("2012-10", "-200.00")]
    assert (rows_of(market, "cases")[0]["revision_waits"], report(market).warnings) == ("false", [])


def test_an_earlier_version_of_a_last_day_is_shown_with_the_close_that_rested_on_it(tmp_path):
    market, last = Market(tmp_path), OCTOBER[1]
    market.resource("G", "generator", mw=60)
    market.line("G", 120, 60, [(-260, 120)])  # The offer counts as $0, so G is paid $200.
    market.event("G", "safety_or_law", case_id="C")
    case(market, None)
    market.add("adjustments", trading_date=last, participant_id="P", charge_type=900, amount=5, comment="fee")
    market.settle()
    market.tables["adjustments"][0]["amount"], market.tables["offers"][0]["price"] = 7, 10
    market.settle()
    for version, charged in ((1, "195.00"), (2, "143.00")):
        assert f"${charged} is charged" in run(market.home, "explain", "P", last, "--version", version).stdout
    assert "$150.00 is charged" in run(market.home, "explain", "G", last).stdout
