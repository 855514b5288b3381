import re
from datetime import date

import pytest
from python_calamine import CalamineWorkbook

from cmsc.engine import records
from cmsc.faults import CmscError, UsageError
from cmsc.store import Home
from cmsc.trace.diff import LINES, comparing
from cmsc.trace.explain import explain
from tests.support import SHARED, Market, cmsc, csv_rows, needs_shared, settle_directly

pytestmark = pytest.mark.slow

LATE = {"received": "2012-11-05"}  # after the preliminary run of 15 October, and before its final run
LATE_FOR_PERIOD = {"received": "2012-11-20"}


def changed(home, *runs, **options):
    """Each changed line, by its owner and what it is."""
    with comparing(Home.open(home), *runs, **options) as comparison:
        lines = records(comparison.con, LINES)
    names = [" ".join(filter(None, (x["participant_id"], x["resource_id"], x["kind"], x["section"]))) for x in lines]
    assert len(set(names)) == len(names)
    return dict(zip(names, lines, strict=True))


def column(lines, name):
    return {line: str(row[name]) for line, row in lines.items()}


def generator(market, name, **more):
    market.resource(name, "generator", mw=60, **more)
    market.line(name, 120, 60, [(28, 250)])


def both_runs(market, **options):
    market.settle(**options)
    market.settle(run="final", **options)
    return changed(market.home)


@needs_shared
def test_every_changed_line_of_the_corrections_case_has_its_cause(tmp_path):
    for run in ("preliminary", "final", "recalculated"):
        folder = SHARED / "cases/corrections-2013/input"
        assert settle_directly(tmp_path, folder, date(2013, 1, 1), date(2013, 1, 31), run=run, partial=True).ok

    def causes(*runs):
        return {
            name: (str(line["change"]), [(why["cause"], why["source"]) for why in line["causes"]])
            for name, line in changed(tmp_path, *runs).items()
        }

    pool, amount = ("pool", None), ("period amount", "period_amounts.csv, line 3")
    assert causes("preliminary", "final") == {
        "P1 LINK cmsc": ("-12.00", [("link", "totalization.csv, line 10")]),
        "P1 FACTOR cmsc": ("-1.20", [("factor", "dmp_factors.csv, line 2")]),
        "P1 VOIDED posting 3.5.6C": ("60.00", [("event", "was events.csv, line 2")]),
        "P2 uplift": ("4.40", [pool]),
        "P3 uplift": ("8.80", [pool]),
        "P2 share 4.8.2.1": ("16.67", [pool, amount]),
        "P3 share 4.8.2.1": ("33.33", [pool, amount]),
        "P2 share 4.8.2.5": ("-20.00", [pool]),
        "P3 share 4.8.2.5": ("-40.00", [pool]),
    }
    assert causes() == {
        "P1 READING cmsc": ("-30.00", [("reading", "meters.csv, line 194")]),
        "P1 SHORTER posting 3.5.6C": ("60.00", [("event", "events.csv, line 6")]),
        "P1 adjustment": ("-30.87", [("adjustment", "adjustments.csv, line 4")]),
        "P2 uplift": ("10.00", [pool]),
        "P3 uplift": ("20.00", [pool]),
        "P2 share 4.8.2.5": ("-20.00", [pool]),
        "P3 share 4.8.2.5": ("-40.00", [pool]),
    }


