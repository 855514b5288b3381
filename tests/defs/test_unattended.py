"""The schedules and sensors, driven over simulated dates. Every run that they ask for is really made."""

import errno
import os
from datetime import date, datetime, time
from pathlib import Path

import dagster as dg
import pytest

from cmsc.defs.assemble import assemble
from cmsc.defs.automation.notes import LAPSED
from cmsc.defs.automation.sensors import input_sensor, period_sensor
from cmsc.defs.automation.ticks import GROWING
from cmsc.defs.instance import open_instance
from cmsc.defs.jobs import DAYS_JOB
from cmsc.defs.launch import settle_with_dagster
from cmsc.defs.partitions import PERIODS_JOB, launched, range_tags
from cmsc.defs.tags import RELEASE_TAG, USER_TAG
from cmsc.rulebook import days_between
from cmsc.rulebook.calendar import EST
from cmsc.runs.agenda import folder_state
from cmsc.runs.request import Request
from cmsc.store import DAY, PERIOD, Home
from tests.billing.records import run as command
from tests.defs.markets import trading
from tests.support import all_published, settle_directly

D = date.fromisoformat
QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


class Operator:
    """Stands in for the daemon's clock."""

    def __init__(self, market, quiet_seconds=0, partial=True, launching=True):
        market.home.mkdir(exist_ok=True)
        settings = f'input = "{market.write()}"\npartial = {str(partial).lower()}\nquiet_seconds = {quiet_seconds}'
        (market.home / "cmsc.toml").write_text(settings)
        self.launching = launching
        self.home = Home.open(market.home, create=True)
        self.definitions, self.instance = assemble(self.home), open_instance(self.home)
        self.today, self.cursors, self.said = None, {}, {}

    def schedule(self, run):
        now, repository = datetime.combine(self.today, time(6), EST), self.definitions.get_repository_def()
        # A context that is left open keeps its instance as Dagster's current one, and breaks later tests.
        with dg.build_schedule_context(self.instance, now, repository_def=repository) as context:
            tick = self.definitions.resolve_schedule_def(f"{run}_run").evaluate_tick(context)
        return self.launch(DAYS_JOB, run, tick)

    def sensor(self, make, job):
        with dg.build_sensor_context(self.instance, self.cursors.get(job), definitions=self.definitions) as context:
            tick = make(self.home, lambda: self.today).evaluate_tick(context)
        self.cursors[job] = tick.cursor
        for event in tick.asset_events:
            self.instance.report_runless_asset_event(event)
        return self.launch(job, job, tick)

    def launch(self, job, asker, tick):
        self.said[asker] = tick.skip_message
        for request in tick.run_requests if self.launching else []:
            ran = self.definitions.resolve_job_def(job)
            config = QUIET | request.run_config
            ran.execute_in_process(config, instance=self.instance, tags=request.tags, raise_on_error=False)
        return [f"{run} {day}" for r in tick.run_requests for run, days in launched(r.tags).items() for day in days]

    def colours(self, *keys, asset="cmsc_lines"):
        node = self.definitions.resolve_asset_graph().get(dg.AssetKey(asset))
        statuses = self.instance.get_status_by_partition(node.key, keys, node.partitions_def)
        return [statuses[key].value if statuses[key] else "MISSING" for key in keys]

    def notes(self, asset="cmsc_lines"):
        records = self.instance.fetch_observations(dg.AssetKey(asset), 99, ascending=True).records
        return [(record.partition_key, record.asset_observation.metadata["note"].value) for record in records]

    def changes(self):
        return self.sensor(input_sensor, DAYS_JOB)

    def tick(self, today):
        self.today = today
        scheduled = self.schedule("preliminary") + self.schedule("final") if today.weekday() < 5 else []
        return scheduled + self.changes() + self.sensor(period_sensor, PERIODS_JOB)


