"""A user's own settings for dbt, Dagster and DuckDB neither steer nor stop a settlement."""

import os

import pytest

import cmsc as api
from cmsc.defs.instance import open_instance
from cmsc.defs.jobs import DAYS_JOB, settlement
from cmsc.defs.partitions import range_tags
from cmsc.runs.request import Request
from cmsc.store import DAY, Home
from tests.defs.markets import trading
from tests.support import cmsc

pytestmark = pytest.mark.slow

VARIABLES = {
    "DBT_EMPTY": "true",
    "DBT_ENGINE_EMPTY": "true",
    "DBT_TARGET": "dev",
    "DBT_ENGINE_PROFILE": "other",
    "DBT_WRITE_JSON": "false",
    "DBT_PARTIAL_PARSE": "false",
    "DBT_RESOURCE_TYPES": "seed",
    "DAGSTER_HOME": "nowhere",
    "DAGSTER_EVENT_BATCH_SIZE": "many",
    "DAGSTER_GRPC_TIMEOUT_SECONDS": "soon",
    "DAGSTER_DEFAULT_IO_MANAGER_MODULE": "no_such_module",
}


def test_the_command_settles_the_same_amid_the_users_variables_and_files(tmp_path):
    market, user = trading(tmp_path, "2012-10-15"), tmp_path / "user"
    (user / ".dbt").mkdir(parents=True)
    for name in (".dbt/profiles.yml", "profiles.yml", "dbt_project.yml", "dagster.yaml", ".duckdbrc"):
        (user / name).write_text("neither: [YAML nor SQL")
    (user / ".env").write_text("DBT_EMPTY=true")
    surroundings = os.environ | VARIABLES | {"HOME": str(user), "XDG_CACHE_HOME": str(user / "cache")}
    cmsc("settle", market.write(), "--home", market.home, env=surroundings, cwd=user)
    assert market.rows("cmsc_lines", "amount") == ["60.00"]
    assert len(list(user.glob("cache/cmsc/dbt-*/manifest.json"))) == 1


def test_a_notebook_settles_the_same_and_keeps_its_variables(tmp_path, monkeypatch):
    market = trading(tmp_path, "2012-10-15")
    for name, value in VARIABLES.items():
        monkeypatch.setenv(name, value)
    api.settle(market.write(), market.home)
    assert market.rows("cmsc_lines", "amount") == ["60.00"]
    assert VARIABLES.items() <= os.environ.items()


def test_a_job_that_dagster_itself_launches_ignores_dbts_variables(tmp_path, monkeypatch):
    market = trading(tmp_path, "2012-10-15")
    home = Home.open(market.home, create=True)
    Request.of(home, input=market.write()).remember()
    monkeypatch.setenv("DBT_EMPTY", "true")
    with open_instance(home) as instance:
        tags = range_tags(DAY, "preliminary", market.day, market.day)
        settlement(home).resolve_job_def(DAYS_JOB).execute_in_process(instance=instance, tags=tags)
    assert market.rows("cmsc_lines", "amount") == ["60.00"]
