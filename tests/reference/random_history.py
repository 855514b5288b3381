"""Write rows the way a careless but correct source would: late, revised, repeated and withdrawn."""

import csv
from collections import defaultdict
from decimal import Decimal

from tests.reference.dates import DAY, run_date


def plain(cell):
    return f"{cell:f}" if isinstance(cell, Decimal) else cell


class History:
    def __init__(self, rng, first_day):
        self.rng, self.first_day = rng, first_day
        self.tables = defaultdict(list)

    def chance(self, share):
        return self.rng.random() < share

    def add(self, table, key, values, received=None, void=False):
        """`values` is one row's other columns, or a list of them for a curve."""
        rows = values if isinstance(values, list) else [values]
        if void:
            rows = [(rows[0] if self.chance(0.5) else {}) | {"void": "true"}]
        copies = 2 if self.chance(0.03) else 1
        self.tables[table] += [key | row | {"received": received} for row in rows] * copies

    def late_dates(self, day, share):
        """Some of the dates on, and just after, those of a day's runs."""
        if not self.chance(share):
            return []
        edges = [run_date(run, day) + late * DAY for run in ("preliminary", "final") for late in (0, 1)]
        return self.rng.sample(edges, self.rng.randint(1, 3))

    def revised(self, table, key, draw, day, *, optional=False, share=0.3):
        """A key and its revisions. Every run sees a row for it, unless it is optional."""
        if not optional or self.chance(0.8):
            self.add(table, key, draw())
        if self.chance(share / 4):
            self.add(table, key, draw(), self.first_day - 2 * DAY, void=True)
            self.add(table, key, draw(), self.first_day - DAY)
        for received in self.late_dates(day, share):
            self.add(table, key, draw(), received, void=optional and self.chance(0.4))

    def revised_hour(self, table, key, draw, *, optional=False, never_empty=False, hourly=0.5, share=0.3):
        """As `revised`, for an hour that comes whole or by interval. `draw` is told how many intervals."""
        kept = []  # no void names these

        def add_hour(received, whole):
            if self.chance(hourly):
                intervals = [None]
            else:
                intervals = self.rng.sample(range(1, 13), 12 if whole else self.rng.randint(1, 6))
            if never_empty and not received:
                kept.extend([None, intervals[0] or 1])
            for interval in intervals:
                void = optional and received and self.chance(0.3) and interval not in kept
                self.add(table, key | {"interval": interval}, draw(1 if interval else 12), received, void)

        add_hour(None, whole=not optional)
        if self.chance(share / 4):
            self.add(table, key | {"interval": None}, draw(12), self.first_day - 2 * DAY, void=True)
            self.add(table, key | {"interval": None}, draw(12), self.first_day - DAY)
        for received in self.late_dates(key["trading_date"], share):
            add_hour(received, whole=False)

    def write(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        for table, rows in self.tables.items():
            columns = list(dict.fromkeys(column for row in rows for column in row))
            self.rng.shuffle(columns)
            self.rng.shuffle(rows)
            with (folder / f"{table}.csv").open("w", newline="", encoding="utf-8") as file:
                writer = csv.DictWriter(file, columns, lineterminator="\n")
                writer.writeheader()
                writer.writerows({column: plain(cell) for column, cell in row.items()} for row in rows)
