"""Lines that no run of ours checks, the operator's names, a dispute's life, and the way from statement to cash."""

from decimal import Decimal

import pytest

from cmsc.disputes.audit import register_damage
from cmsc.faults import CmscError, UsageError
from cmsc.store import Home
from tests.billing.records import DAY, run, statement
from tests.disputes.statements import changed, paying, register, saved
from tests.support import csv_rows

pytestmark = pytest.mark.slow


def sql(home, query):
    return [tuple(row.values()) for row in csv_rows(run(home, "sql", query, "--format=csv").stdout)]


def written_off(home, period, *options):
    lines = csv_rows(run(home, "journal", period, "--format=csv", *options).stdout)
    return {
        it["account"][:4]: Decimal(it["debit"]) - Decimal(it["credit"]) for it in lines if it["kind"] == "write-off"
    }


def test_a_stray_line_is_kept_disputed_denied_written_off_and_written_back(home, preliminary, final, tmp_path):
    stray = paying(preliminary[0], "-5000.00", f2=9990)
    done = run(home, "reconcile", saved(tmp_path / "p.txt", [*preliminary, stray]))
    assert done.exit_code == 0 and "they agree" not in done.stdout
    assert "Checked 400.00 of the 5,400.00 of charges and payments (7 %)" in done.stdout
    assert "105 400.00 400.00 0.00 0.00 0.00 9990 -5,000.00 0.00 0.00 -5,000.00" in " ".join(done.stdout.split())

    done = run(home, "reconcile", tmp_path / "p.txt", "--record")
    assert "Not checked: 1 line of charge type 9990, net -5,000.00" in done.stdout
    query = "select run, location, hour, amount, tax from operator_lines where not checked"
    assert sql(home, query) == [("preliminary", "GEN", "10", "-5000.00", "-650.00")]
    with pytest.raises(CmscError, match="no such line that was not checked"):
        run(home, "differences", "add", "P", DAY, 105, "--note=Checked already")
    run(home, "differences", "add", "P", DAY, 9990, "--note=Nobody knows it")
    with pytest.raises(CmscError, match="Difference 1 has some of those lines already"):
        run(home, "differences", "add", "P", DAY, 9990, "--hour=10", "--note=Twice")

    with pytest.raises(CmscError, match="Difference 1 is open, so it cannot be answered"):
        run(home, "differences", "answer", 1, "--answer=denied")
    run(home, "differences", "set", 1, "--state=disputed", "--note=Ask", "--argument=We have no such contract.")
    run(home, "dispute", "P", DAY, "--out", tmp_path / "out")
    notice = " ".join((tmp_path / "out" / "notice.txt").read_text().split())
    assert "location GEN The statement has -5,000.00, and we expect 0.00." in notice and "no such contract." in notice
    assert "was due by 2012-11-02" in run(home, "differences", "sent", 1, "--on=2012-11-05").stderr
    with pytest.raises(UsageError, match="between 2012-11-05"):
        run(home, "differences", "answer", 1, "--answer=denied", "--on=2012-11-04")
    run(home, "differences", "answer", 1, "--answer=denied", "--on=2012-11-20")
    assert register(home, "state", "sent", "answered", "deadline") == [("denied", "2012-11-05", "2012-11-20", "")]
    assert written_off(home, "2012-10") == {}

    run(home, "differences", "set", 1, "--state=accepted", "--note=Not worth more")
    saved(
        tmp_path / "old.toml", ['settled = "1200"', 'accrued = "1250"', 'tax = "2300"', 'charge_types.0-9000 = "4000"']
    )
    booked = {"1200": -5650, "6900": 5000, "2300": 650}
    assert written_off(home, "2012-10", "--accounts", tmp_path / "old.toml", "--post") == booked
    assert written_off(home, "2012-11") == {}

    undone = [changed(stray, f9="C"), paying(stray, "5000.00", f9="F")]
    run(home, "reconcile", saved(tmp_path / "f.txt", [*final, *undone]), "--record")
    assert register(home, "state", "recovered") == [("resolved", "5000.00")]
    assert written_off(home, "2012-11") == {account: -amount for account, amount in booked.items()}
    with pytest.raises(CmscError, match="several runs"):
        sql(home, "select sum(amount) from operator_lines")
    for file in (home / "operator-lines").glob("*.parquet"):
        file.unlink()
    exported = csv_rows(run(home, "export", "operator_lines").stdout)
    assert {row["run"] for row in exported} == {"final"} and sum(Decimal(row["amount"]) for row in exported) == 260
    assert register_damage(Home.open(home)) == []


def test_unknown_locations_are_paired_with_resources_and_naming_them_recovers_nothing(market, tmp_path):
    for name, price in (("EAST", 28), ("WEST", 16)):
        market.resource(name, "import")
        market.line(name, 12, 0, [(price, 12)])
    market.settle()
    east, west = statement(market.home, "P").splitlines()[2:]
    file = saved(tmp_path / "p.txt", ["H|P|15-OCT-2012|77|ST|P|P", changed(east, f8="002"), changed(west, f8="001")])
    told = run(market.home, "reconcile", file, "--record").stderr
    assert "location 002 is likely to be EAST" in told and "location 001 is likely to be WEST" in told
    assert told.count("is likely to be") == 2
    for row, location in zip(market.tables["resources"][1:], ("002", "001"), strict=True):
        row["location_id"] = location
    market.settle()
    assert register(market.home, "state", "recovered") == [("resolved", "0.00")] * 4


def test_an_invoice_is_set_against_its_statements_and_against_ours(home, final, tmp_path):
    def check(*rows, statements=()):
        file = saved(tmp_path / "invoice.csv", ["Period,Participant,Charge Type,Amount,Tax", *rows])
        done = run(home, "reconcile", *statements, "--invoice", file, "--format=csv")
        return done.exit_code, {row["charge_type"]: row["status"] for row in csv_rows(done.stdout)}

    ours = ("2012-10,P,105,260.00,33.80", "2012-10,P,8101,70.00,9.10")
    assert check(*ours, "2012-10,P,9990,-5.00,") == (0, {"105": "agrees", "8101": "agrees", "9990": "not checked"})
    assert check(ours[0]) == (1, {"105": "agrees", "8101": "differs from ours"})
    short = [saved(tmp_path / "f.txt", [paying(final[0], "90.00"), *final[1:]])]
    assert check(*ours, statements=short)[1]["105"] == "differs from its statements"
    assert check("2012-10,P,105,250.00,32.50", statements=short)[1]["105"] == "differs from ours"
    with pytest.raises(CmscError, match=r"invoice\.csv, line 3, column amount: 'lots'"):
        check(ours[0], "2012-10,P,8101,lots,0")
    with pytest.raises(CmscError, match="No day of 2012-09 is settled"):
        check("2012-09,P,105,1.00,0")