@pytest.mark.long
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
    assert operator.colours(*keys) == operator.colours(*keys, asset="delivered_energy") == ["MATERIALIZED", "FAILED"]
    assert operator.tick(operator.today) == []
    market.tables["offers"].append(offer)
    market.write()
    assert operator.tick(operator.today) == ["preliminary 2012-10-31", "preliminary 2012-10-01"]
    assert operator.colours(*keys) == ["MATERIALIZED", "MATERIALIZED"]
    assert list(operator.home.catalog.current(PERIOD)) == [("preliminary", D("2012-10-31"))]
    figures = operator.instance.get_latest_materialization_event(dg.AssetKey("cmsc_lines")).asset_materialization
    assert (figures.metadata["dagster/row_count"].value, figures.metadata["dollars"].value) == (1, 60)


@pytest.mark.slow
def test_a_frozen_run_turns_green_again_when_a_typo_is_mended_to_another_value(tmp_path):
    market = trading(tmp_path, "2012-10-15")
    operator, keys = Operator(market), ["2012-10-15|preliminary", "2012-10-15|final"]
    for run in ("preliminary", "final"):
        market.settle(run=run)
    operator.today, reading = D("2012-12-03"), market.tables["meters"][0]
    for kwh, colour in (("12O000", "FAILED"), (120001, "MATERIALIZED")):
        reading["withdrawn_kwh"] = kwh
        market.write()
        assert operator.changes() == ["preliminary 2012-10-15", "final 2012-10-15"]
        assert operator.colours(*keys) == [colour] * 2
    assert [version.run for version in operator.home.catalog.history(DAY) if version.number == 2] == ["final"]
    assert operator.changes() == []


@pytest.mark.slow
@pytest.mark.parametrize("mended_by", ["the sensor", "settle"])
def test_a_day_that_only_a_mistyped_date_made_is_missing_again_once_that_is_mended(tmp_path, mended_by):
    market = trading(tmp_path, "2012-10-15")
    market.settle()
    market.add("meters", meter_id="M-G", hour=1, injected_kwh="x", trading_date="2012-10-05")
    operator = Operator(market, partial=False)
    operator.today = D("2012-10-29")
    assert operator.changes() == ["preliminary 2012-10-05"]
    assert operator.colours("2012-10-05|preliminary") == ["FAILED"]
    market.tables["meters"].pop()
    market.write()
    if mended_by == "settle":
        assert settle_with_dagster(Request.of(operator.home)).ok
    else:
        assert operator.changes() == ["preliminary 2012-10-05"]
    assert operator.colours("2012-10-05|preliminary") == ["MISSING"]
    assert not operator.home.catalog.refusals(DAY)


@pytest.mark.slow
def test_a_correction_whose_run_failed_is_tried_again_and_signed_by_the_sensor(tmp_path, monkeypatch):
    market = trading(tmp_path, "2012-10-15")
    market.settle()
    market.add("meters", meter_id="M-G", hour=10, injected_kwh=72000, received="2012-10-22")
    operator = Operator(market)
    operator.today = D("2012-10-29")

    def full(descriptor):
        if Path(f"/proc/self/fd/{descriptor}").resolve().is_relative_to(operator.home.published):
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as disk:
        disk.setattr(os, "fsync", full)
        assert operator.changes() == ["preliminary 2012-10-15"]
    assert market.rows("cmsc_lines", "amount") == ["60.00"]
    assert operator.changes() == ["preliminary 2012-10-15"]
    assert market.rows("cmsc_lines", "amount") == ["48.00"]
    signature = operator.home.catalog.history(DAY)[-1].signature
    assert (signature.command, signature.reason) == ("sensor input_changes", "The input or the rules changed.")
    assert operator.changes() == []


@pytest.mark.slow
def test_a_locked_run_is_left_alone_and_the_sensor_looks_again_when_it_is_unlocked(tmp_path):
    market = trading(tmp_path, "2012-10-15")
    market.settle()
    span = ("--from", "2012-10-15", "--to", "2012-10-15")
    command(market.home, "lock", *span)
    market.add("meters", meter_id="M-G", hour=10, injected_kwh=72000, received="2012-10-22")
    operator = Operator(market, launching=False)
    operator.today = D("2012-10-29")
    assert operator.changes() == operator.changes() == []
    assert operator.said[DAYS_JOB].startswith("A lock holds back a change to 2012-10-15.")
    [(key, note)] = operator.notes()
    assert key == "2012-10-15|preliminary" and "cmsc lock --undo" in note
    command(market.home, "lock", *span, "--undo")
    assert operator.changes() == ["preliminary 2012-10-15"]
    assert operator.notes()[1:] == [(key, LAPSED)]


