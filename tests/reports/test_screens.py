import os
import shutil
from collections import Counter
from datetime import date
from decimal import Decimal

import duckdb
import pytest

from cmsc.reports.screens import screened
from cmsc.reports.screens.finding import write_events
from cmsc.reports.screens.surroundings import surroundings
from cmsc.store import Home
from cmsc.warehouse import refresh_warehouse
from tests.reports.planted import FIRST, LAST, PlantedMarket
from tests.support import cmsc, csv_rows, published, settle_directly

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module", params=range(int(os.environ.get("CMSC_SEEDS", 1))))
def planted(request, tmp_path_factory):
    """Settled, and not yet screened."""
    market = PlantedMarket(tmp_path_factory.mktemp("planted"), request.param)
    assert settle_directly(market.home, market.write(), FIRST, LAST).ok
    return market


@pytest.fixture(scope="module")
def screening(planted):
    return screened(Home.open(shutil.copytree(planted.home, planted.home.with_name("screened"))))


def places(findings):
    return sorted((f.screen, f.resource_id, f.trading_date, f.from_hour, f.to_hour) for f in findings)


def kept_by_each(home):
    """What each resource is paid, less all that is recovered or held for a case."""
    kept = Counter()
    for line in published(home, "cmsc_lines"):
        kept[line["resource_id"]] += line["amount"]
    for taken in published(home, "recoveries"):
        kept[taken["resource_id"]] -= taken["amount"] if taken["treatment"] in ("recovered", "case") else 0
    return kept


def in_warehouse(home):
    with duckdb.connect(home / "warehouse.duckdb", read_only=True) as con:
        return [name for (name,) in con.execute("select screen from screens order by 1").fetchall()]


def test_every_plant_is_found_and_no_look_alike_is(planted, screening):
    assert len({screen for screen, *_ in planted.expected}) == 8
    assert places(screening.stretches) == sorted(planted.expected)
    amounts = [finding.at_risk for finding in screening.findings]
    assert amounts == sorted(amounts, reverse=True)


def test_settling_with_the_suggested_events_takes_exactly_what_was_at_risk(planted, screening, tmp_path):
    home, folder = shutil.copytree(planted.home, tmp_path / "home"), shutil.copytree(planted.input, tmp_path / "input")
    taken = kept_by_each(home)
    write_events(folder / "events_suggested.csv", screening.stretches)
    assert settle_directly(home, folder, FIRST, LAST).ok
    taken.subtract(kept_by_each(home))
    suggested = {finding.resource_id: finding.at_risk for finding in screening.findings if finding.suggested_event}
    assert len(suggested) == 7
    assert {name: amount for name, amount in taken.items() if amount} == suggested
    assert screened(Home.open(home)).findings == [f for f in screening.findings if not f.suggested_event]


def test_without_a_suggestion_the_cmsc_of_those_hours_is_at_risk(planted, screening):
    lines = published(planted.home, "cmsc_lines")
    unsuggested = [finding for finding in screening.stretches if not finding.suggested_event]
    assert unsuggested
    for f in unsuggested:
        own = [line for line in lines if (line["resource_id"], line["trading_date"]) == (f.resource_id, f.trading_date)]
        assert f.at_risk == sum(line["amount"] for line in own if f.from_hour <= line["hour"] <= f.to_hour)


def test_a_run_of_days_is_one_finding(planted, screening):
    for name in ("IDLE", "DEAR"):
        days = sorted(day for _, resource, day, *_ in planted.expected if resource == name)
        [finding] = [f for f in screening.findings if f.resource_id == name]
        paid = sum(line["amount"] for line in published(planted.home, "cmsc_lines") if line["resource_id"] == name)
        assert (finding.days, finding.at_risk) == (days, paid)


def test_what_could_not_be_screened_is_said(screening):
    [no_mlp] = [note for note in screening.notes if "minimum loading point" in note]
    assert "RAISES-WITHOUT-MLP" in no_mlp
    assert "RAISES-A-LITTLE" not in no_mlp
    assert any("outlier" in note and "2012-10-01 to 2012-10-10" in note for note in screening.notes)


