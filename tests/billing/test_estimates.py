from collections import Counter
from datetime import date

import pytest

from cmsc.example import DEMO_FIRST_DAY, DEMO_LAST_DAY
from cmsc.faults import CmscError
from cmsc.store import DAY, Home
from cmsc.store.estimates import estimates_between, stored_days
from tests.billing.records import run
from tests.support import csv_rows, published

pytestmark = pytest.mark.slow


def estimate(market, *options, last=None):
    span = ("--from", market.day, "--to", last or market.day)
    done = run(market.home, "estimate", market.write(), *span, "--format=csv", *options)
    return [(row["resource_id"], row["kind"], row["basis"], row["amount"]) for row in csv_rows(done.stdout)]


def without_readings(market, meter, *hours):
    meters = market.tables["meters"]
    meters[:] = [row for row in meters if not (row["meter_id"] == meter and row["hour"] in (hours or range(25)))]


def summed(rows, *key):
    totals = Counter()
    for row in rows:
        totals[tuple(row[name] for name in key)] += row["amount"]
    return {key: total for key, total in totals.items() if total}


def test_an_estimate_on_complete_data_is_the_preliminary_run_and_uses_up_no_run(demo_home, tmp_path):
    run(tmp_path, "estimate", demo_home / "demo-input", "--from", DEMO_FIRST_DAY, "--to", DEMO_LAST_DAY)
    rows = [row._asdict() for row in estimates_between(Home.open(tmp_path), date.min, date.max)]
    cmsc, uplift, recovered = ([row for row in rows if row["kind"] == kind] for kind in ("cmsc", "uplift", "recovery"))
    key = ("participant_id", "trading_date", "charge_type")
    assert cmsc and uplift and recovered and {row["basis"] for row in rows} == {"meter", "schedule"}
    lines = {
        run: summed(published(demo_home, "cmsc_lines", run), *key, "resource_id") for run in ("preliminary", "final")
    }
    assert summed(cmsc, *key, "resource_id") == lines["preliminary"] != lines["final"]
    assert summed(uplift, *key) == summed(published(demo_home, "uplift_lines", "preliminary"), *key)
    postings = [line for line in published(demo_home, "manual_lines", "preliminary") if line["kind"] == "posting"]
    without_a_case = [line for line in postings if not line["section"].startswith("3.5.6")]
    assert summed(recovered, "resource_id", "section") == summed(without_a_case, "resource_id", "section")
    assert Home.open(tmp_path).catalog.history(DAY) == []


def test_converted_telemetry_stands_in_for_a_missing_reading_and_the_dispatch_for_that(market):
    market.resource("GEN", "generator", mw=72)
    market.add("dmp_factors", resource_id="GEN", method="correlation", value="0.5")
    for hour in range(1, 25):  # converted, M is 120 and D is 60
        market.line("GEN", 240 if hour in (10, 11, 12) else 120, 120, [(28, 240)], hour=hour)
    market.add("telemetry", resource_id="GEN", hour=10, interval=1, mw=200)
    market.add("telemetry", resource_id="GEN", hour=11, interval=1, mw=168)
    without_readings(market, "M-GEN", 11, 12)
    without_readings(market, "M-TOWN", 12, 13)
    # A MW earns 1.00 an interval: 120 less 72 by the meter, less 84 by telemetry, and less 60 by the dispatch.
    assert sorted(estimate(market)) == [
        ("", "uplift", "meter", "-48.00"),
        ("", "uplift", "telemetry", "-36.00"),
        ("GEN", "cmsc", "dispatch", "60.00"),
        ("GEN", "cmsc", "meter", "48.00"),
        ("GEN", "cmsc", "telemetry", "36.00"),
    ]


def test_a_load_is_estimated_with_its_recovery_and_nothing_is_shared_without_its_meter(market):
    market.resource("MILL", "load")
    market.line("MILL", 60, 24, [(52, 60)])
    market.add("telemetry", resource_id="MILL", hour=10, interval=1, mw=36)
    market.event("MILL", "own_limitation")
    without_readings(market, "M-MILL")
    assert estimate(market) == [("MILL", "recovery", "telemetry", "-24.00"), ("MILL", "cmsc", "telemetry", "24.00")]


def test_each_date_keeps_its_estimate_and_an_equal_one_is_stored_once(market):
    market.resource("IMP", "import")
    market.line("IMP", 12, 0, [(28, 12)], predispatch_mw=12)
    market.line("IMP", 6, 0, [], predispatch_mw=6, received="2012-10-18")
    for made_on in ("2012-10-16", "2012-10-16", "2012-10-18"):
        estimate(market, "--as-of", made_on)
    assert len(stored_days(Home.open(market.home))) == 2
    rows = csv_rows(run(market.home, "export", "estimates").stdout)
    assert [(row["made_on"], row["amount"], row["newest"]) for row in rows if row["kind"] == "cmsc"] == [
        ("2012-10-16", "12.00", "false"),
        ("2012-10-18", "6.00", "true"),
    ]


def test_a_day_without_prices_or_schedules_is_named_and_the_others_are_stored(market):
    market.resource("IMP", "import")
    market.line("IMP", 12, 0, [(28, 12)])
    market.line("IMP", 12, 12, [], trading_date=date(2012, 10, 16))
    with pytest.raises(CmscError) as refusal:
        estimate(market, last="2012-10-17")
    assert "no prices of 2012-10-16 had been received" in str(refusal.value)
    assert "the input has no schedules of 2012-10-17" in str(refusal.value)
    assert [stored.day for stored in stored_days(Home.open(market.home))] == [market.day]
