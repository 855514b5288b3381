"""Journals and invoices, read back from the commands."""

from decimal import Decimal

from tests.billing.records import run, summed
from tests.support import csv_rows


def journal(home, period, *options):
    """Its lines. Every entry in it must balance."""
    rows = csv_rows(run(home, "journal", period, "--format=csv", *options).stdout)
    assert balances(rows, "date", "reference", "participant_id", "resource_id", "charge_type") == {}
    return rows


def balances(rows, *key, account=""):
    """Debits less credits, on the accounts whose names start so. Those of 0.00 are left out."""
    booked = (row for row in rows if row["account"].startswith(account))
    return summed((tuple(row[name] for name in key), Decimal(row["debit"]) - Decimal(row["credit"])) for row in booked)


def owed(rows):
    """What the journal has as due from the operator, accrued or settled."""
    return balances(rows, "participant_id", "charge_type", account="12")


def invoiced(home, *names, column="total"):
    rows = (row for name in names for row in csv_rows(run(home, "invoice", name, "--format=csv").stdout))
    return summed(((row["participant_id"], row["charge_type"]), row[column]) for row in rows)
