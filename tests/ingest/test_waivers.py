"""A doubt refuses its day until the input is mended or the doubt is waived."""

import shutil
from datetime import date

import pytest

import cmsc as api
from cmsc.billing.estimates import pricing
from cmsc.defs.advice import for_the_ui
from cmsc.faults import DOUBTS, CmscError, UsageError, listed
from cmsc.runs.request import Request
from cmsc.store import Home
from tests.ingest.folders import CMSC, DAY, METERS, OFFERS, hourly
from tests.ingest.test_check import RESUBMITTED, check
from tests.ingest.test_doubts import every_interval, halves
from tests.ingest.test_operator_files import HOUR_15, PRELIMINARY, data_file, schedule
from tests.support import ROOT, SHARED, cmsc, needs_shared, published

MERGED = "3450.00"  # on a curve that nobody offered


@pytest.fixture
def doubtful(desk):
    desk.write("offers_resubmitted.csv", OFFERS + RESUBMITTED)
    return desk


def uplift(desk):
    return {row["participant_id"]: str(row["amount"]) for row in published(desk.home, "uplift_lines")}


@pytest.mark.slow
def test_two_curves_refuse_their_day_and_deleting_one_mends_it(doubtful):
    refusal = doubtful.refusal()
    for words in ("offers_resubmitted.csv, line 2", "offers.csv, line 2", "_v2", "received date", "--allow two-curves"):
        assert words in refusal
    assert "--allow two-curves" in doubtful.refusal(allow=["beyond-curve"], allow_gaps=True)
    doubtful.remove("offers_resubmitted.csv")
    assert doubtful.total() == CMSC


@pytest.mark.slow
def test_a_waiver_holds_for_its_days_later_runs_but_not_for_another_day_or_under_strict(doubtful):
    [day] = doubtful.settle(allow=["two-curves"]).days
    assert "The doubt two-curves is waived" in str(day.issued.warnings[0])
    assert check(doubtful, doubtful.input).exit_code == 0
    assert "use --allow two-curves and leave out --strict" in doubtful.refusal(run="final", strict=True)
    assert doubtful.total(run="final") == MERGED
    for path in list(doubtful.input.iterdir()):
        if DAY in (text := path.read_text()):
            doubtful.write(f"{path.stem}_next.csv", text.replace(DAY, "2012-10-02"))
    assert [str(plan.state) for plan in doubtful.settle(ok=False).days] == ["settled", "refused"]


@pytest.mark.slow
def test_a_waiver_that_a_day_did_not_need_is_not_stored(desk):
    desk.settle(allow=["two-curves"])
    desk.write("offers_resubmitted.csv", OFFERS + RESUBMITTED)
    assert "--allow two-curves" in desk.refusal(run="final")


@pytest.mark.slow
def test_the_command_the_settings_and_check_take_a_waiver_and_the_version_verifies(doubtful):
    settle = ("settle", doubtful.input, "--home", doubtful.home)
    assert "Did you mean two-curves?" in cmsc(*settle, "--allow", "two-curve", status=2).stderr
    assert not doubtful.home.exists()
    refused, waived = check(doubtful, doubtful.input), check(doubtful, doubtful.input, "--allow", "two-curves")
    assert (refused.exit_code, waived.exit_code) == (1, 0)
    assert "--allow two-curves" in refused.stdout
    doubtful.home.mkdir()
    (doubtful.home / "cmsc.toml").write_text('allow = ["two-curves"]')
    assert "3,450.00" in cmsc(*settle, "--allow", "tie-zone").stdout
    cmsc("verify", "--home", doubtful.home)


def test_a_name_that_is_no_doubt_is_refused_in_the_settings_and_in_python(desk):
    with pytest.raises(UsageError, match="all is not a kind of doubt"):
        api.settle(desk.input, desk.home, allow="all")
    desk.home.mkdir()
    (desk.home / "cmsc.toml").write_text('allow = "two-curves"')
    with pytest.raises(CmscError, match="allow must be a list such as"):
        desk.settle()


def test_the_ui_and_the_manual_name_the_waivers():
    assert for_the_ui("use --allow tie-zone or --allow-gaps") == (
        "use the Launchpad's `allow: [tie-zone]` or the Launchpad's `allow_gaps`"
    )
    page = (ROOT / "docs" / "checks.md").read_text(encoding="utf-8")
    assert [name for name in DOUBTS if f"| `{name}` |" not in page] == []


