"""`location_id`: the operator's name for a resource, in its data files and in the statements that we write."""

import pytest

from cmsc.faults import listed
from cmsc.store import DAY as OF_DAY
from cmsc.store import Home
from tests.billing.records import picked, run, statement
from tests.ingest.test_operator_files import DAY, PRELIMINARY, curve, data_file, schedule
from tests.support import csv_rows, published, settle_directly

pytestmark = pytest.mark.slow


def test_a_data_file_is_settled_by_location_and_a_change_of_names_is_asked_about(tmp_path):
    home, folder = tmp_path / "home", tmp_path / "input"
    folder.mkdir()
    (folder / PRELIMINARY).write_text(data_file(schedule("M", 200), schedule("D", 60), curve(100, 20, 200, 30)))

    def settle(east, west, **options):
        rows = f"EAST,P1,import,ONZN,{east}\nWEST,P1,import,ONZN,{west}\n"
        (folder / "resources.csv").write_text(f"resource_id,participant_id,kind,zone,location_id\n{rows}")
        return settle_directly(home, folder, DAY, DAY, **options)

    def paid():
        return {line["resource_id"] for line in published(home, "cmsc_lines")}

    assert settle("G1", "G2").ok and paid() == {"EAST"}
    assert set(picked(statement(home, "P1", DAY), 8)) == {("G1",)}
    seen = run(home, "sql", "select distinct resource_id from inputs.schedules", "--format=csv").stdout
    assert csv_rows(seen) == [{"resource_id": "EAST"}]
    assert not settle("G2", "G1").ok and paid() == {"EAST"}
    run(home, "files", "accept")
    assert settle("G2", "G1").ok and paid() == {"WEST"}
    assert run(home, "verify").exit_code == 0


def test_naming_a_settled_resource_makes_no_version_and_a_name_given_twice_refuses_the_day(market):
    for name in ("EAST", "WEST"):
        market.resource(name, "import")
        market.line(name, 12, 0, [(28, 12)])
    _, east, west = market.tables["resources"]
    market.settle()
    versions = Home.open(market.home).catalog.history(OF_DAY)
    east["location_id"] = "000123"
    market.settle()
    assert Home.open(market.home).catalog.history(OF_DAY) == versions
    assert picked(statement(market.home, "P"), 8) == [("000123",), ("WEST",)]
    for twice, location in (("000123", "000123"), ("", "WEST")):
        east["location_id"], west["location_id"] = location, twice
        outcome = settle_directly(market.home, market.write(), market.day, market.day)
        [fault] = listed(outcome.faults)
        assert "resources.csv, line" in fault and f"location {location} stands for EAST and WEST" in fault
