from datetime import UTC, date, datetime

import dagster as dg
import duckdb
import pytest

from cmsc.defs.assemble import assemble
from cmsc.defs.partitions import range_tags
from cmsc.defs.tags import TODAY_TAG
from cmsc.faults import CmscError
from cmsc.store import DAY, PERIOD, Home
from tests.billing.records import run
from tests.reports.studies import answer, folder_of
from tests.support import Market

QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
SCHEDULES = "resource_id,trading_date,hour,interval,product,market_mw,dispatch_mw\n"


def schedules_alone(folder, rows):
    return folder_of(
        folder,
        resources="resource_id,participant_id,kind,zone\nGEN,P,generator,ONZN\nIMP,Q,import,NYSI\n",
        dmp_factors="resource_id,method,value\nGEN,loss,\nIMP,loss,5\n",
        schedules=SCHEDULES + rows,
    )


def in_warehouse(home, query):
    with duckdb.connect(str(Home.open(home).warehouse), read_only=True) as con:
        return con.execute(query).fetchall()


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    """BIG is told 1,000 MW, which is 990 at the metering point, and delivers 960. IDLE has no schedule."""
    market = Market(tmp_path_factory.mktemp("compliance"))
    market.resource("BIG", "generator", mw=960)
    market.resource("IDLE", "load")
    market.add("dmp_factors", resource_id="BIG", method="loss")
    for hour in range(1, 25):
        market.line("BIG", *[1000 if hour == 1 else 970] * 2, [], hour=hour, interval=None)
    for interval, mw in enumerate([1020, "1020.001", "979.999", None, *[1000] * 8], 1):
        market.add("telemetry", resource_id="BIG", hour=1, interval=interval, mw=mw)
    for interval, mw in enumerate([15, "15.001"], 1):
        market.add("telemetry", resource_id="IDLE", hour=1, interval=interval, mw=mw)
    market.settle()
    return market


def test_compliance_uses_the_operational_meter_and_falls_back_on_the_revenue_meter(settled):
    rows, _ = answer(settled.home, "export", "compliance")
    columns = ("resource_id", "interval", "meter", "instructed_mw", "deviation_mw", "deadband_mw")
    assert [tuple(row[column] for column in columns) for row in rows] == [
        ("BIG", 2, "operational", "1000.000", "20.001", "20.000"),
        ("BIG", 3, "operational", "1000.000", "-20.001", "20.000"),
        ("BIG", 4, "revenue", "990.000", "-30.000", "19.800"),
        ("IDLE", 2, "operational", "0.000", "15.001", "15.000"),
    ]


def test_the_deadband_can_change_without_settling_again(settled, tmp_path):
    (tmp_path / "rules.toml").write_text("compliance_deadband_mw = 25")
    rows, _ = answer(settled.home, "export", "compliance", "--rules", tmp_path / "rules.toml")
    assert [row["meter"] for row in rows] == ["revenue"]


def test_revised_schedules_convert_reserve_too_and_need_neither_meters_nor_a_home(tmp_path):
    rows = "GEN,2012-10-15,1,1,energy,200,150\nGEN,2012-10-15,1,1,10S,20,10\nIMP,2012-10-15,1,1,energy,50,40\n"
    folder = schedules_alone(tmp_path / "input", rows)
    found, _ = answer(tmp_path / "home", "export", "revised_schedules", "--input", folder)
    assert [(row["product"], row["issued_market_mw"], row["market_mw"], row["dispatch_mw"]) for row in found] == [
        ("10S", "20.000", "19.800", "9.900"),
        ("energy", "200.000", "198.000", "148.500"),
        ("energy", "50.000", "50.000", "40.000"),
    ]
    assert not (tmp_path / "home").exists()


def test_revised_schedules_of_a_settled_day_are_as_its_run_saw_them(settled):
    rows, _ = answer(settled.home, "export", "revised_schedules")
    assert len(rows) == 288
    assert (rows[0]["run"], rows[0]["dispatch_mw"]) == ("preliminary", "990.000")


def test_a_faulty_schedule_stops_the_export_and_names_its_line(tmp_path):
    folder = schedules_alone(tmp_path / "input", "GEM,2012-10-15,1,1,energy,200,150\n")
    with pytest.raises(CmscError, match=r"schedules\.csv, line 2, column resource_id: unknown resource GEM"):
        run(tmp_path / "home", "export", "revised_schedules", "--input", folder)


@pytest.mark.slow
def test_the_schedule_posts_the_day_before_then_catches_up_and_skips_a_faulty_day(tmp_path):
    rows = "".join(f"{'GEM' if day == 17 else 'GEN'},2012-10-{day},1,1,energy,200,150\n" for day in range(14, 20))
    (tmp_path / "home").mkdir()
    (tmp_path / "home" / "cmsc.toml").write_text(f"input = '{schedules_alone(tmp_path / 'input', rows)}'")
    definitions = assemble(Home.open(tmp_path / "home", create=True))
    schedule = definitions.resolve_schedule_def("post_revised_schedules")
    assert schedule.default_status == dg.DefaultScheduleStatus.RUNNING

    def tick(day):
        with dg.build_schedule_context(scheduled_execution_time=datetime(2012, 10, day, 11, tzinfo=UTC)) as context:
            [request] = schedule.evaluate_tick(context).run_requests
        assert request.tags[TODAY_TAG] == f"2012-10-{day}"
        job = definitions.resolve_job_def(schedule.job_name)
        done = job.execute_in_process(QUIET, tags=request.tags, raise_on_error=False)
        query = "select day(trading_date) from revised_schedules where dispatch_mw = 148.5 order by 1"
        return done.success, [day for (day,) in in_warehouse(tmp_path / "home", query)]

    assert tick(16) == (True, [15])
    assert tick(19) == (False, [15, 16, 18])
    posted, _ = answer(tmp_path / "home", "export", "revised_schedules", "--from", "2012-10-15", "--to", "2012-10-16")
    assert [(row["run"], row["dispatch_mw"]) for row in posted] == [("posted", "148.500")] * 2


@pytest.mark.slow
def test_dagster_posts_compliance_and_writes_the_report_that_the_period_links(settled):
    definitions = assemble(Home.open(settled.home))
    checks = []

    def launch(job, kind, day):
        tags = range_tags(kind, "preliminary", day, day)
        done = definitions.resolve_job_def(job).execute_in_process(QUIET, tags=tags)
        checks.extend((check.check_name, check.passed) for check in done.get_asset_check_evaluations())
        return {e.asset_key.path[0]: e.materialization.metadata for e in done.get_asset_materialization_events()}

    launch("post_compliance", DAY, settled.day)
    assert in_warehouse(settled.home, "select run, count(*) from compliance group by run") == [("preliminary", 4)]
    assert sorted(checks) == [("deviations_exceed_the_deadband", True), ("one_deviation_an_interval", True)]

    page = settled.home / "reports" / "2012-10-preliminary.html"
    assert launch("close_periods", PERIOD, date(2012, 10, 31))["manual_lines"]["report"].url == f"/reports/{page.name}"
    assert "period_report" in launch("close_and_report", PERIOD, date(2012, 10, 31))
    assert "CMSC for October 2012" in page.read_text()
    assert len(checks) == 2, "a period that was not closed again has nothing to balance"
