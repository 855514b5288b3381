"""A desk's month, from the first estimate to the ledger."""

import csv
from datetime import date
from decimal import Decimal

import pytest

from cmsc.billing.files import refresh_statements
from cmsc.example import write_example
from cmsc.rulebook import days_between
from cmsc.store import Home
from tests.billing.books import balances, invoiced, journal, owed
from tests.billing.records import run
from tests.disputes.statements import paying, register, saved
from tests.support import csv_rows, settle_directly

FIRST, LAST_DUE, LAST = date(2012, 10, 1), date(2012, 10, 18), date(2012, 10, 31)
WE, DISPUTED_DAY, ACCEPTED_DAY, MISSING_DAY = "NORTHWATER", *(date(2012, 10, day) for day in (22, 23, 24))


def operators_statements(home, folder, kind, errors):
    """Our own statements stand in for them. `errors` gives what to add to the first energy line of some days."""
    refresh_statements(Home.open(home), FIRST, LAST)
    for day in days_between(FIRST, LAST):
        [file] = home.glob(f"statements/{day}/{kind}/{WE}-*.txt")
        records = file.read_text().splitlines()
        if day in errors:
            at = next(index for index, record in enumerate(records) if record.startswith("DP|105|"))
            records[at] = paying(records[at], str(Decimal(records[at].split("|")[5]) + Decimal(errors[day])))
        if (day, kind) != (MISSING_DAY, "preliminary"):
            saved(folder / f"{day}-{kind}.txt", records)


def correct_a_reading(market):
    """It comes after the month's last preliminary run, so that the finals change what was invoiced."""
    with (market / "meters" / "2012-10.csv").open() as file:
        row = next(
            row
            for row in csv.DictReader(file)
            if row["trading_date"] == str(LAST) and Decimal(row["withdrawn_kwh"] or 0) > 1000
        )
    row |= {"withdrawn_kwh": str(Decimal(row["withdrawn_kwh"]) - 500), "received": "2012-11-20"}
    saved(market / "meters" / "correction.csv", [",".join(row), ",".join(row.values())])


@pytest.mark.long
def test_a_month_from_the_estimate_to_a_ledger_that_equals_the_invoices(tmp_path):
    market, home, inbox = tmp_path / "market", tmp_path / "home", tmp_path / "from-operator"
    write_example(market, days=31, size="small", seed=1, start=FIRST)

    # On 1 November the runs are due up to the 18th, and the later days have no meter readings yet.
    header, *readings = (market / "meters" / "2012-10.csv").read_text().splitlines()
    saved(market / "meters" / "2012-10.csv", [header, *(it for it in readings if it.split(",")[1] <= str(LAST_DUE))])
    assert settle_directly(home, market, FIRST, LAST_DUE).ok
    estimates = csv_rows(run(home, "estimate", "--as-of", "2012-11-01", "--format=csv").stdout)
    assert {row["trading_date"] for row in estimates} == {str(day) for day in days_between(LAST_DUE, LAST)[1:]}
    assert {row["basis"] for row in estimates} == {"telemetry", "dispatch", "schedule"}
    october = journal(home, "2012-10", "--post")
    accrued = sum(balances(october, "kind", account="1250").values())
    assert accrued == sum(Decimal(row["amount"]) + Decimal(row["tax"]) for row in estimates) != 0

    saved(market / "meters" / "2012-10.csv", [header, *readings])
    assert settle_directly(home, market, FIRST, LAST).ok
    operators_statements(home, inbox, "preliminary", {DISPUTED_DAY: "-40.00", ACCEPTED_DAY: "0.25"})
    recorded = run(home, "reconcile", inbox, "--record")
    assert recorded.exit_code == 1 and f"no statement of {WE} for {MISSING_DAY}." in recorded.stderr
    assert register(home, "trading_date", "difference", "due", "deadline", options=("--as-of", "2012-11-07")) == [
        ("2012-10-22", "-40.00", "2012-11-09", "due soon"),
        ("2012-10-23", "0.25", "2012-11-12", ""),
    ]
    assert f"Never checked for {WE}: {MISSING_DAY}." in run(home, "status").stdout
    run(home, "differences", "set", 1, "--state=disputed", "--note=Short", "--ticket=T-1")
    run(home, "differences", "set", 2, "--state=accepted", "--note=Too small to pursue")
    assert "asking for 40.00" in run(home, "dispute", WE, DISPUTED_DAY, "--out", tmp_path / "notice").stdout
    run(home, "invoice", "2012-10", "--issue")

    correct_a_reading(market)
    assert settle_directly(home, market, FIRST, LAST, run="final").ok
    operators_statements(home, inbox, "final", {ACCEPTED_DAY: "0.25"})
    assert run(home, "reconcile", inbox, "--record").exit_code == 0
    assert register(home, "state", "recovered") == [("resolved", "40.00"), ("accepted", "0.00")]
    assert "Never checked" not in run(home, "differences").stdout

    run(home, "invoice", "--corrections", "--issue")
    november = journal(home, "2012-11", "--post")
    assert {row["kind"] for row in november} == {"reversal", "prior-period", "write-off"}
    assert journal(home, "2012-10") == october
    assert balances(november, "participant_id", account="6900") == {(WE,): Decimal("-0.25")}
    books, invoices = [row for row in october + november if row["kind"] != "write-off"], ("2012-10", "corrections-2")
    assert balances(books, "participant_id", "resource_id", "charge_type", account="1250") == {}
    assert owed(books) == invoiced(home, *invoices) != invoiced(home, "2012-10")
    taxed = balances(books, "participant_id", "charge_type", account="2300")
    assert {key: -tax for key, tax in taxed.items()} == invoiced(home, *invoices, column="tax")
    assert len(csv_rows(run(home, "export", "journal").stdout)) == len(october + november)
    assert run(home, "verify", "--files-only").exit_code == 0
