"""Batches that are computed ahead of Dagster's steps."""

import json
import threading
from contextlib import closing
from datetime import date

import dagster as dg
import duckdb
import pytest

from cmsc.defs.ahead import Ahead, Lanes
from cmsc.defs.instance import open_instance
from cmsc.defs.launch import settle_with_dagster
from cmsc.defs.partitions import key_of
from cmsc.engine import connect
from cmsc.runs.batch import Stage
from cmsc.runs.request import Request
from cmsc.store import DAY, Home
from tests.support import all_published, settle_directly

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


def test_a_failed_stage_is_not_tried_again_and_fails_those_after_it():
    tried = []

    def compute(stage):
        tried.append(stage)
        if stage == Stage.CHECKED:
            raise OSError("full")

    with closing(Lanes()) as lanes:
        ahead = Ahead(lanes, compute, lambda: None)
        ahead.wait_for(Stage.STAGED)
        with pytest.raises(OSError, match="full"):
            ahead.wait_for(Stage.SETTLED)
    assert tried == [Stage.LOADED, Stage.STAGED, Stage.CHECKED]


def test_stopping_ends_an_endless_query_and_starts_no_other_stage():
    tried, begun = [], threading.Event()

    def compute(stage):
        tried.append(stage)
        begun.set()
        con.execute("select max(hash(range)) from range(1000000000000000)").fetchall()

    with connect() as con, closing(Lanes()) as lanes:
        ahead = Ahead(lanes, compute, con.interrupt)
        begun.wait()
        ahead.stop()
        with pytest.raises(duckdb.InterruptException):
            ahead.wait_for(Stage.LOADED)
    assert tried == [Stage.LOADED]


@pytest.mark.slow
def test_overlapping_batches_publish_and_report_what_each_would_alone(three_batches, tmp_path):
    home = three_batches.home
    outcome = settle_with_dagster(three_batches, *SPAN)
    assert [plan.day for plan in outcome.days if plan.faults] == [DAYS[1]]
    settle_directly(tmp_path / "alone", three_batches.input, *SPAN, partial=True)
    published = all_published(home.path, ["preliminary"])
    assert published == all_published(tmp_path / "alone", ["preliminary"])
    assert [str(line["amount"]) for line in published["preliminary", "cmsc_lines"]] == ["100.00", "93.33"]
    with open_instance(home) as instance:
        runs = instance.get_runs(dg.RunsFilter(job_name="settle_days"), ascending=True)
        events = instance.fetch_materializations(dg.AssetKey("delivered_energy"), limit=9).records
    assert [run.status.value for run in runs] == ["SUCCESS", "FAILURE", "SUCCESS"]
    counts = {event.partition_key: event.asset_materialization.metadata["dagster/row_count"].value for event in events}
    assert counts == {key_of(DAY, "preliminary", day): 2 * 288 for day in DAYS}
    assert json.loads((home.logs / "timings.json").read_text())["less what ran at the same time"] < 0
    assert not list(home.work.glob(".unfinished-*"))


@pytest.mark.slow
def test_a_batch_that_cannot_be_published_takes_the_next_one_down_with_it(three_batches):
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
