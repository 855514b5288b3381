"""A later run on the same rows and rules takes the rows of the run before."""

import pytest

from cmsc.runs.verification import recomputed_differences
from cmsc.store import DAY, Home
from tests.support import published


def final_of(market):
    home = Home.open(market.home)
    [version] = home.catalog.select(DAY, "final")
    assert recomputed_differences(home, [version]) == []
    return version


@pytest.fixture
def plant(market):
    market.resource("G", "generator", mw=60, fuel="gas")
    market.line("G", 120, 60, [(28, 100)])
    market.settle(allow=["beyond-curve"], allow_gaps=True)
    return market


def test_an_unchanged_day_is_copied_with_its_warnings_and_verifies(plant):
    plant.settle(run="final", allow_gaps=True)
    final, [preliminary] = final_of(plant), Home.open(plant.home).catalog.select(DAY, "preliminary")
    assert final.summary.copied_from == "preliminary"
    assert final.warnings == preliminary.warnings != []
    for table in ("cmsc_lines", "uplift_lines", "delivered_energy"):
        rows = published(plant.home, table, "final")
        assert [row | {"run": "preliminary"} for row in rows] == published(plant.home, table, "preliminary") != []


@pytest.mark.slow
@pytest.mark.parametrize("change", ["fuel", "price", "force"])
def test_a_day_that_could_come_out_otherwise_is_computed(plant, change):
    if change == "fuel":
        plant.tables["resources"][-1]["fuel"] = "coal"
    elif change == "price":
        plant.add("prices", hour=10, zone="ONZN", product="energy", price=52, received="2012-11-05")
    plant.settle(run="final", allow_gaps=True, force=change == "force")
    assert final_of(plant).summary.copied_from is None
    assert plant.rows("cmsc_lines", "amount", run="final") == ["80.00" if change == "price" else "40.00"]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "copied_from"), [("events.csv", "preliminary"), ("events_october.csv", None)])
def test_a_day_with_a_case_is_copied_unless_the_file_that_it_cites_has_moved(market, name, copied_from):
    market.resource("G", "generator", mw=60)
    market.line("G", 100, 60, [(28, 100)])
    market.event("G", "safety_or_law")
    market.settle()
    (market.input / "events.csv").rename(market.input / name)
    del market.tables["events"]
    market.settle(run="final")
    assert final_of(market).summary.copied_from == copied_from
    assert market.rows("case_events", "file", "line", run="final") == [(name, "2")]