@pytest.mark.slow
def test_a_change_to_a_locked_period_leaves_a_note_on_it(tmp_path):
    market = trading(tmp_path, "2012-10-15")
    market.settle()
    command(market.home, "lock", "--from", "2012-10-01", "--to", "2012-10-31")
    market.add("period_amounts", billing_period="2012-10", section="4.8.2.1", amount=10)
    operator = Operator(market, launching=False)
    operator.today = D("2012-11-14")
    assert operator.sensor(period_sensor, PERIODS_JOB) == []
    assert operator.said[PERIODS_JOB].startswith("A lock holds back a change to 2012-10.")
    assert [key for key, _ in operator.notes("manual_lines")] == ["2012-10-01|preliminary"]


@pytest.mark.slow
def test_a_correction_whose_run_was_terminated_is_launched_again(tmp_path):
    market = trading(tmp_path, "2012-10-15")
    market.settle()
    market.add("meters", meter_id="M-G", hour=10, injected_kwh=72000, received="2012-10-22")
    operator = Operator(market, launching=False)
    operator.today = D("2012-10-29")
    assert operator.changes() == ["preliminary 2012-10-15"]
    run = operator.instance.add_run(dg.DagsterRun(DAYS_JOB, status=dg.DagsterRunStatus.CANCELING))
    assert operator.changes() == []
    operator.instance.report_run_canceled(run)
    assert operator.changes() == ["preliminary 2012-10-15"]
    assert operator.changes() == []


@pytest.mark.slow
def test_every_tick_names_a_file_that_is_not_read_until_it_is_renamed(tmp_path):
    market = trading(tmp_path, "2012-10-15")
    market.settle()
    operator = Operator(market, launching=False)
    operator.today = D("2012-10-29")
    assert operator.changes() == []
    correction = market.input / "correction.csv"
    correction.write_text("meter_id,trading_date,hour,injected_kwh,received\nM-G,2012-10-15,10,72000,2012-10-22\n")
    for _ in range(2):
        assert operator.changes() == [] and operator.said[DAYS_JOB].startswith("correction.csv is not read")
    correction.rename(market.input / "meters_correction.csv")
    assert operator.changes() == ["preliminary 2012-10-15"]
    assert operator.changes() == [] and operator.said[DAYS_JOB] == "Nothing has changed."


@pytest.mark.slow
def test_the_launchpad_can_turn_off_what_the_settings_turn_on_and_signs_with_the_proxys_name(tmp_path):
    market = trading(tmp_path, "2012-10-15")
    market.tables["meters"].pop()
    operator = Operator(market)
    with (market.home / "cmsc.toml").open("a") as settings:
        settings.write("\nallow_gaps = true")

    def succeeds(day, **options):
        config = QUIET | {"resources": {"work": {"config": options}}}
        tags = range_tags(DAY, "preliminary", D(day), D(day)) | {USER_TAG: "ana"}
        job = operator.definitions.resolve_job_def(DAYS_JOB)
        return job.execute_in_process(config, instance=operator.instance, tags=tags, raise_on_error=False).success

    assert [succeeds("2012-10-15", allow_gaps=False), succeeds("2012-10-15")] == [False, True]
    assert [succeeds("2012-10-16", partial=False), succeeds("2012-10-16")] == [False, True]
    assert [version.signature.user for version in operator.home.catalog.history(DAY)] == ["ana"]


@pytest.mark.slow
def test_a_run_that_another_release_queued_settles_nothing(tmp_path):
    market = trading(tmp_path, "2012-10-15")
    operator = Operator(market)
    tags = range_tags(DAY, "preliminary", market.day, market.day) | {RELEASE_TAG: "0.0.1"}
    job = operator.definitions.resolve_job_def(DAYS_JOB)
    result = job.execute_in_process(QUIET, instance=operator.instance, tags=tags, raise_on_error=False)
    assert "Release 0.0.1 queued this run" in str(result.all_events)
    assert operator.home.catalog.history(DAY) == []


