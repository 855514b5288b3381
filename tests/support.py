"""Shared by the tests: the command line, a quick way to settle, and a tiny market to write by hand."""

import csv
import io
import subprocess
import sys
from collections import defaultdict
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from cmsc.engine import records
from cmsc.faults import listed
from cmsc.ingest.tables import TABLES
from cmsc.rulebook import Period
from cmsc.runs.request import Request
from cmsc.runs.settling import settle
from cmsc.store import Home
from cmsc.store.reading import reading, selected
from cmsc.store.tables import OUTPUTS
from tests.direct import run_directly

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the worked cases and market files are not in ../shared")


def cmsc(*arguments, status=0, **options):
    """Run the real command. No exit status excuses a traceback."""
    command = [sys.executable, "-m", "cmsc", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stderr + done.stdout
    return done


def csv_rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def settle_directly(home, folder, first=None, last=None, **options):
    """The same steps and SQL as `cmsc settle`, in a second: without Dagster and dbt around them."""
    return settle(Request.of(Home.open(home, create=True), input=folder, **options), run_directly, first, last)


def published(home, table, run=None, version=None):
    opened = Home.open(home)
    with reading(opened, selected(opened, run, number=version), [table]) as con:
        return records(con, f"select * from {table} order by trading_date, {OUTPUTS[table].order}")


def all_published(home, runs=("preliminary", "final"), ignoring=("version",)):
    """Every table of these runs, to compare two homes."""
    return {
        (run, table): [{k: v for k, v in row.items() if k not in ignoring} for row in published(home, table, run)]
        for run in runs
        for table in OUTPUTS
    }


class Market:
    """A synthetic market of a few rows. The price is $40, and TOWN (participant T) withdraws 120 MW all day."""

    def __init__(self, folder, day="2012-10-15"):
        self.input, self.home, self.day = folder / "input", folder / "home", date.fromisoformat(day)
        self.tables = defaultdict(list)
        self.resource("TOWN", "non_dispatchable", "T", mw=120)
        for zone in ("ONZN", "MBSI", "NYSI"):
            for hour in range(1, 25):
                self.add("prices", hour=hour, zone=zone, product="energy", price=40)

    def add(self, table, **row):
        dated = {"trading_date": self.day} if TABLES[table].span == "day" else {}
        self.tables[table].append(dated | row)

    def resource(self, name, kind, owner="P", zone="ONZN", mw=0, **more):
        """With a meter, M-name, that reads `mw` all day, unless it is an import or export."""
        self.add("resources", resource_id=name, participant_id=owner, kind=kind, zone=zone, **more)
        if kind not in ("import", "export"):
            self.add("totalization", point_id=name, meter_id=f"M-{name}")
            channel = "injected_kwh" if kind == "generator" else "withdrawn_kwh"
            for hour in range(1, 25):
                self.add("meters", meter_id=f"M-{name}", hour=hour, **{channel: Decimal(str(mw)) * 1000})

    def line(self, name, market, dispatch, curve, hour=10, interval=1, product="energy", **more):
        """A schedule row and its hour's curve, given as (price, MW) pairs."""
        when = {"resource_id": name, "hour": hour, "product": product}
        when["trading_date"] = more.pop("trading_date", self.day)
        self.add("schedules", **when, interval=interval, market_mw=market, dispatch_mw=dispatch, **more)
        for price, mw in curve:
            self.add("offers", **when, price=price, quantity_mw=mw)

    def event(self, name, kind, **more):
        self.add("events", **{"resource_id": name, "kind": kind, "from_hour": 1, "to_hour": 24} | more)

    def write(self):
        self.input.mkdir(exist_ok=True)
        for name, rows in self.tables.items():
            with (self.input / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
                writer = csv.DictWriter(file, [column.name for column in TABLES[name].stored])
                writer.writeheader()
                writer.writerows(rows)
        return self.input

    def settle(self, rules="", months=1, ok=True, **options):
        """Settle the day's billing period, and those after it, with empty days allowed."""
        if rules:
            options["rules"] = self.input.parent / "rules.toml"
            options["rules"].write_text(rules)
        last = first = Period.of(self.day)
        for _ in range(months - 1):
            last = last.next
        outcome = settle_directly(self.home, self.write(), first.first, last.last, **{"partial": True} | options)
        assert outcome.ok == ok, listed(outcome.faults)
        return outcome

    def faults(self, **options):
        return "\n".join(listed(self.settle(ok=False, **options).faults))

    def rows(self, table, *columns, run=None, **where):
        """Published rows as tuples of text, or as single texts for one column."""
        found = [row for row in published(self.home, table, run) if all(row[k] == v for k, v in where.items())]
        cells = [tuple("" if row[column] is None else str(row[column]) for column in columns) for row in found]
        return [row[0] for row in cells] if len(columns) == 1 else cells
