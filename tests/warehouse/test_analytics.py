"""The analytics as Dagster and dbt build them."""

import shutil

import dagster as dg
import duckdb
import pytest

from cmsc.defs.assemble import assemble
from cmsc.defs.assets.analytics import analytics_sensor
from cmsc.defs.instance import open_instance
from cmsc.reports.screens import screened
from cmsc.store import Home
from cmsc.warehouse.analytics.starter import write_starter
from tests.support import all_published, cmsc, published
from tests.warehouse.test_warehouse import ask

pytestmark = pytest.mark.slow

ODD_NAMES = ("dear_hours(1)", "coûts", "couts", "dear-hours", "dear_hours", "費用")
DEAREST = """select lines.resource_id, sum(lines.amount) as amount
from {{ source('latest', 'cmsc_lines') }} as lines
semi join (from {{ source('inputs', 'offers') }} where price >= 95) using (resource_id, trading_date, hour, product)
group by all"""


@pytest.fixture(scope="module")
def built(demo_home, tmp_path_factory):
    """The starter project with more models. One cannot run, and some have names that Dagster does not take."""
    home = shutil.copytree(demo_home, tmp_path_factory.mktemp("analytics") / "home")
    write_starter(home)
    (home / "analytics" / "models" / "dearest.sql").write_text(DEAREST)
    (home / "analytics" / "models" / "mistyped.sql").write_text("select amuont from {{ ref('dearest') }}")
    (home / "analytics" / "tests").mkdir()
    (home / "analytics" / "tests" / "none-is-dear.sql").write_text("from {{ ref('cmsc_beside_offers') }} limit 2")
    for name in ODD_NAMES:
        (home / "analytics" / "models" / f"{name}.sql").write_text("from {{ ref('dearest') }}")
    return home, cmsc("analytics", "--home", home, status=1)


def answer(home, query):
    with duckdb.connect(home / "analytics.duckdb", read_only=True) as con:
        return con.execute(query).fetchall()


def test_a_users_model_is_built_and_is_in_the_asset_graph(built):
    home, _ = built
    assert "BIRCH-GAS1" in dict(answer(home, "from custom.dearest"))
    assert answer(home, "select count(*) > 0 from custom.cmsc_beside_offers") == [(True,)]
    graph = assemble(Home.open(home)).resolve_asset_graph()
    parents = graph.get(dg.AssetKey(["custom", "dearest"])).parent_keys
    assert {dg.AssetKey("cmsc_lines"), dg.AssetKey("stg_offers")} <= parents
    assert dg.AssetKey("screens") in dg.AssetSelection.assets("cmsc_lines").downstream().resolve(graph)


def test_a_model_of_any_name_is_built_and_has_an_asset_of_its_own(built):
    home, done = built
    for name in ODD_NAMES:
        assert sorted(answer(home, f'from custom."{name}"')) == sorted(answer(home, "from custom.dearest"))
    definitions = assemble(Home.open(home))
    dg.Definitions.validate_loadable(definitions)
    children = definitions.resolve_asset_graph().get(dg.AssetKey(["custom", "dearest"])).child_keys
    names = {"dear_hours_1_", "couts", "couts_", "dear-hours", "dear_hours_", "_"}
    assert {key.path[-1] for key in children} == {*names, "mistyped"}
    assert all(f"custom/{name}" in done.stdout for name in names)


def test_a_model_that_fails_shows_its_error_and_stops_nothing_else(built, demo_home):
    home, done = built
    assert "mistyped" in done.stderr
    assert "amuont" in done.stderr
    assert "custom/dearest" in done.stdout
    assert all_published(home) == all_published(demo_home)


def test_a_test_that_fails_is_a_red_check_of_its_model(built):
    check = dg.AssetCheckKey(dg.AssetKey(["custom", "cmsc_beside_offers"]), "none_is_dear")
    with open_instance(Home.open(built[0])) as instance:
        evaluation = instance.get_latest_asset_check_evaluation_record(check).evaluation
    assert (evaluation.passed, evaluation.metadata["bad rows"].value) == (False, 2)


def test_dbt_finds_what_the_screen_command_does(built, demo_copy):
    home, _ = built
    findings = screened(Home.open(demo_copy)).findings
    assert len(findings) >= 3
    assert ask(home, "from mine.screens order by at_risk desc") == findings
    assert answer(home, "from screens order by at_risk desc") == findings


@pytest.mark.parametrize("by", ["resource", "participant", "fuel"])
def test_each_total_is_that_of_the_latest_lines(built, by):
    home, _ = built
    paid = sum(line["amount"] for line in published(home, "cmsc_lines"))
    held = sum(row["amount"] for row in published(home, "recoveries") if row["treatment"] == "case")
    for span in ("daily", "monthly"):
        assert answer(home, f"select sum(amount), sum(held_for_cases) from {span}_by_{by}") == [(paid, held)]


@pytest.mark.parametrize(
    ("file", "text", "named"),
    [
        ("models/lost.sql", "from {{ ref('nowhere') }}", "nowhere"),
        ("dbt_project.yml", "name: [", "dbt_project.yml"),
        ("models/me.sql", "select 1 as n -- {{ ref('me') }}", "refers to itself: models/me.sql"),
    ],
)
def test_a_project_that_dbt_cannot_read_is_one_asset_with_the_error(demo_copy, file, text, named):
    write_starter(demo_copy)
    (demo_copy / "analytics" / file).write_text(text)
    definitions = assemble(Home.open(demo_copy))
    assert named in definitions.resolve_asset_graph().get(dg.AssetKey(["custom", "project"])).description
    dg.Definitions.validate_loadable(definitions)


def test_the_sensor_asks_once_for_each_change_and_again_after_a_failure(demo_copy):
    (demo_copy / "cmsc.toml").write_text("quiet_seconds = 0")
    sensor, instance = analytics_sensor(Home.open(demo_copy)), dg.DagsterInstance.ephemeral()

    def tick(cursor):
        with dg.build_sensor_context(instance, cursor) as context:
            return sensor(context)

    first = tick(None)
    assert len(first.run_requests) == 1
    assert not tick(first.cursor).run_requests
    instance.add_run(dg.DagsterRun("build_analytics", status=dg.DagsterRunStatus.FAILURE))
    again = tick(first.cursor)
    assert len(again.run_requests) == 1 and not tick(again.cursor).run_requests
    write_starter(demo_copy)
    assert len(tick(again.cursor).run_requests) == 1
