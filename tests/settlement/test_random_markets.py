"""Whole settlements of seeded random markets. CMSC_SEEDS=200 tries more of them."""

import csv
import os
import random
from collections import Counter, defaultdict
from datetime import date
from decimal import Decimal
from itertools import product

import pytest

from cmsc.faults import listed
from tests import reference
from tests.reference.inputs import Inputs
from tests.reference.random_market import ERAS, write_random_market
from tests.support import all_published, published, settle_directly

WITHHOLDABLE = {"3.5.1A": "own_limitation", "3.5.7A": "next_day_mlp", "3.5.9": "replacement_energy"}
WITHHOLDABLE |= {"3.5.10": "predispatch_cut"}
SEEDS = range(int(os.environ.get("CMSC_SEEDS", len(ERAS))))
LATE_ERA = 5
# A random market draws its schedules, curves, readings and totals apart, so they need not agree.
BY_CHANCE = ("beyond-curve", "far-readings", "repeating-gaps", "low-totals")


def settled(home, folder, span, allow=(), **options):
    options = options if "own_data" in options else options | {"whole_market": True}
    outcome = settle_directly(home, folder, *span, partial=True, allow=[*BY_CHANCE, *allow], **options)
    assert outcome.ok, listed(outcome.faults)
    return home


def withholding(tmp_path):
    (tmp_path / "rules.toml").write_text("".join(f'{name} = "withhold"\n' for name in WITHHOLDABLE.values()))
    return tmp_path / "rules.toml"


def with_every_price(tmp_path, seed):
    """A random market has only the prices that its CMSC needs. Returns the rules that turn energy and reserve on."""
    folder, draw = tmp_path / "input", random.Random(seed)
    inputs, rows = Inputs(folder), []
    for day in inputs.days():
        given = inputs.seen("prices", date.min, day)
        zones = {row["zone"] for row in inputs.seen("resources", date.max).values()}
        keys = product(range(1, 25), range(1, 13), sorted(zones), ("energy", "10S", "10N", "30R"))
        rows += [(day, *key, Decimal(draw.randint(-5000, 30000)).scaleb(-2)) for key in keys if key not in given]
    rewrite(folder / "prices_rest.csv", rows, ["trading_date", "hour", "interval", "zone", "product", "price"])
    (tmp_path / "rules.toml").write_text("energy_charge = true\nreserve_charge = true\n")
    return tmp_path / "rules.toml"


def rewrite(path, rows, header):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header, *rows])


@pytest.mark.parametrize("seed", [pytest.param(seed, marks=[pytest.mark.slow] * (seed > 1)) for seed in SEEDS])
def test_every_row_equals_the_exact_fraction_reference_and_no_line_gives_back_more_than_it_had(tmp_path, seed):
    span = write_random_market(tmp_path / "input", seed)
    run, withhold = ("preliminary", "final", "recalculated")[seed % 7 % 3], seed % 4 == 3
    rules, charges = withholding(tmp_path) if withhold else None, seed % 4 == 1
    if charges:
        rules = with_every_price(tmp_path, seed)
    home = settled(tmp_path / "home", tmp_path / "input", span, run=run, rules=rules)
    for table, rows in reference.settle(
        tmp_path / "input", run, *span, withhold=WITHHOLDABLE if withhold else (), charges=charges
    ).items():
        assert rows
        columns = [column for column in rows[0] if column != "comment"]
        ours, exact = (
            Counter(tuple(row[c] for c in columns) for row in side) for side in (published(home, table), rows)
        )
        assert (ours - exact, exact - ours) == ({}, {}), table

    takings = defaultdict(list)
    for row in published(home, "recoveries"):
        if row["treatment"] not in ("excluded", "next_period"):
            takings[row["resource_id"], row["trading_date"], row["hour"], row["interval"], row["credit"]].append(row)
    assert takings
    for (*_, credit), rows in takings.items():
        assert len({row["section"] for row in rows}) == len(rows)
        assert all(row["amount"] >= 0 for row in rows)
        assert sum(row["amount"] for row in rows) <= credit


