"""The Dagster definitions and the dbt project."""

import json
from datetime import date
from pathlib import Path

import dagster as dg
import pytest

from cmsc.defs.advice import for_the_ui
from cmsc.defs.assemble import assemble
from cmsc.defs.automation.schedules import run_schedule
from cmsc.defs.automation.sensors import input_sensor, period_sensor
from cmsc.defs.dbt import runner as dbt_runner
from cmsc.defs.dbt.project import manifest_json
from cmsc.defs.partitions import Partitions, launched, range_tags, tags_in_words
from cmsc.defs.tags import SETTLES_TAG, WHY_TAG
from cmsc.engine.models import model, models_in
from cmsc.faults import BrokenInvariant
from cmsc.ingest.snapshot import Snapshot
from cmsc.rulebook import Rulebook
from cmsc.runs import stages
from cmsc.runs.batch import open_batch
from cmsc.runs.stages import MART_FOLDERS, STAGING_FOLDERS
from cmsc.runs.stored import BatchInputs
from cmsc.store import DAY, Home

pytestmark = pytest.mark.slow

SCHEMA, LINEAGE = "dagster/column_schema", "dagster/column_lineage"


@pytest.fixture(scope="module")
def definitions(tmp_path_factory):
    return assemble(Home.open(tmp_path_factory.mktemp("home"), create=True))


@pytest.fixture(scope="module")
def graph(definitions):
    dg.Definitions.validate_loadable(definitions)
    return definitions.resolve_asset_graph()


@pytest.fixture(scope="module")
def empty_batch(tmp_path_factory):
    with open_batch(BatchInputs(Snapshot(()), Rulebook.load(), []), work=tmp_path_factory.mktemp("work")) as batch:
        stages.stage(batch)
        stages.totalize(batch)
        yield batch


def test_the_graph_runs_unbroken_from_the_files_to_the_periods_lines(graph):
    reached, waiting = set(), [dg.AssetKey("manual_lines")]
    while waiting:
        reached.add(key := waiting.pop())
        waiting += graph.get(key).parent_keys - reached
    path = ["input_files", "inputs/meters", "stg_meters", "delivered_energy", "cmsc_lines", "recoveries"]
    assert set(path) <= {key.to_user_string() for key in reached}


def test_every_asset_has_a_group_a_description_and_columns_and_its_lineage_names_real_columns(graph):
    columns = {node.key: {column.name for column in node.metadata[SCHEMA].columns} for node in graph.asset_nodes}
    for node in graph.asset_nodes:
        assert node.description and node.group_name != "default" and columns[node.key], node.key
    for name in (*models_in("marts"), "cmsc_lines", "recoveries", "uplift_lines", "manual_lines"):
        for column, sources in graph.get(dg.AssetKey(name)).metadata[LINEAGE].deps_by_column.items():
            assert column in columns[dg.AssetKey(name)]
            assert all(source.column_name in columns[source.asset_key] for source in sources), (name, column)


def test_no_launchable_asset_without_partitions_feeds_a_partitioned_one(graph):
    """A backfill would map it onto every partition since 2002, and stall."""
    for node in graph.asset_nodes:
        if node.is_materializable and not node.is_partitioned:
            assert not any(graph.get(child).is_partitioned for child in node.child_keys), node.key


def test_a_period_depends_on_all_of_its_days_in_its_own_run(graph):
    partitions = Partitions()
    month = partitions.periods.subset_with_partition_keys(["2012-02-01|final"])
    mapping = graph.get_partition_mapping(dg.AssetKey("manual_lines"), dg.AssetKey("recoveries"))
    days = mapping.get_upstream_mapped_partitions_result_for_partitions(month, partitions.periods, partitions.days)
    assert sorted(days.partitions_subset.get_partition_keys()) == [f"2012-02-{day:02}|final" for day in range(1, 30)]


def test_a_range_of_partitions_may_span_runs_as_well_as_days():
    tags = {
        f"dagster/asset_partition_range_{end}": f"2012-10-01|{run}"
        for end, run in (("start", "preliminary"), ("end", "final"))
    }
    assert {run: len(days) for run, days in launched(tags).items()} == {"preliminary": 1, "final": 1}


def test_every_model_and_column_is_described_and_dbt_sees_the_same_parents(empty_batch):
    nodes = {node["name"]: node for node in manifest_json()["nodes"].values()}
    for name in models_in(*STAGING_FOLDERS, *MART_FOLDERS):
        built = [column for column, *_ in empty_batch.con.execute(f"describe {name}").fetchall()]
        assert nodes[name]["description"]
        assert [column["name"] for column in nodes[name]["columns"].values() if column["description"]] == built
        assert {ref["name"] for ref in nodes[name]["refs"]} == set(model(name).parents)


