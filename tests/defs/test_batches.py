"""`settle` of several batches, each a Dagster run."""

import json
from dataclasses import replace
from datetime import date

import dagster as dg
import pytest

from cmsc.defs.assets.steps import NotSettled
from cmsc.defs.instance import open_instance
from cmsc.defs.jobs import DAYS_JOB, settlement
from cmsc.defs.launch import settle_with_dagster
from cmsc.defs.partitions import key_of, range_tags
from cmsc.runs.request import Request
from cmsc.store import DAY, Home
from tests.support import all_published, cmsc, published, settle_directly

pytestmark = pytest.mark.slow

DAYS = [date(2012, 10, 15), date(2012, 11, 20), date(2012, 12, 27)]  # too far apart to share a batch
SPAN = (date(2012, 10, 1), date(2012, 12, 31))


@pytest.fixture
def three_batches(market):
    """The second is refused only as it is settled, for want of an offer."""
    market.resource("G", "generator", mw=60)
    daily = {table: list(market.tables[table]) for table in ("prices", "meters")}
    for day in DAYS:
        market.line("G", 100, 60, [(day.month, 200)] if day != DAYS[1] else [], trading_date=day)
        for table, rows in daily.items():
            market.tables[table] += [row | {"trading_date": day} for row in rows if day != market.day]
    return Request.of(Home.open(market.home, create=True), input=market.write(), partial=True)


def test_only_what_was_published_is_green_and_each_stage_is_a_step(three_batches, tmp_path):
    home = three_batches.home
    outcome = settle_with_dagster(three_batches, *SPAN)
    assert [plan.day for plan in outcome.days if plan.faults] == [DAYS[1]]
    settle_directly(tmp_path / "alone", three_batches.input, *SPAN, partial=True)
    tables = all_published(home.path, ["preliminary"])
    assert tables == all_published(tmp_path / "alone", ["preliminary"])
    assert [str(line["amount"]) for line in tables["preliminary", "cmsc_lines"]] == ["100.00", "93.33"]
    with open_instance(home) as instance:
        runs = instance.get_runs(dg.RunsFilter(job_name="settle_days"), ascending=True)
        events = instance.fetch_materializations(dg.AssetKey("delivered_energy"), limit=9).records
    assert [run.status.value for run in runs] == ["SUCCESS", "FAILURE", "SUCCESS"]
    counts = {event.partition_key: event.asset_materialization.metadata["dagster/row_count"].value for event in events}
    assert counts == {key_of(DAY, "preliminary", day): 2 * 288 for day in (DAYS[0], DAYS[2])}
    steps = json.loads((home.logs / "timings.json").read_text())
    assert {"days.dbt_staging", "days.dbt_models", "days.compute_lines", "days.publish_days"} <= steps.keys()
    assert not list(home.work.glob(".unfinished-*"))


def launch(request, day, **selection):
    job = settlement(request.home).resolve_job_def(DAYS_JOB).get_subset(**selection)
    quiet = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
    request.remember()
    return job.execute_in_process(quiet, tags=range_tags(DAY, "preliminary", day, day), raise_on_error=False)


def test_delivered_energy_launched_alone_can_be_read_afterwards_and_a_check_alone_publishes_nothing(three_batches):
    check = dg.AssetCheckKey(dg.AssetKey("uplift_lines"), "hours_balance")
    checked = launch(three_batches, DAYS[0], asset_selection=set(), asset_check_selection={check})
    assert ("hours_balance", True) in [(it.check_name, it.passed) for it in checked.get_asset_check_evaluations()]
    assert not three_batches.home.catalog.history(DAY)
    assert launch(three_batches, DAYS[0], asset_selection={dg.AssetKey("delivered_energy")}).success
    assert len(published(three_batches.home.path, "delivered_energy")) == 2 * 288


def test_no_check_passes_on_a_day_without_rows_and_an_error_advises_the_launchpad(three_batches):
    empty = launch(three_batches, date(2012, 10, 1))
    assert empty.success and empty.get_asset_check_evaluations() == []
    advice = str(NotSettled(["--as-of issues it early; with --partial; use --run recalculated"]).description)
    assert advice == (
        "the Launchpad's `as_of` issues it early; with the Launchpad's `partial`; "
        "use the partitions of the run `recalculated`"
    )


def test_with_statement_files_off_none_is_written_and_the_command_still_prints_one(three_batches):
    home = three_batches.home.path
    (home / "cmsc.toml").write_text("statement_files = false")
    request = replace(three_batches, home=Home.open(home))
    assert settle_with_dagster(request, date(2012, 10, 1), date(2012, 10, 31)).ok
    assert not (home / "statements").exists()
    assert "100.00" in cmsc("statement", "P", DAYS[0], "--home", home).stdout


@pytest.mark.long
def test_a_batch_that_cannot_be_published_stops_the_command_and_leaves_nothing_behind(three_batches):
    home = three_batches.home
    if home.published.exists():
        home.published.rmdir()
    home.published.touch()
    with pytest.raises(FileExistsError):
        settle_with_dagster(three_batches, *SPAN)
    assert not home.catalog.history(DAY)
    assert not list(home.work.glob(".unfinished-*"))
    home.published.unlink()
    assert sum(plan.settled for plan in settle_with_dagster(three_batches, *SPAN).days) == 2
