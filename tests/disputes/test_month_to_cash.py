"""One participant's synthetic month, from statements with planted errors to a receivable that equals the invoice."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

import pytest

from cmsc.billing.files import refresh_statements, statement_path
from cmsc.disputes.audit import register_damage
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


def receivable(home, *periods):
    return sum(sum(owed(journal(home, period, "--post", "--participant", "P")).values()) for period in periods)


def invoice_passes(market, *rows, statements=()):
    file = saved(market.input.parent / "invoice.csv", ["period,participant,charge_type,amount,tax", *rows])
    return run(market.home, "reconcile", *statements, "--invoice", file).exit_code == 0


@pytest.mark.parametrize(
    ("entered", "left", "accepted_first"),
    [
        (-5000, ("resolved", "0.00"), True),
        (-4000, ("accepted", "-1000.00"), True),
        (-5000, ("resolved", "0.00"), False),
    ],
)
def test_a_line_that_we_come_to_settle_is_not_also_written_off(market, tmp_path, entered, left, accepted_first):
    market.resource("IMP", "import")
    market.line("IMP", 12, 0, [(28, 12)])
    market.add(
        "adjustments", participant_id="P", charge_type=9999, amount=entered, comment="Fee", received="2012-11-05"
    )
    market.settle()
    [line] = statement(market.home, "P").splitlines()[2:]
    fee = paying(line, "-5000.00", f1="MP", f2=9999, f4=0, f5=0, f8="")
    run(market.home, "reconcile", saved(tmp_path / "p.txt", [line, fee]), "--record")
    if not accepted_first:
        market.settle(run="final")
    run(market.home, "differences", "add", "P", market.day, 9999, "--note=A stray line")
    if accepted_first:
        run(market.home, "differences", "set", 1, "--state=accepted", "--note=It is due")
        assert receivable(market.home, "2012-10") == Decimal("-5636.44")
        market.settle(run="final")
    assert register(market.home, "state", "difference") == [left]
    assert receivable(market.home, "2012-10", "2012-11") == Decimal("-5636.44")
    assert invoice_passes(market, "2012-10,P,105,12.00,1.56", "2012-10,P,9999,-5000.00,-650.00")


@pytest.mark.parametrize("accepted_first", [True, False])
@pytest.mark.parametrize(("corrected_mw", "left"), [(7, "-1.00"), (20, "-14.00")])
def test_an_accepted_line_is_booked_as_stated_whatever_our_later_run_has(
    market, tmp_path, corrected_mw, left, accepted_first
):
    market.resource("IMP", "import")
    market.line("IMP", 12, 0, [(28, 24)])
    market.line("IMP", corrected_mw, 0, [], received="2012-11-05")
    market.settle()
    [line] = statement(market.home, "P").splitlines()[2:]
    run(market.home, "reconcile", saved(tmp_path / "p.txt", [paying(line, "6.00")]), "--record")
    if not accepted_first:
        market.settle(run="final")
        assert register(market.home, "state", "difference") == [("open", "-6.00")]
    run(market.home, "differences", "set", 1, "--state=accepted", "--note=Theirs is right")
    market.settle(run="final")
    assert register(market.home, "state", "difference") == [("accepted", left)]
    assert receivable(market.home, "2012-10") == Decimal("6.78")
    assert invoice_passes(market, "2012-10,P,105,6.00,0.78") and register_damage(Home.open(market.home)) == []


def test_a_charge_that_is_turned_on_after_its_statement_counts_once_on_the_invoice(market, tmp_path):
    market.resource("G", "generator", mw=60)
    market.line("G", 120, 60, [(28, 200)])
    market.settle("energy_charge = true")
    file = saved(tmp_path / "p.txt", [statement(market.home, "P")])
    market.settle()
    run(market.home, "reconcile", file, "--record")
    market.settle("energy_charge = true", run="final")
    for statements in ((), [file]):
        assert invoice_passes(
            market, "2012-10,P,100,57600.00,7488.00", "2012-10,P,105,60.00,7.80", statements=statements
        )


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