def test_a_range_finds_what_the_whole_does_and_the_users_thresholds_apply(planted, screening, tmp_path):
    [day] = [finding.trading_date for finding in screening.findings if finding.screen == "next_day_mlp"]
    (tmp_path / "rules.toml").write_text("screen_not_flowing_days = 7\nscreen_outlier_history_days = 1")
    found = screened(Home.open(planted.home), day, day, tmp_path / "rules.toml").findings
    assert found == [f for f in screening.within(day, day).findings if f.screen != "paid_not_to_flow"]
    refresh_warehouse(Home.open(planted.home))
    assert in_warehouse(planted.home) == []  # a trial is not kept


def test_an_offer_raised_from_5_to_95_is_found_in_a_participants_own_data(market):
    market.tables.clear()
    market.resource("GAS", "generator", mw=60, mlp_mw=60)
    for hour, price in ((10, 5), (11, 95), (12, 95)):
        market.add("prices", hour=hour, zone="ONZN", product="energy", price=2)
        market.line("GAS", 0, 60, [(price, 60), (120, 200)], hour=hour, interval=None)
    market.settle(own_data=True)
    [finding] = screened(Home.open(market.home)).findings
    assert (finding.hours, finding.at_risk, finding.suggested_price) == ("11-12", 2 * 60 * 90, 5)
    assert finding.evidence == (
        "Constrained on since hour 10 of 2012-10-15, it raised its price for the 60 MW up to its minimum loading "
        "point from $5.00 to $95.00, and was paid $11,160.00."
    )
    [around] = surroundings(Home.open(market.home), [finding])
    assert len(around) == 8 * 12
    assert [m[1:] for m in around if m.interval == 1 and m.hour in (9, 10, 11)] == [
        (9, 1, False, 0, 0, 60, None, None, 60, 0),
        (10, 1, False, 0, 60, 60, 2, 5, 60, 15),
        (11, 1, True, 0, 60, 60, 2, 95, 60, 465),
    ]


def test_what_another_rule_takes_already_is_not_at_risk(market):
    market.resource("IN", "import", zone="MBSI")
    market.resource("OUT", "export", zone="NYSI")
    market.line("IN", 100, 40, [(10, 100)], interval=None, predispatch_mw=70)  # 3.5.10 takes half of $1,800
    market.line("OUT", 40, 40, [(90, 100)], interval=None)
    market.settle()
    assert [(f.resource_id, f.at_risk) for f in screened(Home.open(market.home)).findings] == [("IN", 900)]


def test_a_desk_screens_the_demo_prices_the_suggestions_and_settles_them(demo_copy, tmp_path):
    (extra := tmp_path / "extra").mkdir()
    assert in_warehouse(demo_copy) == []
    done = cmsc("screen", "--format", "csv", "--events", extra / "trial" / "events_found.csv", "--home", demo_copy)
    found = {row["screen"]: Decimal(row["at_risk"]) for row in csv_rows(done.stdout)}
    assert list(found) == ["unmarked_wheel", "offer_raised", "ramp_down"]
    assert in_warehouse(demo_copy) == sorted(found)

    tried = cmsc("whatif", "--input", extra, "--home", demo_copy).stdout
    assert f"-{found['unmarked_wheel']:,}" in tried
    assert f"{found['offer_raised']:,}" in tried

    shutil.copy(extra / "trial" / "events_found.csv", demo_copy / "demo-input")
    day = date(2012, 10, 2)
    assert settle_directly(demo_copy, demo_copy / "demo-input", day, day, run="final").ok
    refresh_warehouse(Home.open(demo_copy))
    assert in_warehouse(demo_copy) == ["offer_raised", "ramp_down"]
    settled = demo_copy / "demo-input" / "events_found.csv"
    assert "would be lost" in cmsc("screen", "--events", settled, "--home", demo_copy, status=1).stderr
    assert "linked_wheel" in settled.read_text()
    assert [f.screen for f in screened(Home.open(demo_copy)).findings] == ["offer_raised", "ramp_down"]
