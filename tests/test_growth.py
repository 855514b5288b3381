"""A maintainer adds a charge and a published column to a copy of the source, and changes nothing else."""

import os
import shutil
import subprocess
import sys
import tarfile

import pytest

from tests.support import ROOT, Market, cmsc, csv_rows

pytestmark = pytest.mark.slow

DECLARATION = """    Charge(
        "levy",
        "made-up levy",
        (ChargeType("charge_type_levy", "Made-up levy", Grain.INTERVAL),),
        "A dollar is charged for each MWh injected in hour 10.",
        reads=("delivered_energy.injected_mwh", "delivered_energy.estimated"),
    ),
"""
QUERY = """select resource_id, trading_date, hour, "interval", charge_type_levy as charge_type,
    injected_mwh as quantity, -1 as price
from delivered_energy inner join batch.rules using (trading_date) where hour = 10"""
ENTRIES = """
[levy_charge]
section = "statements"
about = "Whether the levy is charged."
type = "flag"
from.2002-05-01 = true

[charge_type_levy]
section = "statements"
about = "The levy."
type = "whole"
absent = 7001
from.2002-05-01 = 7001
"""
GRAPH = """
import sys, dagster
from cmsc.defs.assemble import assemble
from cmsc.store import Home
node = assemble(Home.open(sys.argv[1])).resolve_asset_graph().get(dagster.AssetKey("charge_lines"))
print(node.description, node.metadata["dagster/column_lineage"].deps_by_column["amount"])
"""


def insert(path, before, text):
    source = path.read_text()
    assert source.count(before) == 1
    path.write_text(source.replace(before, text + before))


@pytest.fixture(scope="module")
def grown(tmp_path_factory):
    """The environment in which commands run the changed source."""
    root = tmp_path_factory.mktemp("grown")
    package = shutil.copytree(ROOT / "orchestration" / "cmsc", root / "orchestration" / "cmsc")
    for name in ("dbt_project", "sql_udfs"):
        (root / name).symlink_to(ROOT / name)
    insert(package / "settlement/charges/__init__.py", '    Charge(\n        "reserve",', DECLARATION)
    (package / "settlement/charges/levy.sql").write_text(QUERY)
    insert(package / "rulebook/rules.toml", "\n[tax_rate]", ENTRIES)

    column = '            OutputColumn("side", SMALL, "1 for one who sells.", default=0),\n'
    insert(package / "store/tables.py", '            OutputColumn("fuel", TEXT', column)
    return {"env": os.environ | {"PYTHONPATH": str(root / "orchestration")}}


def test_a_new_charge_and_column_reach_everything_that_shows_money(grown, tmp_path):
    market = Market(tmp_path)
    market.resource("G", "generator", mw=60)
    market.line("G", 120, 60, [(28, 200)])
    market.settle(allow_gaps=True)

    def run(*arguments, status=0):
        return cmsc(*arguments, "--home", market.home, status=status, **grown).stdout

    assert {row["side"] for row in csv_rows(run("export", "cmsc_lines"))} == {"0"}
    run(
        "settle",
        market.input,
        "--run",
        "final",
        "--from",
        "2012-10-01",
        "--to",
        "2012-10-31",
        "--partial",
        "--allow-gaps",
    )
    assert {row["side"] for row in csv_rows(run("export", "cmsc_lines"))} == {"1"}
    assert "all as stored" in run("verify")

    statement = run("statement", "P", market.day)
    assert "SC|7001|15-OCT-2012|-60.00|" in statement
    assert ("7001", "-60.00") in {
        (it["charge_type"], it["amount"]) for it in csv_rows(run("invoice", "2012-10", "--format", "csv"))
    }
    assert ("7001", "60.00") in {
        (it["charge_type"], it["debit"]) for it in csv_rows(run("journal", "2012-10", "--format", "csv"))
    }
    changes = csv_rows(run("diff", "--format", "csv", status=1))
    assert [(row["kind"], row["change"], row["cause"]) for row in changes] == [("levy", "-5.00", "rule")] * 12
    assert "A dollar is charged for each MWh" in run("explain", "G", market.day, 10)

    (theirs := tmp_path / "theirs.txt").write_text(
        statement.replace("|10|3|-5.00|", "|10|3|-6.00|").replace("SC|", "XX|")
    )
    differences = csv_rows(run("reconcile", theirs, "--format", "csv", status=1))
    assert [(row["charge_type"], row["difference"]) for row in differences] == [("7001", "-1.00")]

    graph = subprocess.check_output([sys.executable, "-c", GRAPH, market.home], text=True, **grown)
    assert "made-up levy" in graph and "estimated" in graph


def test_a_released_home_still_verifies_and_is_extracted(grown, tmp_path):
    with tarfile.open(ROOT / "tests" / "fixtures" / "home-format-2.tar.gz") as archive:
        archive.extractall(tmp_path / "old", filter="data")
    home = next((tmp_path / "old").rglob("format.json")).parent
    assert "all as stored" in cmsc("verify", "--home", home, **grown).stdout
    assert "latest.charge_lines" in cmsc("extract", tmp_path / "out", "--home", home, **grown).stdout