def test_a_change_to_sources_toml_alone_is_noticed(tmp_path):
    market = trading(tmp_path, "2012-10-15")
    request = Request.of(Home.open(market.home, create=True), input=market.write())
    before = folder_state(request)[0]
    (market.input / "sources.toml").write_text("# none yet")
    assert folder_state(request)[0] != before


@pytest.mark.slow
def test_a_correction_that_no_unfrozen_run_can_see_is_reported_and_reruns_nothing(tmp_path):
    market = trading(tmp_path, "2012-10-15")
    operator = Operator(market)
    for run in ("preliminary", "final"):
        market.settle(run=run)
    market.add("meters", meter_id="M-G", hour=10, injected_kwh=72000, received="2013-01-07")
    market.write()
    assert operator.tick(D("2013-01-07")) == []
    assert operator.said[DAYS_JOB].startswith("A recalculation would change 2012-10-15")
    (market.input / "sources.toml").write_text("# another change")
    assert operator.changes() == operator.changes() == []
    assert operator.said[DAYS_JOB].startswith("A recalculation would change 2012-10-15")
    [(key, note)] = operator.notes()
    assert key == "2012-10-15|final" and "came too late" in note


def test_nothing_is_settled_while_a_file_is_still_changing(tmp_path):
    operator = Operator(trading(tmp_path, "2012-10-15"), quiet_seconds=3600)
    assert operator.tick(D("2012-10-29")) == []
    assert operator.said["preliminary"] == operator.said[DAYS_JOB] == GROWING
    assert operator.home.catalog.history(DAY) == []


@pytest.mark.slow
def test_a_question_is_the_reason_of_a_red_day_and_a_move_seen_half_done_lapses(tmp_path):
    market = trading(tmp_path, "2012-10-30")
    market.add("adjustments", participant_id="P", charge_type=105, amount=5, comment="owed")
    operator = Operator(market)
    operator.today = D("2012-11-14")
    operator.changes()
    (market.input / "adjustments.csv").unlink()
    assert operator.changes() == ["preliminary 2012-10-30"]
    assert operator.colours("2012-10-30|preliminary") == ["FAILED"]
    [failure] = operator.instance.all_logs(operator.instance.get_runs()[0].run_id, dg.DagsterEventType.STEP_FAILURE)
    assert "`cmsc files keep adjustments.csv`" in failure.dagster_event.step_failure_data.error.message

    for table in ("schedules", "offers", "prices", "meters"):
        (market.input / f"{table}.csv").unlink()
    assert operator.changes() == ["preliminary 2012-10-30"]
    assert operator.colours("2012-10-30|preliminary") == ["MATERIALIZED"]
    assert market.rows("manual_lines", "version", "amount") == [("1", "5.00")]


@pytest.mark.slow
def test_a_reading_with_a_mistyped_day_names_its_own_line_and_leaves_no_green_day(tmp_path):
    market = trading(tmp_path, "2012-10-02")
    market.settle()
    market.add("meters", meter_id="M-G", hour=5, interval=5, injected_kwh=5000, trading_date="2012-10-20")
    operator = Operator(market)
    operator.today = D("2012-11-05")
    assert "preliminary 2012-10-20" in operator.schedule("preliminary")
    [fault] = operator.home.catalog.refusals(DAY)["preliminary", D("2012-10-20")].faults
    assert (fault.file, fault.line, fault.column) == ("meters.csv", len(market.tables["meters"]) + 1, "trading_date")
    market.tables["meters"].pop()
    market.write()
    assert "preliminary 2012-10-20" in operator.changes()
    assert operator.colours("2012-10-20|preliminary") == ["MISSING"]
    files = operator.instance.get_latest_materialization_event(dg.AssetKey(["inputs", "meters"])).asset_materialization
    assert files.metadata["files"].value == ["meters.csv"]
    assert operator.schedule("preliminary") == []
    assert operator.said["preliminary"].endswith("is dated 2012-11-05, but there are no schedules or readings.")
