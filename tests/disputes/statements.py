"""Our own statements with errors planted in them, to stand in for the operator's."""

from decimal import ROUND_HALF_UP, Decimal

from tests.billing.records import run
from tests.support import csv_rows


def changed(record, **fields):
    """`changed(record, f6="1.00")` sets field 6."""
    return "|".join(str(fields.get(f"f{number}", cell)) for number, cell in enumerate(record.split("|"), 1))


def paying(record, amount, **fields):
    """With another amount, and the tax that goes with it."""
    tax = (Decimal(amount) * Decimal("0.13")).quantize(Decimal("0.01"), ROUND_HALF_UP)
    return changed(record, f6=amount, f35=tax, **fields)


def saved(path, records):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(records) + "\n")
    return path


def register(home, *columns, options=()):
    """These columns of `cmsc differences`, as tuples of text."""
    rows = csv_rows(run(home, "differences", "--format=csv", *options).stdout)
    return [tuple(row[column] for column in columns) for row in rows]
