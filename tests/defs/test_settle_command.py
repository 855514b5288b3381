"""`cmsc settle` and `cmsc demo` as a user runs them, through Dagster and dbt."""

import os
import random
import resource
import shutil
import subprocess
import sys
import time

import pytest

from tests.conftest import DEMO_RANGE
from tests.support import SHARED, all_published, cmsc, needs_shared

pytestmark = pytest.mark.slow

KILLS = int(os.environ.get("CMSC_KILLS", "3"))


def settle_command(folder, home):
    span = ["--from", str(DEMO_RANGE[0]), "--to", str(DEMO_RANGE[1]), "--partial"]
    return [sys.executable, "-m", "cmsc", "settle", str(folder), *span, "--home", str(home)]


def assert_mended_by_a_rerun(home, demo_home):
    if (home / "format.json").exists():
        cmsc("verify", "--files-only", "--home", home)
    cmsc(*settle_command(demo_home / "demo-input", home)[3:])
    assert all_published(home, ["preliminary"], ignoring=()) == all_published(demo_home, ["preliminary"], ignoring=())
    assert len(list(home.glob("statements/*/*"))) >= 5


def test_the_demo_gives_what_the_steps_give_without_dagster_and_a_second_run_never_imports_it(tmp_path, demo_home):
    shown = cmsc("demo", "--home", tmp_path).stdout
    assert "days settled" in shown and "periods closed" in shown and "Try next" in shown
    assert all_published(tmp_path, ["preliminary"]) == all_published(demo_home, ["preliminary"])
    assert "settle_days" in (tmp_path / "logs" / "dagster.log").read_text()
    again = cmsc("demo", "--home", tmp_path, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    assert "days unchanged" in again.stdout
    assert "duckdb" in again.stderr and "dagster" not in again.stderr


def test_a_refused_day_exits_1_with_its_reason_and_wrong_usage_exits_2(market):
    market.line("NOBODY", 1, 1, [])
    refused = cmsc("settle", market.write(), "--home", market.home, status=1)
    assert "schedules.csv, line 2, column resource_id: unknown resource NOBODY" in refused.stderr
    assert "days refused" in refused.stdout
    cmsc("settle", market.input, "--from", "1/10/2012", "--home", market.home, status=2)
    cmsc("export", "cmsc_line", "--home", market.home, status=2)


@pytest.mark.long
@needs_shared
def test_every_worked_case_matches_to_the_cent():
    command = [sys.executable, SHARED / "compare.py", *sorted((SHARED / "cases").iterdir())]
    done = subprocess.run(
        command, env=os.environ | {"CMSC": f"{sys.executable} -m cmsc"}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout


@pytest.mark.long
def test_two_settles_at_once_publish_each_day_once(tmp_path, demo_home):
    both = [subprocess.Popen(settle_command(demo_home / "demo-input", tmp_path)) for _ in range(2)]
    assert [process.wait() for process in both] == [0, 0]
    assert_mended_by_a_rerun(tmp_path, demo_home)


@pytest.mark.long
def test_after_kill_9_at_any_moment_a_rerun_equals_a_clean_run(tmp_path, demo_home):
    """CMSC_KILLS=50 tries more moments."""
    started = time.monotonic()
    subprocess.run(settle_command(demo_home / "demo-input", tmp_path / "timed"), check=True)
    whole, moments = time.monotonic() - started, random.Random(1)
    for kill in range(KILLS):
        home = tmp_path / "home"
        with subprocess.Popen(settle_command(demo_home / "demo-input", home)) as process:
            time.sleep(whole * (kill + moments.random()) / KILLS)
            process.kill()
        assert_mended_by_a_rerun(home, demo_home)
        shutil.rmtree(home)


@pytest.mark.parametrize("largest_file", [10_000, pytest.param(300_000, marks=pytest.mark.long)])
def test_a_disk_that_takes_no_more_gives_a_clear_error_and_a_rerun_mends_it(tmp_path, demo_home, largest_file):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file))

    failed = cmsc(*settle_command(demo_home / "demo-input", tmp_path)[3:], status=1, preexec_fn=limit)
    assert "space" in failed.stderr
    assert_mended_by_a_rerun(tmp_path, demo_home)
