"""One participant's synthetic month, from statements with planted errors to a receivable that equals the invoice."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

import pytest

from cmsc.billing.files import refresh_statements, statement_path
from cmsc.example import write_example
from cmsc.rulebook import days_between
from cmsc.store import Home
from tests.billing.books import journal, owed
from tests.billing.records import run, statement
from tests.disputes.statements import changed, paying, register, saved
from tests.support import csv_rows, settle_directly

pytestmark = pytest.mark.slow

WE, FIRST, BAD_DAY, LAST = "NORTHWATER", *(date(2012, 10, day) for day in (1, 22, 31))


def short(records, charge_type, by, **fields):
    """Take dollars from the first line of a charge type. Returns the record of a final statement that repays them."""
    at = next(index for index, record in enumerate(records) if record.startswith(f"DP|{charge_type}|"))
    right = records[at]
    records[at] = paying(right, str(Decimal(right.split("|")[5]) - by), **fields)
    return changed(
        right, f6=f"{by}.00", f9="F", f35=Decimal(right.split("|")[34]) - Decimal(records[at].split("|")[34])
    )


def test_a_month_with_errors_in_every_kind_of_charge_ends_with_the_receivable_equal_to_the_invoice(tmp_path):
    market, home, inbox = tmp_path / "market", tmp_path / "home", tmp_path / "from-operator"
    write_example(market, days=31, size="small", seed=1, start=FIRST)
    rules = saved(tmp_path / "rules.toml", ["energy_charge = true", "reserve_charge = true"])
    assert settle_directly(home, market, FIRST, LAST, rules=rules).ok
    refresh_statements(opened := Home.open(home), FIRST, LAST)
    theirs = {
        day: [it for it in statement_path(opened, WE, day, "preliminary").read_text().splitlines() if it[1] == "P"]
        for day in days_between(FIRST, LAST)
    }
    repaid = [short(theirs[BAD_DAY], 100, 200, f10="1.000"), short(theirs[BAD_DAY], 105, 40)]
    reserve_day = next(day for day, records in theirs.items() if any(it.startswith("DP|200|") for it in records))
    short(theirs[reserve_day], 200, 3, f11="0.01")
    theirs[LAST].append(paying(theirs[LAST][0], "-5000.00", f2=9990))
    for day, records in theirs.items():
        saved(inbox / f"{day}.txt", records)

    done = run(home, "reconcile", inbox, "--record")
    assert done.exit_code == 1 and "Not checked: 1 line of charge type 9990, net -5,000.00." in done.stdout
    run(home, "differences", "add", WE, LAST, 9990, "--note=What is this?")
    found = {kind: rest for kind, *rest in register(home, "charge_type", "id", "difference", "cause")}
    assert {kind: (difference, cause) for kind, (_, difference, cause) in found.items()} == {
        "100": ("-200.00", "the quantity differs"),
        "105": ("-40.00", "the amount does not follow from the statement's own operating profits"),
        "200": ("-3.00", "the price differs"),
        "9990": ("-5000.00", "the amount is not checked here, and another was expected"),
    }

    run(home, "differences", "set", found["100"][0], found["105"][0], "--state=disputed", "--note=Short")
    assert "asking for 240.00" in run(home, "dispute", WE, BAD_DAY, "--out", tmp_path / "notice").stdout
    assert "Quantity (field 10) 1.000" in " ".join((tmp_path / "notice" / "notice.txt").read_text().split())
    assert len(list((tmp_path / "notice" / "explain").iterdir())) == 2
    run(home, "reconcile", saved(inbox / "final.txt", repaid), "--record")
    theirs[BAD_DAY] += repaid

    totals = defaultdict(lambda: [Decimal(0), Decimal(0)])
    for fields in (record.split("|") for records in theirs.values() for record in records):
        totals[fields[1]] = [totals[fields[1]][0] + Decimal(fields[5]), totals[fields[1]][1] + Decimal(fields[34])]
    rows = (f"2012-10,{WE},{kind},{amount},{tax}" for kind, (amount, tax) in totals.items())
    invoice = saved(tmp_path / "invoice.csv", ["period,participant,charge_type,amount,tax", *rows])
    done = run(home, "reconcile", "--invoice", invoice, "--format=csv")
    left = {row["charge_type"]: row["status"] for row in csv_rows(done.stdout) if row["status"] != "agrees"}
    assert (done.exit_code, left) == (1, {"200": "differs from ours", "9990": "not checked"})

    run(home, "differences", "set", found["200"][0], found["9990"][0], "--state=accepted", "--note=Let it stand")
    done = run(home, "reconcile", "--invoice", invoice)
    assert done.exit_code == 0 and "agrees with its statements and with ours, after what is written off" in done.stdout
    assert sum(Decimal(amount) for (amount,) in register(home, "recovered")) == 240
    receivable = owed(journal(home, "2012-10", "--post", "--participant", WE))
    assert receivable == {(WE, kind): amount + tax for kind, (amount, tax) in totals.items() if amount + tax}


def test_a_charge_is_checked_only_against_a_version_that_had_it(market, tmp_path):
    market.resource("G", "generator", mw=60)
    market.line("G", 120, 60, [(28, 200)])
    query = """select resource_id, trading_date, hour, 0 as "interval", sum(injected_mwh) as quantity, -0.0125 as price
        from delivered_energy where hour = 3 group by all"""
    fee = f"[[charge]]\nname = 'fee'\ncharge_type = 9001\nsql = '''{query}'''"
    market.settle(f"energy_charge = true\n{fee}")
    first, *others, own = statement(market.home, "P").splitlines()[4:]
    file = saved(tmp_path / "p.txt", [paying(first, "190.00"), *others, paying(own, "-0.81", f11="-0.0135")])
    assert "the price is -0.0135, ours -0.0125" in run(market.home, "reconcile", file).stdout
    run(market.home, "reconcile", file, "--record")
    found = [("100", "open", "-10.00"), ("9001", "open", "-0.06")]
    assert register(market.home, "charge_type", "state", "difference") == found

    market.settle("energy_charge = false")
    done = run(market.home, "reconcile", file)
    assert "Not checked: 289 lines of charge type 100, 9001" in done.stdout and "`energy_charge = true`" in done.stderr
    assert register(market.home, "charge_type", "state", "difference") == found
    assert "2 different" in run(market.home, "reconcile", file, "--run=preliminary:1").stdout
