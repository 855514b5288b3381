"""Runs whose process has died, on one machine."""

from datetime import date

import dagster as dg
import pytest
from dagster import DagsterRunStatus as Status
from dagster._core.test_utils import create_run_for_test

from cmsc.defs import liveness
from cmsc.defs.instance import open_instance
from cmsc.defs.liveness import alive, fail_dead_runs
from cmsc.example import write_example
from cmsc.runs.request import Request
from cmsc.store import Home
from tests.servers import announced, ended_backfill, free_port, launch_backfill, processes_in, start_ui, ui, wait_until
from tests.support import all_published, settle_directly


@pytest.fixture
def home(tmp_path):
    return Home.open(tmp_path / "home", create=True)


@pytest.fixture
def instance(home):
    with open_instance(home) as opened:
        yield opened


def test_a_run_that_has_let_go_of_its_lock_is_ended_after_a_grace(home, instance, monkeypatch):
    held, dead, canceled = (
        create_run_for_test(instance, status=status).run_id
        for status in (Status.STARTED, Status.STARTED, Status.CANCELING)
    )
    with alive(home, held):
        with alive(home, held):
            assert fail_dead_runs(home, instance) == []
        monkeypatch.setattr(liveness, "GRACE_SECONDS", 0)
        fail_dead_runs(home, instance)
    statuses = {run.run_id: run.status for run in instance.get_runs()}
    assert statuses == {held: Status.STARTED, dead: Status.FAILURE, canceled: Status.CANCELED}


def test_a_run_may_be_slow_to_load_but_does_not_outlast_a_restart(home, instance, monkeypatch):
    monkeypatch.setattr(liveness, "GRACE_SECONDS", 0)
    run = create_run_for_test(instance, status=Status.STARTING)
    assert fail_dead_runs(home, instance) == []
    assert fail_dead_runs(home, instance, restarting=True) == [run.run_id]


def test_a_backfill_never_sees_a_dead_run_as_failed_for_good_unless_it_is(home, instance, monkeypatch):
    run = create_run_for_test(instance, status=Status.STARTING, tags={"dagster/max_retries": "0"})
    store, awaited = instance.run_storage.handle_run_event, []

    def store_and_look(*arguments, **options):
        store(*arguments, **options)
        awaited.append(instance.get_run_by_id(run.run_id).is_complete_and_waiting_to_retry)

    monkeypatch.setattr(instance.run_storage, "handle_run_event", store_and_look)
    fail_dead_runs(home, instance, restarting=True)
    assert awaited == [True]
    assert not instance.get_run_by_id(run.run_id).is_complete_and_waiting_to_retry


@pytest.mark.long
def test_kill_9_of_the_ui_leaves_no_process_and_its_backfill_ends_after_a_restart(home, instance, tmp_path):
    folder, first, last, port = tmp_path / "input", date(2012, 9, 1), date(2012, 9, 30), free_port()
    write_example(folder, days=30, size="small", start=first)
    Request.of(home, input=folder).remember()
    with start_ui(home.path, port) as server:
        try:
            launch_backfill(announced(server.stdout.readline()), first, last)
            [killed] = wait_until(lambda: instance.get_runs(dg.RunsFilter(statuses=[Status.STARTED])), pause=0.2)
            assert processes_in(home.path)
        finally:
            server.kill()
    wait_until(lambda: not processes_in(home.path), pause=0.2)
    with ui(home.path) as address:
        assert ended_backfill(address) == "COMPLETED_SUCCESS"
    assert instance.get_run_by_id(killed.run_id).is_failure
    assert settle_directly(tmp_path / "alone", folder).ok
    assert all_published(home.path) == all_published(tmp_path / "alone")