def test_each_kind_of_input_is_named_on_its_own_line_and_on_no_other(market):
    for name in ("SCHEDULE", "OFFER", "SOLD", "GONE", "STAND-IN", "GAP", "SAME"):
        generator(market, name)
    market.line("SCHEDULE", 150, 60, [], **LATE)
    market.add("offers", resource_id="OFFER", hour=10, product="energy", price=30, quantity_mw=250, **LATE)
    market.add("resources", resource_id="SOLD", participant_id="Q", kind="generator", zone="ONZN", **LATE)
    market.line("GONE", 60, 60, [], interval=2)
    market.line("GONE", 120, 60, [], void=True, **LATE)
    market.resource("BROKEN", "generator")
    for price, when in ((34, {}), (37, LATE)):
        market.add("offers", resource_id="BROKEN", hour=10, product="energy", price=price, quantity_mw=250, **when)
    market.event("STAND-IN", "replacement_energy", original_resource_id="BROKEN")
    market.add("meters", meter_id="M-GAP", hour=10, interval=1, received="2012-10-16")
    market.add("meters", meter_id="M-GAP", hour=10, interval=2, injected_kwh=6000, **LATE)
    market.resource("PRICE", "import", zone="NYSI")
    market.line("PRICE", 120, 60, [(28, 250)])
    market.add("prices", hour=10, interval=1, zone="NYSI", product="energy", price=52, **LATE)
    market.resource("CUT", "import", zone="MBSI")
    market.line("CUT", 120, 60, [(28, 250)], predispatch_mw=120)
    market.line("CUT", 120, 60, [], predispatch_mw=120, reason_code="TLRe", **LATE)
    # These differ too, but no changed line reads them.
    market.add("meters", meter_id="M-OFFER", hour=11, interval=1, injected_kwh=1, **LATE)
    market.event("SCHEDULE", "safety_or_law", from_hour=20, **LATE)

    lines = both_runs(market)
    assert column(lines, "cause") == {
        "P SCHEDULE cmsc": "schedule",
        "P OFFER cmsc": "offer",
        "P SOLD cmsc": "resource",
        "Q SOLD cmsc": "resource",
        "P GONE cmsc": "schedule",
        "P GAP cmsc": "reading",
        "P PRICE cmsc": "price",
        "P CUT cmsc": "schedule",
        "P STAND-IN posting 3.5.9": "offer",
        "T uplift": "pool",
        "T share 4.8.2.13": "pool",
    }
    details = column(lines, "detail")
    assert details["P OFFER cmsc"] == "energy curve, hour 10: 28.00 to 250 MW → 30.00 to 250 MW (offers.csv, line 9)"
    assert details["P PRICE cmsc"] == "energy price, hour 10 interval 1: 40.00 → 52.00 (prices.csv, line 74)"
    assert details["Q SOLD cmsc"].startswith("owner: P → Q")
    assert "M-GAP, hour 10 interval 2: 5000 kWh in, 0 out → 6000 kWh in, 0 out" in details["P GAP cmsc"]


def test_a_bid_of_the_day_before_is_the_cause_of_an_exclusion(market):
    eve = {"trading_date": date(2012, 10, 14)}
    market.resource("L", "load", mw=60)
    market.line("L", 120, 60, [(100, 250)], hour=1)
    market.add("offers", resource_id="L", hour=24, product="energy", price=90, quantity_mw=250, **eve, **LATE)
    line = both_runs(market)["P L cmsc"]
    replayed = explain(Home.open(market.home), "L", market.day, 1, 1)
    assert (replayed.disagreements, replayed.ledgers[0].steps[-1].section) == ([], "3.5.1D")
    assert (line["old_amount"], line["new_amount"]) == (300, 0)
    assert line["detail"] == "energy curve, hour 24 of the day before: none → 90.00 to 250 MW (offers.csv, line 3)"


def test_a_share_names_the_reading_or_export_that_moved_its_weight(market):
    generator(market, "G")
    market.resource("U", "non_dispatchable", "U", mw=120)
    market.resource("X", "export", "X", "NYSI")
    market.line("X", 100, 100, [])
    market.line("X", 200, 200, [], **LATE)
    market.add("meters", meter_id="M-U", hour=10, interval=5, withdrawn_kwh=90000, **LATE)
    lines = both_runs(market)
    assert column(lines, "cause") == {
        "T uplift": "weight",
        "U uplift": "reading, weight",
        "X uplift": "schedule, weight",
    }
    assert lines["T uplift"]["detail"] == "the market's withdrawals: 2980 → 4040"


def test_a_case_and_a_period_amount_are_the_causes_of_their_manual_lines(tmp_path):
    market = Market(tmp_path, "2012-09-17")
    generator(market, "G")
    market.event("G", "safety_or_law", case_id="C")
    market.add("cases", case_id="C", notice_received="2012-10-01")
    market.add("cases", case_id="C", notice_received="2012-10-01", determined_on="2012-10-25", **LATE_FOR_PERIOD)
    market.add("period_amounts", billing_period="2012-10", section="4.8.1.1", amount=5, participant_id="P")
    market.tables["period_amounts"].append(market.tables["period_amounts"][0] | {"amount": 7} | LATE_FOR_PERIOD)
    lines = both_runs(market, months=2)
    assert lines["P G posting 3.5.6C"]["detail"] == (
        "case C: not determined → determined on 2012-10-25 (cases.csv, line 3)"
    )
    assert lines["P counterparty 4.8.1.1"]["detail"] == "item 4.8.1.1, P: 5.00 → 7.00 (period_amounts.csv, line 3)"


