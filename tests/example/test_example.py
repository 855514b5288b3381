import csv
from collections import Counter
from datetime import date

import pytest

from cmsc.example import write_demo, write_example
from cmsc.faults import CmscError
from tests.reference import settle

pytestmark = pytest.mark.slow

DEMO_PERIODS = date(2012, 9, 1), date(2012, 10, 31)


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_a_seed_always_gives_the_same_bytes_and_another_seed_gives_others(tmp_path):
    for name, seed in (("one", 1), ("again", 1), ("other", 2)):
        write_example(tmp_path / name, days=2, size="small", seed=seed)
    assert contents(tmp_path / "one") == contents(tmp_path / "again") != contents(tmp_path / "other")


def test_a_day_is_the_same_whatever_range_it_is_written_in(tmp_path):
    write_example(tmp_path / "two", days=2, size="small", start=date(2012, 9, 30))
    write_example(tmp_path / "one", days=1, size="small", start=date(2012, 10, 1))
    for table in ("meters", "schedules", "offers", "prices"):
        assert rows(tmp_path / "two" / table / "2012-10.csv") == rows(tmp_path / "one" / table / "2012-10.csv")


def test_a_full_size_day_has_750_resources_1500_meters_and_a_quarter_of_its_schedules_constrained(tmp_path):
    write_example(tmp_path, days=1, size="full")
    kinds = Counter(row["kind"] for row in rows(tmp_path / "resources.csv"))
    assert (kinds.total(), kinds["non_dispatchable"]) == (750, 450)
    with (tmp_path / "meters" / "2012-10.csv").open() as file:
        assert len({line.partition(",")[0] for line in file} - {"meter_id"}) == 1500
    schedules = rows(tmp_path / "schedules" / "2012-10.csv")
    assert 0.23 < sum(row["market_mw"] != row["dispatch_mw"] for row in schedules) / len(schedules) < 0.27


def test_a_scaled_market_has_that_many_times_the_resources_and_settles(tmp_path):
    write_example(tmp_path, days=1, size="small", scale=2)
    tables = settle(tmp_path, "final", date(2012, 9, 1), date(2012, 9, 30))
    assert len(rows(tmp_path / "resources.csv")) == 24
    assert len(tables["delivered_energy"]) == 18 * 288  # interties have no meters


def test_a_folder_that_holds_anything_is_refused_and_left_alone(tmp_path):
    (tmp_path / "mine.txt").write_text("mine")
    for target in (tmp_path, tmp_path / "mine.txt", tmp_path / "mine.txt" / "below"):
        with pytest.raises(CmscError, match="folder"):
            write_example(target, days=1, size="small")
    assert [path.name for path in tmp_path.iterdir()] == ["mine.txt"]
    assert contents(tmp_path) == {"mine.txt": b"mine"}


@pytest.mark.parametrize("wrong", [{"days": 0}, {"scale": 0}, {"size": "huge"}, {"days": 10**9}])
def test_impossible_arguments_are_refused_before_anything_is_written(tmp_path, wrong):
    with pytest.raises(CmscError):
        write_example(tmp_path / "market", **{"days": 1, "size": "small"} | wrong)
    assert not list(tmp_path.iterdir())


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    write_demo(folder)
    return {run: settle(folder, run, *DEMO_PERIODS) for run in ("preliminary", "final")}


def test_in_the_demo_every_exclusion_changes_an_amount(demo):
    changed = {
        line["section"]
        for line in demo["preliminary"]["cmsc_lines"]
        if line["section"] and line["amount"] != line["op_market"] - max(line["op_dispatch"], line["op_actual"])
    }
    assert changed == {"3.5.4", "3.5.8", "3.5.1D", "3.5.1B"}


def test_in_the_demo_every_recovery_is_posted(demo):
    lines = demo["preliminary"]["manual_lines"]
    assert {line["kind"] for line in lines} == {"posting", "share", "counterparty", "adjustment"}
    posted = {line["section"] for line in lines if line["kind"] == "posting"}
    assert posted == {"3.5.1A", "3.5.6B", "3.5.6C", "3.5.6D", "3.5.7A", "3.5.9", "3.5.10"}


def test_the_demo_has_an_estimated_gap_and_a_price_limit_that_bites(demo):
    assert sum(row["estimated"] for row in demo["preliminary"]["delivered_energy"]) == 3
    assert any(line["price_limit"] == 0 and line["amount"] for line in demo["preliminary"]["cmsc_lines"])


def test_only_the_demos_final_run_sees_the_meter_correction(demo):
    pairs = zip(demo["preliminary"]["cmsc_lines"], demo["final"]["cmsc_lines"], strict=True)
    changed = {(a["resource_id"], a["trading_date"], a["hour"]) for a, b in pairs if a["amount"] != b["amount"]}
    assert changed == {("OTTER-HYDRO", date(2012, 10, 1), 15)}
