"""Homes that released versions wrote. The archives are synthetic, and are never written again."""

import tarfile
from pathlib import Path

import pytest

from cmsc.store import DAY, Home
from tests.support import cmsc, csv_rows, published, settle_directly

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture
def home(tmp_path):
    with tarfile.open(FIXTURES / "home-format-1.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path / "home"


@pytest.mark.slow
def test_a_home_of_format_1_opens_whole_and_goes_on_settling(home):
    def amounts(*arguments):
        return [row["amount"] for row in csv_rows(cmsc(*arguments, "--home", home).stdout)]

    assert amounts("export", "cmsc_lines", "--run", "preliminary", "--version", 1) == ["60.00"]
    assert amounts("export", "cmsc_lines", "--run", "preliminary") == ["48.00"]
    assert amounts("export", "manual_lines") == ["-2.00", "-36.00", "36.00"]
    assert "-48.00" in amounts("invoice", "2012-10", "--format", "csv")
    assert "$36.00 is paid to P" in cmsc("explain", "G", "2012-10-15", 10, 1, "--home", home).stdout
    assert "computed 6 versions again: all as stored" in cmsc("verify", "--home", home).stdout
    [refusal] = Home.open(home).catalog.refusals(DAY).values()
    assert refusal.faults[0].cause == "unknown resource NOBODY"

    again = settle_directly(home, home / "input", run="final", partial=True)
    assert [plan.label for plan in (*again.days, *again.periods) if plan.settled and not plan.needs_run] == [
        "2012-10-15",
        "2012-10",
    ]


def test_days_that_were_archived_before_the_upgrade_stay_settled_and_can_be_recalculated(home):
    for table in ("prices", "schedules", "offers", "meters", "events"):
        (home / "input" / f"{table}.csv").unlink()
    versions = Home.open(home).catalog.history(DAY)
    assert settle_directly(home, home / "input", run="final", partial=True).ok
    assert Home.open(home).catalog.history(DAY) == versions

    assert settle_directly(home, home / "input", run="recalculated", partial=True).ok
    for table in ("cmsc_lines", "recoveries", "uplift_lines"):
        final, recalculated = (
            [row["amount"] for row in published(home, table, run)] for run in ("final", "recalculated")
        )
        assert final == recalculated != []


@pytest.mark.slow
def test_a_home_of_format_3_opens_whole_and_asks_nothing(tmp_path):
    """It has every charge, a kept adjustment whose file has left, an invoice, a journal and an accepted difference."""
    with tarfile.open(FIXTURES / "home-format-3.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
    home = tmp_path / "home"
    assert "computed 4 versions again: all as stored" in cmsc("verify", "--home", home).stdout
    totals = """select (select sum(amount) from latest.amounts where charge = 'contract') as contract,
        (select sum(amount) from latest.amounts where charge = 'manual') as kept,
        (select sum(debit) from journal) as booked, (select state from differences) as state"""
    assert csv_rows(cmsc("sql", totals, "--format", "csv", "--home", home).stdout) == [
        {"contract": "2400.00", "kept": "5.00", "booked": "198508.62", "state": "accepted"}
    ]
    again = settle_directly(home, home / "input", run="final", partial=True, rules=home / "rules.toml")
    assert again.ok and not any(plan.needs_run for plan in (*again.days, *again.periods))
