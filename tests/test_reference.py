"""The reference is only worth comparing with if it gets the worked cases right itself."""

import csv
import json
from collections import Counter
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from tests.reference import Refused, settle
from tests.reference.dates import run_date
from tests.reference.random_market import ERAS, write_random_market
from tests.reference.recoveries import REDISTRIBUTED_UNDER

CASES = Path(__file__).resolve().parents[2] / "shared" / "cases"
SYNTHETIC_CASES = (
    "corrections-2013",
    "dmp-examples",
    "every-rule-2012",
    "interties-2015",
    "negative-offers-2004",
    "two-days-2011",
)


@pytest.mark.skipif(not CASES.is_dir(), reason="the worked cases are not beside this checkout")
@pytest.mark.parametrize("name", SYNTHETIC_CASES)
@pytest.mark.slow
def test_the_reference_gives_every_cent_of_a_worked_case(name):
    plan = json.loads((CASES / name / "case.json").read_text())
    first, last = (date.fromisoformat(plan["args"][plan["args"].index(flag) + 1]) for flag in ("--from", "--to"))
    for run in plan["runs"]:
        tables = settle(CASES / name / "input", run, first, last)
        paths = list((CASES / name / "expected" / run).glob("*.csv"))
        assert paths
        for path in paths:
            columns, *expected = csv.reader(path.read_text().splitlines())
            got = [[row[column] for column in columns] for row in tables[path.stem]]
            assert Counter(map(as_text, got)) == Counter(map(tuple, expected)), path


def as_text(cells):
    return tuple("" if cell is None else f"{cell:f}" if isinstance(cell, Decimal) else str(cell) for cell in cells)


@pytest.mark.parametrize(
    ("day", "published"), [(date(2015, 12, 11), date(2015, 12, 29)), (date(2015, 12, 31), date(2016, 1, 15))]
)
def test_preliminary_runs_fall_on_the_dates_that_the_operator_published(day, published):
    assert run_date("preliminary", day) == published


@pytest.mark.slow
def test_random_markets_settle_in_every_era_and_between_them_meet_every_rule(tmp_path):
    sections = set()
    for seed in range(len(ERAS)):
        first, last = write_random_market(tmp_path / str(seed), seed)
        tables = settle(tmp_path / str(seed), "final", first, last)
        sections |= {row["section"] for row in tables["cmsc_lines"] + tables["manual_lines"]}
        assert sum(row["amount"] for row in tables["cmsc_lines"] + tables["uplift_lines"]) == 0
    assert sections >= {"3.5.4", "3.5.8", "3.5.1D", "3.5.1B", *REDISTRIBUTED_UNDER}


def test_a_random_market_with_long_gaps_settles_only_if_they_are_allowed(tmp_path):
    first, last = write_random_market(tmp_path, 1, long_gaps=True)
    with pytest.raises(Refused, match="lacks a reading in hour 16"):
        settle(tmp_path, "preliminary", first, last)
    energy = settle(tmp_path, "preliminary", first, last, allow_gaps=True)["delivered_energy"]
    by_hour = Counter(row["hour"] for row in energy)
    assert by_hour[16] == by_hour[17] < by_hour[18]
