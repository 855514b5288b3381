"""The schedules and sensors, driven over simulated dates. Every run that they ask for is really made."""

from datetime import date, datetime, time

import dagster as dg
import pytest

from cmsc.defs.assemble import DAYS_JOB, PERIODS_JOB, assemble
from cmsc.defs.automation import GROWING, input_sensor, period_sensor
from cmsc.defs.instance import open_instance
from cmsc.defs.partitions import launched
from cmsc.rulebook import days_between
from cmsc.rulebook.calendar import EST
from cmsc.store import DAY, PERIOD, Home
from tests.support import Market, all_published, settle_directly

D = date.fromisoformat


class Operator:
    """Stands in for the daemon's clock."""

    def __init__(self, market, settings="quiet_seconds = 0\n"):
        market.home.mkdir()
        (market.home / "cmsc.toml").write_text(f'input = "{market.write()}"\npartial = true\n{settings}')
        self.home = Home.open(market.home, create=True)
        self.definitions, self.instance = assemble(self.home), open_instance(self.home)
        self.jobs = {job.name: job for job in self.definitions.jobs}
        self.today, self.cursors, self.said = None, {}, {}

    def schedule(self, run):
        now = datetime.combine(self.today, time(6), EST)
        context = dg.build_schedule_context(self.instance, now, repository_def=self.definitions.get_repository_def())
        return self.launch(DAYS_JOB, run, self.definitions.resolve_schedule_def(f"{run}_run").evaluate_tick(context))

    def sensor(self, make, job):
        context = dg.build_sensor_context(self.instance, self.cursors.get(job), definitions=self.definitions)
        tick = make(self.home, self.jobs[job], lambda: self.today).evaluate_tick(context)
        self.cursors[job] = tick.cursor
        return self.launch(job, job, tick)

    def launch(self, job, asker, tick):
        self.said[asker] = tick.skip_message
        for request in tick.run_requests:
            ran = self.definitions.resolve_job_def(job)
            ran.execute_in_process(instance=self.instance, tags=request.tags, raise_on_error=False)
        return [f"{run} {day}" for r in tick.run_requests for run, days in launched(r.tags).items() for day in days]

    def tick(self, today):
        self.today = today
        scheduled = self.schedule("preliminary") + self.schedule("final") if today.weekday() < 5 else []
        return scheduled + self.sensor(input_sensor, DAYS_JOB) + self.sensor(period_sensor, PERIODS_JOB)


def trading(tmp_path, first, *others):
    market = Market(tmp_path, first)
    market.resource("G", "generator", mw=60)
    market.line("G", 120, 60, [(28, 120)])
    for table in ("meters", "prices", "schedules", "offers"):
        market.tables[table] += [row | {"trading_date": day} for day in others for row in market.tables[table]]
    return market


@pytest.mark.slow
def test_the_daily_schedule_gives_the_same_tables_as_one_backfill(tmp_path):
    """Through a month's end, Christmas, two days of downtime and a late meter correction."""
    market = trading(tmp_path, "2012-11-30", "2012-12-01", "2012-12-02", "2012-12-11")
    market.add("period_amounts", billing_period="2012-11", section="4.8.2.1", amount=10)
    operator, log = Operator(market), {}
    for today in days_between(D("2012-12-13"), D("2013-01-03")):
        if today == D("2012-12-20"):
            market.add("meters", meter_id="M-G", hour=10, injected_kwh=72000, received=today)
            market.write()
        if today not in (D("2013-01-02"), D("2013-01-01")) and (asked := operator.tick(today)):
            log[str(today)] = asked
    assert log == {
        "2012-12-14": [
            "preliminary 2012-11-30",
            "preliminary 2012-12-01",
            "preliminary 2012-12-02",
            "preliminary 2012-11-01",
        ],
        "2012-12-27": ["preliminary 2012-12-11"],
        "2013-01-03": ["final 2012-11-30", "final 2012-12-01", "final 2012-12-02", "final 2012-11-01"],
    }
    for run in ("preliminary", "final"):
        assert settle_directly(tmp_path / "backfill", market.input, run=run, partial=True, today=operator.today).ok
    assert all_published(market.home) == all_published(tmp_path / "backfill")
    assert market.rows("cmsc_lines", "amount", run="final") == ["48.00", "60.00", "60.00"]


@pytest.mark.slow
def test_a_refused_day_is_red_beside_a_green_one_until_its_file_is_mended(tmp_path):
    market = trading(tmp_path, "2012-10-30", "2012-10-31")
    offer = market.tables["offers"].pop()
    operator = Operator(market)
    operator.today = D("2012-11-14")
    assert operator.schedule("preliminary") == ["preliminary 2012-10-30", "preliminary 2012-10-31"]
    keys = ["2012-10-30|preliminary", "2012-10-31|preliminary"]

    def colours():
        node = operator.definitions.resolve_asset_graph().get(dg.AssetKey("cmsc_lines"))
        statuses = operator.instance.get_status_by_partition(node.key, keys, node.partitions_def)
        return [statuses[key].value for key in keys]

    assert colours() == ["MATERIALIZED", "FAILED"]
    assert operator.tick(operator.today) == []
    market.tables["offers"].append(offer)
    market.write()
    assert operator.tick(operator.today) == ["preliminary 2012-10-31", "preliminary 2012-10-01"]
    assert colours() == ["MATERIALIZED", "MATERIALIZED"]
    assert list(operator.home.catalog.current(PERIOD)) == [("preliminary", D("2012-10-31"))]
    figures = operator.instance.get_latest_materialization_event(dg.AssetKey("cmsc_lines")).asset_materialization
    assert (figures.metadata["dagster/row_count"].value, figures.metadata["dollars"].value) == (1, 60)


def test_a_correction_that_no_unfrozen_run_can_see_is_reported_and_reruns_nothing(tmp_path):
    market = trading(tmp_path, "2012-10-15")
    operator = Operator(market)
    for run in ("preliminary", "final"):
        market.settle(run=run)
    market.add("meters", meter_id="M-G", hour=10, injected_kwh=72000, received="2013-01-07")
    market.write()
    assert operator.tick(D("2013-01-07")) == []
    assert operator.said[DAYS_JOB].startswith("A recalculation would change 2012-10-15")


def test_nothing_is_settled_while_a_file_is_still_changing(tmp_path):
    operator = Operator(trading(tmp_path, "2012-10-15"), settings="quiet_seconds = 3600\n")
    assert operator.tick(D("2012-10-29")) == []
    assert operator.said["preliminary"] == operator.said[DAYS_JOB] == GROWING
    assert operator.home.catalog.history(DAY) == []