@pytest.mark.slow
def test_a_market_file_that_is_cut_short_is_refused_until_it_is_whole(desk):
    halves(desk, 0, 12)
    assert "Check that the file of market schedules is whole" in desk.refusal()
    desk.append("schedules_market.csv", f"G1,{DAY},15,,energy,200\n")
    assert desk.total() == CMSC


@pytest.mark.slow
def test_a_data_file_without_its_last_dispatch_is_refused_until_it_is_whole(desk):
    desk.remove("prices.csv", "schedules.csv", "offers.csv")
    records = [HOUR_15[0], HOUR_15[2], *(schedule("D", 60, interval) for interval in range(1, 13))]
    desk.write(PRELIMINARY, data_file(*records[:-1]))
    assert "--allow lone-half" in desk.refusal()
    desk.write(PRELIMINARY, data_file(*records))
    assert desk.total() == CMSC


@pytest.mark.slow
@pytest.mark.parametrize(
    ("wrong", "name", "mended"),
    [
        (lambda n: 16777215 if n == 173 else 10000, "reading-spike", lambda n: "" if n == 173 else 10000),
        (lambda n: 350000 + 10000 * n, "rising-readings", lambda n: 10000),
    ],
    ids=["error code", "running total"],
)
def test_a_loads_wrong_readings_do_not_take_its_neighbours_uplift(desk, wrong, name, mended):
    desk.append("resources.csv", "L2,P3,non_dispatchable,ONZN\n")
    desk.write("meters_l2.csv", METERS + every_interval("L2", wrong))
    assert f"--allow {name}" in desk.refusal()
    desk.write("meters_l2.csv", METERS + every_interval("L2", mended).replace(",0,\n", ",,\n"))
    assert (desk.total(), uplift(desk)) == (CMSC, {"P2": "-1600.02", "P3": "-1600.02"})


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "name"), [("misreads/sentinel-reading", "reading-spike"), ("faults/two-curves-merged", "two-curves")]
)
def test_the_reported_inputs_are_refused(desk, case, name):
    shutil.rmtree(desk.input)
    shutil.copytree(SHARED / case / "input", desk.input)
    assert f"--allow {name}" in desk.refusal()


@pytest.mark.slow
def test_a_file_that_is_nearly_named_holds_up_even_a_settled_day_until_it_is_renamed(desk):
    assert desk.total() == CMSC
    desk.write("offer_v2.csv", f"{OFFERS}G1,{DAY},15,energy,20,200\n")
    assert "--allow unread-file" in desk.refusal()
    assert check(desk, desk.input).exit_code == 1
    assert desk.total(allow=["unread-file"]) == CMSC
    (desk.input / "offer_v2.csv").rename(desk.input / "offers_v2.csv")
    assert desk.total() == "4200.00"


@pytest.mark.slow
def test_a_warning_that_is_no_doubt_refuses_only_under_strict(desk):
    desk.write("meters_spare.csv", METERS + hourly("SPARE", 1, 0))
    assert "If the input is right as it is, leave out --strict" in desk.refusal(strict=True)
    assert desk.total() == CMSC


@pytest.mark.slow
def test_an_estimate_is_refused_for_a_doubt_as_its_run_would_be(doubtful):
    def estimate(**options):
        request = Request.of(Home.open(doubtful.home, create=True), input=doubtful.input, **options)
        return pricing.estimate(request, request.read_input(), [date.fromisoformat(DAY)])

    assert "--allow two-curves" in listed(estimate().faults)[0]
    assert [str(row.amount) for row in estimate(allow=["two-curves"]).rows if row.charge_type == 105] == [MERGED]


@pytest.mark.slow
def test_market_totals_below_the_inputs_own_are_a_doubt(desk):
    desk.write("market_totals.csv", f"trading_date,hour,cmsc_amount,withdrawn_mwh\n{DAY},15,9000,18\n")
    assert "market_totals.csv, line 2, column withdrawn_mwh: the whole market withdrew less" in desk.refusal()
    desk.write("market_totals.csv", f"trading_date,hour,cmsc_amount,withdrawn_mwh\n{DAY},15,9000,18000\n")
    assert (desk.total(), uplift(desk)) == (CMSC, {"P2": "-60.00"})


@pytest.mark.parametrize(("start", "status"), [("2010-01-01", 0), ("2013-01-01", 1)])
def test_check_passes_a_doubt_that_is_only_about_other_days_as_settle_does(desk, start, status):
    desk.write("totalization.csv", f"point_id,meter_id,Start Date\nG1,M1,{start}\nTOWN,M2,\n")
    assert check(desk, desk.input).exit_code == status
    desk.settle(ok=not status)
