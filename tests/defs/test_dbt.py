"""dbt itself, on the demo: through `cmsc dbt`, and as plain `dbt` in a checkout."""

import json
import os
import shutil
import signal
import subprocess
import sys

import duckdb
import pytest

from cmsc.defs.dbt.command import DBT, PROJECT
from cmsc.engine.models import models_in
from cmsc.runs.stages import MART_FOLDERS, STAGING_FOLDERS
from tests.servers import TOKENS, announced, chromium, free_port, needs_chromium
from tests.support import cmsc, published

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def built(demo_home, tmp_path_factory):
    home = shutil.copytree(demo_home, tmp_path_factory.mktemp("dbt") / "home")
    assert "Completed successfully" in cmsc("dbt", "--run", "preliminary", "--home", home, "--", "build").stdout
    return home


def test_dbt_build_passes_every_model_and_test_and_gives_the_rows_that_were_published(built):
    results = json.loads((built / "dbt" / "target" / "run_results.json").read_text())["results"]
    assert {result["unique_id"].partition(".")[0] for result in results} == {"model", "test", "unit_test"}
    assert {result["status"] for result in results} == {"success", "pass"}
    with duckdb.connect(built / "dbt" / "cmsc.duckdb", read_only=True) as con:
        made = con.execute("select count(*), sum(injected_mwh) from delivered_energy").fetchone()
    rows = published(built, "delivered_energy", "preliminary")
    assert rows and made == (len(rows), sum(row["injected_mwh"] for row in rows))


def test_dbt_docs_have_every_model_and_source_in_their_catalog(built):
    cmsc("dbt", "--run", "preliminary", "--home", built, "--", "docs", "generate")
    catalog = json.loads((built / "dbt" / "target" / "catalog.json").read_text())
    described = {name for name, node in (catalog["nodes"] | catalog["sources"]).items() if node["columns"]}
    assert {f"model.cmsc.{name}" for name in models_in(*STAGING_FOLDERS, *MART_FOLDERS)} <= described
    assert {"source.cmsc.inputs.meters", "source.cmsc.batch.rules"} <= described


@needs_chromium
def test_dbts_docs_are_served_behind_the_door(built):
    arguments = ["dbt", "--run", "preliminary", "--home", built, "--", "docs", "serve", f"--port={free_port()}"]
    with subprocess.Popen([sys.executable, "-m", "cmsc", *arguments], stdout=subprocess.PIPE, text=True) as server:
        try:
            address = announced(server.stdout.readline())
            with chromium() as browser:
                page = browser.new_page()
                assert [page.goto(f"{address}/{path}").status for path in ("", "catalog.json")] == [401, 401]
                page.goto(f"{address}/?token={TOKENS[address]}#!/model/model.cmsc.delivered_energy")
                page.get_by_text("injected_mwh").first.wait_for(timeout=120_000)
        finally:
            server.send_signal(signal.SIGINT)
    assert server.returncode == 0
    assert "only on 127.0.0.1" in cmsc(*arguments, "--host", "desk", status=2).stderr


@pytest.mark.long
def test_plain_dbt_in_a_checkout_builds_on_that_file(built, tmp_path):
    project = shutil.copytree(PROJECT, tmp_path / "dbt_project")
    database = shutil.copy(built / "dbt" / "cmsc.duckdb", tmp_path)
    settings = os.environ | {"CMSC_DATABASE": str(database)}
    command = [*DBT, "build", "--select", "+conversion_factors"]
    done = subprocess.run(command, cwd=project, env=settings, capture_output=True, text=True)
    assert done.returncode == 0 and "OK created sql table model main.conversion_factors" in done.stdout


def test_a_range_without_days_is_refused(built):
    assert (
        "no day in that range" in cmsc("dbt", "--from", "2015-01-01", "--home", built, "--", "build", status=1).stderr
    )
