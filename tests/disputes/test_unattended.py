"""The sensor and the schedule. Every run that they ask for is really made."""

import errno
import os
from datetime import date, datetime

import dagster as dg
import pytest

from cmsc.defs.assemble import assemble
from cmsc.rulebook.calendar import EST
from cmsc.store import Home
from cmsc.store.estimates import stored_days
from tests.disputes.statements import changed, paying, register, saved

pytestmark = pytest.mark.slow


def test_statements_are_recorded_as_they_arrive_and_a_bad_one_holds_up_no_other(home, preliminary, monkeypatch):
    (home / "cmsc.toml").write_text('operator_statements = "inbox"\nquiet_seconds = 0')
    definitions, cursor = assemble(Home.open(home)), None
    instance = dg.DagsterInstance.ephemeral()
    sensor = definitions.resolve_sensor_def("operator_statements")
    assert sensor.default_status == dg.DefaultSensorStatus.RUNNING

    def tick():
        nonlocal cursor
        with dg.build_sensor_context(instance, cursor, definitions=definitions) as context:
            asked = sensor.evaluate_tick(context)
        cursor, job = asked.cursor, definitions.resolve_job_def("record_statements")
        return [
            job.execute_in_process(instance=instance, tags=it.tags, raise_on_error=False) for it in asked.run_requests
        ]

    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    saved(home / "inbox" / "readme.txt", ["From the operator's portal"])
    saved(home / "inbox" / "p.txt", [paying(preliminary[0], "90.00"), *preliminary[1:]])
    early = saved(home / "inbox" / "early.txt", [changed(preliminary[0], f3="16-OCT-2012")])
    [failed] = tick()
    assert "early.txt was not recorded" in str(failed.failure_data_for_node("differences").error)
    assert register(home, "state", "difference") == [("open", "-10.00")] and tick() == []
    early.unlink()
    [warned] = tick()[0].get_asset_check_evaluations()
    assert (warned.passed, warned.severity) == (False, dg.AssetCheckSeverity.WARN)
    assert "1 open, net -10.00" in warned.description
    saved(home / "inbox" / "p_v2.txt", preliminary)
    with monkeypatch.context() as disk:
        disk.setattr(os, "fsync", full)
        assert [run.success for run in tick()] == [False]
    assert [check.passed for check in tick()[0].get_asset_check_evaluations()] == [True]
    assert register(home, "state", "recovered") == [("resolved", "10.00")]


def test_each_morning_the_past_days_that_are_not_settled_are_estimated(market):
    market.resource("IMP", "import")
    market.line("IMP", 12, 0, [(28, 12)])
    market.home.mkdir()
    (market.home / "cmsc.toml").write_text(f'input = "{market.write()}"\nquiet_seconds = 0')
    home = Home.open(market.home, create=True)
    definitions = assemble(home)

    def morning(day):
        now, repository = datetime(2012, 10, day, 6, 30, tzinfo=EST), definitions.get_repository_def()
        with dg.build_schedule_context(scheduled_execution_time=now, repository_def=repository) as context:
            asked = definitions.resolve_schedule_def("morning_estimate").evaluate_tick(context).run_requests
        job = definitions.resolve_job_def("estimate_days")
        return [job.execute_in_process(tags=request.tags).success for request in asked]

    assert [morning(day) for day in (15, 16, 17)] == [[], [True], [True]]
    assert [(stored.day, stored.made_on) for stored in stored_days(home)] == [
        (market.day, date(2012, 10, day)) for day in (16, 17)
    ]
    market.settle()
    assert morning(30) == []