@pytest.mark.slow
def test_row_order_and_the_split_of_rows_into_files_change_nothing(tmp_path):
    folder, shuffle = tmp_path / "input", random.Random(1)
    span = write_random_market(folder, LATE_ERA)
    home = settled(tmp_path / "home", folder, span)
    for path in list(folder.rglob("*.csv")):
        header, *rows = csv.reader(path.read_text().splitlines())
        shuffle.shuffle(rows)
        path.unlink()
        for part in range(3):
            rewrite(path.with_stem(f"{path.stem}_{part}"), rows[part::3], header)
    again = settle_directly(home, folder, *span, partial=True)
    assert not any(plan.needs_run for plan in (*again.days, *again.periods))
    fresh = settled(tmp_path / "fresh", folder, span, allow=["two-curves"])  # as each curve is now in several files
    assert all_published(fresh, ignoring=("file", "line")) == all_published(home, ignoring=("file", "line"))


@pytest.mark.slow
def test_withholding_and_recovering_take_the_same_amount(tmp_path):
    span = write_random_market(tmp_path / "input", LATE_ERA)
    recovering = settled(tmp_path / "recovering", tmp_path / "input", span)
    withheld = settled(tmp_path / "withholding", tmp_path / "input", span, rules=withholding(tmp_path))

    def kept(home):
        lines = published(home, "cmsc_lines") + [r for r in published(home, "manual_lines") if r["kind"] == "posting"]
        totals = defaultdict(Decimal)
        for line in lines:
            totals[line["participant_id"], line["resource_id"]] += line["amount"]
        return totals

    assert kept(recovering) == kept(withheld)
    assert {row["section"] for row in published(recovering, "manual_lines")} & set(WITHHOLDABLE)
    assert not {row["section"] for row in published(withheld, "manual_lines")} & set(WITHHOLDABLE)


@pytest.mark.slow
def test_one_participant_on_its_own_data_is_within_a_cent_of_each_of_its_shares(tmp_path):
    folder = tmp_path / "input"
    span = write_random_market(folder, LATE_ERA)
    whole = settled(tmp_path / "whole", folder, span)
    uplift, manual = published(whole, "uplift_lines"), published(whole, "manual_lines")
    ours = Counter(row["participant_id"] for row in uplift).most_common(1)[0][0]

    cmsc, withdrawn = defaultdict(Decimal), defaultdict(Decimal)
    for totals, table, column in ((cmsc, "cmsc_lines", "amount"), (withdrawn, "withdrawals", "weight")):
        for row in published(whole, table):
            totals[row["trading_date"], row["hour"]] += row[column]
    hours = [(day, hour) for day in {day for day, _ in withdrawn} for hour in range(1, 25)]
    pools = {(row["billing_period"], row["section"], abs(row["pool"])) for row in manual if row["kind"] == "share"}
    resources = [row for path in folder.rglob("resources*") for row in csv.DictReader(path.read_text().splitlines())]
    others = {row["resource_id"] for row in resources} - {
        r["resource_id"] for r in resources if r["participant_id"] == ours
    }
    for path in list(folder.rglob("*.csv")):
        header, *rows = csv.reader(path.read_text().splitlines())
        if path.name.startswith(("schedules", "events")):
            rewrite(path, [row for row in rows if row[header.index("resource_id")] not in others], header)
        elif path.name.startswith("totalization"):
            rewrite(path, [row for row in rows if row[header.index("point_id")] not in others], header)
        elif path.name.startswith(("period_amounts", "cases", "market_totals")):
            path.unlink()
    totals = [(*hour, cmsc[hour], round(withdrawn[hour] / 12, 9)) for hour in hours]
    rewrite(folder / "market_totals.csv", totals, ["trading_date", "hour", "cmsc_amount", "withdrawn_mwh"])
    rewrite(folder / "period_amounts.csv", pools, ["billing_period", "section", "amount"])
    own = settled(tmp_path / "own", folder, span, own_data=True)

    def shares(home):
        rows = published(home, "uplift_lines") + [r for r in published(home, "manual_lines") if r["kind"] == "share"]
        keyed = {
            (r["trading_date"], r.get("hour"), r.get("section")): r["amount"]
            for r in rows
            if r["participant_id"] == ours
        }
        return defaultdict(Decimal, keyed)

    in_market, alone = shares(whole), shares(own)
    assert any(section for _, _, section in alone)
    assert len(published(own, "withdrawals")) < len(published(whole, "withdrawals"))
    assert all(abs(in_market[key] - alone[key]) <= Decimal("0.01") for key in {*in_market, *alone})
