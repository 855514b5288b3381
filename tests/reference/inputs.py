"""Read a folder of clean CSV, and choose the rows that a run can see."""

import csv
from collections import defaultdict
from datetime import date
from fractions import Fraction
from functools import cache, partial

from tests.reference.exact import rounded

KEYS = {
    "resources": ("resource_id", "valid_from"),
    "totalization": ("point_id", "meter_id", "valid_from"),
    "dmp_factors": ("resource_id", "valid_from"),
    "prices": ("hour", "interval", "zone", "product"),
    "schedules": ("resource_id", "hour", "interval", "product"),
    "offers": ("resource_id", "hour", "product"),
    "meters": ("meter_id", "hour", "interval"),
    "events": ("resource_id", "kind", "from_hour", "from_interval"),
    "cases": ("case_id",),
    "period_amounts": ("billing_period", "section", "participant_id", "comment"),
    "market_totals": ("hour",),
    "adjustments": ("participant_id", "charge_type", "comment", "resource_id"),
}
DEFAULTS = {"weight": 1, "mec": 1, "loss_pct": 0, "from_interval": 1, "to_interval": 12, "received": date.min}
CHANNELS = ("injected_kwh", "withdrawn_kwh")


class Refused(Exception):
    """The rules do not let this input settle."""


class Row(dict):
    def __missing__(self, column):
        return DEFAULTS.get(column)


def number(places, text):
    return rounded(Fraction(text), places)


@cache
def parser(column):
    if column.endswith(("_date", "_on", "received", "_due", "valid_from", "valid_to")):
        return date.fromisoformat
    if column.endswith(("hour", "interval", "charge_type")):
        return int
    if column.endswith(("price", "amount")):
        return partial(number, 2)
    if column.endswith(("mw", "_kwh")):
        return partial(number, 3)
    if column in ("weight", "mec", "loss_pct", "value", "withdrawn_mwh"):
        return partial(number, 9)
    return (lambda text: text == "true") if column == "void" else str


def parsed(cells):
    return Row({column: parser(column)(text) for column, text in cells.items() if text})


def spread(table, row):
    """An hourly row as its twelve intervals."""
    if "interval" not in KEYS[table] or row["interval"]:
        return [row]
    twelfths = {channel: rounded(row[channel] / 12, 3) for channel in CHANNELS if channel in row}
    return [Row(row, interval=interval, **twelfths) for interval in range(1, 13)]


class Inputs:
    def __init__(self, folder=None):
        self.rows = defaultdict(list)  # by table and trading day, which is None in an undated table
        for path in sorted(folder.rglob("*.csv")) if folder else ():
            names = reversed(path.relative_to(folder).parts)
            if table := next((table for name in names for table in KEYS if name.startswith(table)), None):
                self.read(table, path)

    def read(self, table, path):
        with path.open(newline="", encoding="utf-8") as file:
            for cells in csv.DictReader(file):
                row = parsed(cells)
                self.rows[table, row["trading_date"]] += spread(table, row)

    def days(self):
        return sorted({day for _, day in self.rows if day})

    def latest(self, table, as_of, day=None):
        """For each key that stands, the rows of its latest revision."""
        revisions = defaultdict(lambda: defaultdict(list))
        for row in self.rows.get((table, day), ()):
            if row["received"] <= as_of:
                rows = revisions[tuple(row[column] for column in KEYS[table])][row["received"]]
                if row not in rows:
                    rows.append(row)
        newest = {key: by_date[max(by_date)] for key, by_date in revisions.items()}
        return {key: rows for key, rows in newest.items() if not rows[0]["void"]}

    def seen(self, table, as_of, day=None):
        latest = self.latest(table, as_of, day)
        if conflicts := [key for key, rows in latest.items() if len(rows) > 1]:
            raise Refused(f"{table} has different rows for {conflicts[0]}")
        return {key: rows[0] for key, rows in latest.items()}

    def valid(self, table, as_of, day):
        rows = self.seen(table, as_of).values()
        return [row for row in rows if (row["valid_from"] or day) <= day <= (row["valid_to"] or day)]

    def curves(self, as_of, day):
        """Each offer or bid as (price, cumulative quantity) pairs."""
        return {
            key: sorted(((row["price"], row["quantity_mw"]) for row in rows), key=lambda pair: pair[1])
            for key, rows in self.latest("offers", as_of, day).items()
        }
