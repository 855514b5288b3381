import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import pytest

from cmsc.billing.invoices import invoice_of, issue_invoice
from cmsc.faults import CmscError
from cmsc.rulebook import Period
from cmsc.store import Home
from tests.billing.records import DAY, LAST_DAY, lines, run, statement, summed
from tests.support import csv_rows, published, settle_directly

OCTOBER, NOVEMBER, DECEMBER = (Period(2012, month) for month in (10, 11, 12))


@pytest.fixture
def home(stages, tmp_path):
    """After October's preliminary run."""
    return Home.open(shutil.copytree(stages["preliminary"], tmp_path / "home"))


def settle(home, stages, period, run="preliminary"):
    folder = stages["final"].parent / "input"
    assert settle_directly(home.path, folder, period.first, period.last, run=run, partial=True).ok


def shown(home, period, participant="P"):
    found = [line for line in invoice_of(home, period).lines if line.participant_id == participant]
    return [(line.kind, line.for_period, line.charge_type, str(line.amount), str(line.tax)) for line in found]


def invoiced(home, periods, column):
    found = [line for period in periods for line in invoice_of(home, period).lines]
    return summed(((line.participant_id, line.charge_type), getattr(line, column)) for line in found)


def latest_runs(home):
    rows = [row for table in ("cmsc_lines", "uplift_lines", "manual_lines") for row in published(home.path, table)]
    return summed(((row["participant_id"], row["charge_type"]), row["amount"]) for row in rows)


@pytest.mark.slow
def test_an_issued_invoice_never_changes_and_all_together_equal_the_latest_runs(home, stages):
    october = [("current", "2012-10", 105, "400.00", "52.00"), ("current", "2012-10", 8101, "70.00", "9.10")]
    assert issue_invoice(home, OCTOBER)
    for period, later_run, change in (
        (NOVEMBER, "final", ("-140.00", "-18.20")),
        (DECEMBER, "recalculated", ("-70.00", "-9.10")),
    ):
        settle(home, stages, OCTOBER, later_run)
        assert "goes on the next invoice" in invoice_of(home, OCTOBER).warnings[0]
        settle(home, stages, period)
        assert issue_invoice(home, period)
        assert shown(home, period) == [("prior-period", "2012-10", 105, *change)]

    assert not issue_invoice(home, OCTOBER)
    assert shown(home, OCTOBER) == october and invoice_of(home, OCTOBER).warnings == []
    assert invoiced(home, (OCTOBER, NOVEMBER, DECEMBER), "amount") == latest_runs(home)
    stated = [(who, f) for who in "PT" for day in (DAY, LAST_DAY) for f in lines(statement(home.path, who, day))]
    assert invoiced(home, (OCTOBER, NOVEMBER, DECEMBER), "tax") == summed(
        ((who, int(f[2])), f[35]) for who, f in stated
    )


def test_a_period_may_be_invoiced_out_of_order_and_is_then_counted_once(home, stages):
    settle(home, stages, NOVEMBER)
    issue_invoice(home, NOVEMBER)
    assert "no invoice has been issued for 2012-10" in invoice_of(home, NOVEMBER).warnings[0]
    issue_invoice(home, OCTOBER)
    assert invoice_of(home, OCTOBER).issued.number == 2
    assert invoiced(home, (OCTOBER, NOVEMBER), "amount") == latest_runs(home)


def test_invoices_issued_at_once_carry_a_correction_once(home, stages):
    issue_invoice(home, OCTOBER)
    for period, later_run in ((OCTOBER, "final"), (NOVEMBER, "preliminary"), (DECEMBER, "preliminary")):
        settle(home, stages, period, later_run)
    with ThreadPoolExecutor(3) as pool:
        issued = list(pool.map(lambda period: issue_invoice(home, period), (NOVEMBER, DECEMBER, DECEMBER)))
    assert sorted(issued, key=str) == ["2012-11", "2012-12", None]
    assert invoiced(home, (OCTOBER, NOVEMBER, DECEMBER), "amount") == latest_runs(home)
    assert {int(folder.name) for folder in home.published.glob("*/")} == set(home.catalog.publications())


def test_an_open_period_has_a_draft_and_cannot_be_issued(stages, tmp_path):
    settle_directly(tmp_path, stages["final"].parent / "input", DAY, DAY)
    home = Home.open(tmp_path)
    assert shown(home, OCTOBER) == [("current", "2012-10", 105, "400.00", "52.00")]
    assert "2012-10 is not closed" in invoice_of(home, OCTOBER).warnings[0]
    with pytest.raises(CmscError, match=r"cannot be issued.*--from 2012-10-01 --to 2012-10-31"):
        issue_invoice(home, OCTOBER)
    with pytest.raises(CmscError, match="No day of 2012-11 is settled"):
        invoice_of(home, NOVEMBER)


def test_an_invoice_that_was_altered_on_disk_is_refused(home):
    issue_invoice(home, OCTOBER)
    [path] = home.published.glob("*/invoice_lines.parquet")
    path.write_bytes(path.read_bytes() + b" ")
    with pytest.raises(CmscError, match=r"invoice_lines\.parquet does not match its hash"):
        invoice_of(home, OCTOBER)


def test_the_command_shows_a_draft_until_it_is_told_to_issue(home, tmp_path):
    draft = run(home.path, "invoice", OCTOBER, "--participant", "P").stdout
    assert "a draft" in draft and draft.split()[-4:] == ["total", "470.00", "61.10", "531.10"]
    issued = run(home.path, "invoice", OCTOBER, "--issue", "--format", "csv", "--xlsx", tmp_path / "invoice.xlsx")
    assert sum(Decimal(row["total"]) for row in csv_rows(issued.stdout)) == 0
    again = run(home.path, "invoice", OCTOBER, "--issue", "--format", "json")
    assert "was issued before" in again.stderr and json.loads(again.stdout)[0]["amount"] == "400.00"
    assert (tmp_path / "invoice.xlsx").exists()