def test_an_agreed_amount_moves_between_owners_with_the_claim_of_either(market):
    generator(market, "G", valid_to=market.day)
    market.event("G", "safety_or_law", case_id="C")
    morrow = {"trading_date": date(2012, 10, 16)}
    for table in ("prices", "meters", "schedules", "offers", "events"):
        market.tables[table] += [row | morrow for row in market.tables[table]]
    market.add("resources", resource_id="G", participant_id="Q", kind="generator", zone="ONZN", valid_from="2012-10-16")
    market.add("cases", case_id="C", notice_received="2012-10-17", determined_on="2012-10-31", amount=30)
    market.add("prices", hour=10, interval=1, zone="ONZN", product="energy", price=52, **morrow, **LATE)
    line = both_runs(market)["P G posting 3.5.6C"]
    assert (line["old_amount"], line["new_amount"], line["cause"]) == (-15, -10, "price")


def test_two_versions_of_a_run_differ_by_the_rule_that_was_overridden(market):
    market.resource("G", "generator", mw=60)
    market.line("G", 120, 60, [(-10, 250)])
    market.settle()
    market.settle(rules="price_limit_generator = -4\nprice_limit_load = -1")
    assert changed(market.home)["P G cmsc"]["detail"] == "rule price_limit_generator (3.5.6): 0 → -4"
    assert changed(market.home, "preliminary:2", "preliminary:1")["P G cmsc"]["change"] == -20


def test_the_command_exits_1_on_a_difference_and_0_on_none(demo_home, tmp_path):
    day = ("--from", "2012-10-01", "--to", "2012-10-01", "--participant", "NORTHWATER", "--home", demo_home)
    rows = csv_rows(cmsc("diff", *day, "--format", "csv", "--xlsx", tmp_path / "diff.xlsx", status=1).stdout)
    assert {row["cause"] for row in rows if row["kind"] == "cmsc"} == {"reading"}
    assert len(CalamineWorkbook.from_path(tmp_path / "diff.xlsx").get_sheet_by_name("lines").to_python()[1:]) == len(
        rows
    )
    assert {row["participant_id"] for row in rows} == {"NORTHWATER"}
    assert "No amount differs." in cmsc("diff", "final", "final", *day).stdout


@pytest.mark.parametrize(
    ("runs", "options", "error", "message"),
    [
        (("finl",), {}, UsageError, "Did you mean final?"),
        (("final:0",), {}, UsageError, "final:0 is not a run"),
        (("final", "recalculated"), {}, CmscError, "no day in that range has both final and recalculated"),
        ((), {"first": date(2013, 1, 1)}, CmscError, "no day in that range has two runs or versions"),
        ((), {"first": date(2013, 1, 1), "last": date(2012, 1, 1)}, UsageError, "is after"),
        ((), {"participant_id": "NORTHWATR"}, CmscError, "Did you mean NORTHWATER?"),
    ],
)
def test_a_bad_comparison_says_what_is_wrong(demo_home, runs, options, error, message):
    with pytest.raises(error, match=re.escape(message)):
        changed(demo_home, *runs, **options)


def test_a_case_that_the_close_before_saw_otherwise_is_the_cause_of_the_next_periods_posting(market):
    generator(market, "G")
    market.event("G", "safety_or_law", case_id="C")
    case = {"case_id": "C", "notice_received": "2012-10-16", "determined_on": "2012-10-30"}
    market.add("cases", **case, amount=50)
    market.add("cases", **case, amount=40, **LATE_FOR_PERIOD)
    market.settle(months=2)
    market.settle(months=2, run="final")
    posting = changed(market.home, first=date(2012, 11, 1))["P G posting 3.5.6C"]
    assert (str(posting["old_amount"]), str(posting["new_amount"])) == ("10.00", "0.00")
    assert posting["detail"] == (
        "case C, at the close before: determined on 2012-10-30 at 50.00 → determined on 2012-10-30 at 40.00 "
        "(cases.csv, line 3)"
    )