def test_the_dbt_unit_tests_pass(empty_batch):
    select = ["test", "--select", *(f"test_type:unit,{folder}" for folder in MART_FOLDERS)]
    results = dbt_runner.invoke(select, empty_batch.folder, empty_batch.folder)
    assert len(results) >= 4
    assert [(result.node.name, result.message) for result in results if result.status != "pass"] == []


def test_the_dbt_tests_fail_on_rows_that_no_model_may_make(tmp_path):
    with open_batch(BatchInputs(Snapshot(()), Rulebook.load(), []), work=tmp_path) as batch:
        stages.stage(batch)
        stages.totalize(batch)
        batch.con.execute("insert into delivered_energy select 'G', '2012-10-01', 1, 1, 1, 1, false from range(2)")
        select = ["test", "--select", "test_type:generic,delivered_energy"]
        results = dbt_runner.invoke(select, batch.folder, batch.folder)
    failed = {result.node.name for result in results if result.status == "fail"}
    assert failed == {"one_quantity_an_interval", "energy_flows_one_way"}


def test_dbt_refuses_a_mart_that_breaks_its_contract(tmp_path):
    with open_batch(BatchInputs(Snapshot(()), Rulebook.load(), []), work=tmp_path) as batch:
        stages.stage(batch)
        stages.totalize(batch)
        batch.con.execute("drop table delivered_energy; create or replace macro rounded_mwh(kwh) as kwh / 1000")
        with pytest.raises(BrokenInvariant, match="enforced contract"):
            dbt_runner.invoke(["run", "--select", "delivered_energy"], batch.folder, batch.folder)


def test_every_name_of_the_first_release_is_still_there(definitions, graph):
    released = json.loads(Path(__file__).with_name("released_names.json").read_text())
    repository = definitions.get_repository_def()
    names = {
        "assets": [key.to_user_string() for key in graph.get_all_asset_keys()],
        "checks": [key.to_user_string() for key in graph.asset_check_keys],
        "jobs": repository.job_names,
        "schedules": [schedule.name for schedule in repository.schedule_defs],
        "sensors": [sensor.name for sensor in repository.sensor_defs],
    }
    assert {kind: set(released[kind]) - set(now) for kind, now in names.items()} == {kind: set() for kind in released}


def test_the_schedules_and_sensors_start_by_themselves_only_in_a_home_that_names_its_input(tmp_path):
    def running(home):
        automation = (run_schedule(home, "final"), input_sensor(home), period_sensor(home))
        return {it.default_status.value for it in automation}

    assert running(Home.open(tmp_path, create=True)) == {"STOPPED"}
    (tmp_path / "cmsc.toml").write_text('input = "input"')
    assert running(Home.open(tmp_path)) == {"RUNNING"}


def test_every_link_from_a_published_column_leads_on_to_an_input(graph):
    def sources(key, column):
        lineage = graph.get(key).metadata.get(LINEAGE)
        return {(it.asset_key, it.column_name) for it in (lineage.deps_by_column.get(column, ()) if lineage else ())}

    linked = [node for node in graph.asset_nodes if LINEAGE in node.metadata]
    reached = {
        it for node in linked for column in node.metadata[SCHEMA].columns for it in sources(node.key, column.name)
    }
    ends = {(key.to_user_string(), column) for key, column in reached if not sources(key, column)}
    assert {end for end in ends if not end[0].startswith(("inputs/", "input_files", "batch/"))} == set()
    assert all(column in [it.name for it in graph.get(key).metadata[SCHEMA].columns] for key, column in reached)


def test_a_run_launched_by_hand_is_tagged_with_what_it_settles():
    days = dg.DagsterRun("__ASSET_JOB", tags=range_tags(DAY, "final", date(2012, 9, 30), date(2012, 10, 2)))
    assert tags_in_words(days)[SETTLES_TAG] == "2012-09-30 to 2012-10-02, final"
    reason = {"resources": {"work": {"config": {"reason": "Ticket 7"}}}}
    month = dg.DagsterRun("close_periods", run_config=reason, tags={"dagster/partition": "2012-10-01|final"})
    assert tags_in_words(month) == {SETTLES_TAG: "2012-10, final", WHY_TAG: "Ticket 7"}


def test_advice_in_the_ui_names_no_flag_but_those_of_commands_that_it_lacks():
    advice = (
        "Give `cmsc lock --undo`, and run `cmsc settle INPUT --from 2012-10-01 --to 2012-10-31 --run final --partial`."
    )
    assert for_the_ui(advice) == (
        "Give `cmsc lock --undo`, and run the partitions `[2012-10-01...2012-10-31]` of the run `final`, "
        "with the Launchpad's `partial`."
    )
    assert for_the_ui(advice.replace("--partial", "--partial --rules '/our rules.toml'")) == for_the_ui(advice)
    assert "with their own rules file" in for_the_ui(advice.replace("--partial", "--rules FILE"))
