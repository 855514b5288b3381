"""Nothing says that all is well, or names a cause, beyond what the statements and the register show."""

from dataclasses import replace
from decimal import Decimal

import openpyxl
import pytest

from cmsc.disputes.arrivals import record_arrivals
from cmsc.faults import CmscError
from cmsc.runs.request import Request
from cmsc.store import Home
from cmsc.store.audit import Signature
from cmsc.store.register_statements import add_statements, recorded_statements
from tests.billing.records import DAY, LAST_DAY, run, statement
from tests.deliveries.desk import FIRST, SECOND, Desk
from tests.disputes.statements import changed, paying, register, saved
from tests.support import csv_rows

pytestmark = pytest.mark.slow


def energy(record, **fields):
    return changed(record, f2=100, f6="999.00", **fields)


@pytest.mark.parametrize("form", ["a file", "a header", "a header alone", "a day of a file"])
def test_a_statement_without_our_charge_types_lacks_all_our_lines(home, preliminary, tmp_path, form):
    header, other_day = "H|P|15-OCT-2012|77|ST|P|P", statement(home, "P", LAST_DAY, "preliminary").splitlines()
    files = {
        "a file": [[energy(preliminary[0])], other_day],
        "a header": [[*other_day, header, energy(preliminary[0], f8="")]],
        "a header alone": [[header], other_day],
        "a day of a file": [[energy(preliminary[0]), *other_day[2:]]],
    }
    for number, records in enumerate(files[form]):
        saved(tmp_path / "in" / f"{number}.txt", records)
    done = run(home, "reconcile", tmp_path / "in")
    assert done.exit_code == 1 and "0 different, 5 missing, 0 extra. Statement less ours: -400.00" in done.stdout


def test_such_a_statement_replaces_the_one_before_it_and_can_be_disputed(home, preliminary, tmp_path, monkeypatch):
    line = energy(preliminary[0])
    assert run(home, "reconcile", saved(tmp_path / "p.txt", [line, *preliminary]), "--record").exit_code == 0
    assert run(home, "reconcile", saved(tmp_path / "again.txt", [line]), "--record").exit_code == 1
    run(home, "differences", "set", 1, 2, 3, "--state=disputed", "--note=Not paid")
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    assert "a notice of 3 items" in run(home, "dispute", "P", DAY, "--out", ".").stdout
    assert "the statement has no such line" in (tmp_path / "here" / "notice.txt").read_text()


@pytest.fixture(scope="module")
def two_days(tmp_path_factory):
    """P is paid 60.00 on each day."""
    desk = Desk(tmp_path_factory.mktemp("two-days")).deliver_all()
    desk.settle(), desk.settle("final")
    return desk


@pytest.mark.parametrize(
    ("header", "fields"),
    [
        ("H|P|16-OCT-2012|77|ST|P|P", {"f1": "MP", "f4": 0, "f5": 0}),
        ("H|P|16-OCT-2012|77|ST|P|P", {"f9": "F"}),
        ("H|P|16-OCT-2012|preliminary|0.00|0.00|3", {}),
        ("", {"f1": "MP", "f4": 0, "f5": 0}),
    ],
)
def test_a_line_for_an_earlier_day_differs_on_the_statement_that_carries_it(two_days, tmp_path, header, fields):
    home = two_days.copy_to(tmp_path / "desk").home
    for kind in ("final", "preliminary"):
        saved(tmp_path / "in" / f"{kind}.txt", records := statement(home, "P", FIRST, kind).splitlines()[2:])
    own = statement(home, "P", SECOND, "preliminary").splitlines()[2:]
    saved(tmp_path / "in" / "16.txt", [header, *own, paying(records[0], "-2000.00", **fields)])
    assert run(home, "reconcile", tmp_path / "in", "--record").exit_code == 1
    expected = [(str(SECOND), "open", "-2000.00", "0.00")]
    assert register(home, "trading_date", "state", "difference", "recovered") == expected
    lines = csv_rows(run(home, "sql", "from latest.operator_lines", "--format=csv").stdout)
    assert sum(Decimal(line["amount"]) for line in lines) == 120 - 2000
    assert {line["run"] for line in lines if line["file"] == "16.txt"} == {"preliminary"}

    # An earlier release recorded such a file as a statement of the earlier day too.
    recorded = recorded_statements(opened := Home.open(home))
    add_statements(opened, [replace(it, day=FIRST) for it in recorded], None, None, Signature.here())
    assert register(home, "trading_date", "state", "difference", "recovered") == expected
    assert recorded_statements(opened) == recorded


@pytest.mark.parametrize("way", ["compared", "recorded together", "recorded in turn", "unattended"])
def test_the_highest_issue_counts_although_it_has_the_text_of_an_earlier_one(home, preliminary, tmp_path, way):
    short, inbox = [paying(preliminary[0], "90.00"), *preliminary[1:]], tmp_path / "in"
    (home / "cmsc.toml").write_text(f'operator_statements = "{inbox}"')
    for number, records in enumerate((short, preliminary, short), 1):
        file = saved(inbox / f"p_v{number}.txt", records)
        if way == "unattended":
            record_arrivals(Request.of(Home.open(home)))
        elif way == "recorded in turn":
            run(home, "reconcile", file, "--record")
    if way == "compared":
        assert "Statement less ours: -10.00" in run(home, "reconcile", inbox).stdout
        return
    if way == "recorded together":
        run(home, "reconcile", inbox, "--record")
    assert register(home, "state", "difference") == [("open", "-10.00")]
    done = run(home, "reconcile", inbox, "--record")
    assert done.exit_code == 1 and "0 of 3 were new" in done.stdout


def test_a_higher_issue_is_no_second_part_although_it_shares_no_line(home, preliminary, tmp_path):
    files = saved(tmp_path / "p_v1.txt", preliminary), saved(tmp_path / "p_v2.txt", ["H|P|15-OCT-2012|77|ST|P|P"])
    assert "Statement less ours: -400.00" in run(home, "reconcile", *files).stdout


@pytest.mark.parametrize("options", [(), ("--record",)])
def test_an_invoice_that_agrees_does_not_hide_its_statements_differences(home, final, tmp_path, options):
    file = saved(tmp_path / "f.txt", [paying(final[0], "90.00"), paying(final[1], "110.00"), *final[2:]])
    last = saved(tmp_path / "last.txt", [statement(home, "P", LAST_DAY)])
    rows = ["period,participant,charge_type,amount,tax", "2012-10,P,105,260.00,33.80", "2012-10,P,8101,70.00,9.10"]
    command = ("reconcile", file, last, *options, "--invoice", saved(tmp_path / "invoice.csv", rows))
    done = run(home, *command)
    assert done.exit_code == 1 and "GEN" in done.stdout and "It agrees with its statements" in done.stdout
    done = run(home, *command, "--format=csv", "--xlsx", tmp_path / "all.xlsx")
    assert done.exit_code == 1 and "GEN" in done.stderr
    assert [row["status"] for row in csv_rows(done.stdout)] == ["agrees"] * 2
    book = openpyxl.load_workbook(tmp_path / "all.xlsx")
    assert book["Invoice"].max_row == 3 and book["Differences"].max_row > 1


def test_a_clean_part_of_the_register_does_not_hide_the_rest(home, preliminary, tmp_path):
    run(home, "reconcile", saved(tmp_path / "p.txt", [paying(preliminary[0], "90.00"), *preliminary[1:]]), "--record")
    clean = saved(tmp_path / "t.txt", [statement(home, "T", LAST_DAY)])
    for command in (
        ("reconcile", clean, "--record"),
        ("differences", "--participant", "T"),
        ("differences", "--from", LAST_DAY),
        ("status", "--from", LAST_DAY),
    ):
        told = run(home, *command).stdout
        assert "Elsewhere in the register: 1 open, net -10.00" in told and "none is open" not in told


def test_a_missing_rules_file_moves_no_deadline(home, preliminary, tmp_path):
    (rules := tmp_path / "rules.toml").write_text("notice_days = 10")
    Request.of(Home.open(home), rules=rules).remember()
    run(home, "reconcile", saved(tmp_path / "p.txt", preliminary[1:]), "--record")
    assert register(home, "due") == [("2012-11-12",)]
    rules.rename(tmp_path / "renamed.toml")
    with pytest.raises(CmscError, match=r"rules\.toml is missing"):
        register(home, "due")
    (home / "cmsc.toml").write_text(f'rules = "{tmp_path / "renamed.toml"}"')
    assert register(home, "due") == [("2012-11-12",)]


def test_a_quantity_is_named_as_the_cause_only_where_the_price_and_offer_are_vouched_for(market, tmp_path):
    market.resource("G", "generator", mw=60)
    for hour, market_mw in enumerate((0, 12, 120), 1):
        market.line("G", market_mw, 60, [(20 if market_mw > 60 else 64, 120)], hour=hour)
    market.settle()
    records = [paying(r, "1.00", f29="7.00", f30="7.00") for r in statement(market.home, "P").splitlines()[2:]]
    run(market.home, "reconcile", saved(tmp_path / "p.txt", records), "--record")
    assert [cause.partition(";")[0] for (cause,) in register(market.home, "cause")] == [
        "the operating profits differ, by the price, the offer or a quantity",
        "the dispatch schedule or the offer differs",
        "the dispatch schedule differs",
    ]


def notices(market, tmp_path):
    """Both kinds of notice, for a statement that was settled at another price."""
    [record] = statement(market.home, "P", market.day).splitlines()[2:]
    file = saved(tmp_path / "p.txt", [paying(record, "110.00", f29="-110.00", f30="-110.00")])
    run(market.home, "reconcile", file, "--dispute", tmp_path / "draft.txt")
    run(market.home, "reconcile", file, "--record")
    run(market.home, "differences", "set", 1, "--state=disputed", "--note=Wrong")
    run(market.home, "dispute", "P", market.day, "--out", tmp_path / "out")
    return [(tmp_path / name).read_text() for name in ("draft.txt", "out/notice.txt")]


def test_a_notice_says_that_it_rests_on_hourly_prices(market, tmp_path):
    market.resource("G", "generator", mw=60)
    market.line("G", 0, 60, [(64, 120)])
    del market.tables["prices"]
    heading = "Date,Hour,HOEP,Hour 1 Predispatch,Hour 2 Predispatch,Hour 3 Predispatch,OR 10 Min Sync"
    rows = [f"{market.day},{hour},40,40,40,40,1,1,1" for hour in range(1, 25)]
    saved(market.input / "PUB_PriceHOEPPredispOR_2012.csv", [f"{heading},OR 10 Min non-sync,OR 30 Min", *rows])
    market.settle()
    for notice in notices(market, tmp_path):
        assert "Our calculation uses hourly prices" in notice and "schedule differs" not in notice
    assert "hourly prices" in register(market.home, "cause")[0][0]


def test_a_notice_says_that_it_rests_on_a_waived_doubt(market, tmp_path):
    market.resource("G", "generator", mw=60)
    market.line("G", 0, 60, [(64, 50)])
    market.settle(allow=["beyond-curve"])
    for notice in notices(market, tmp_path):
        assert "a doubt that we waived (beyond-curve)" in notice and "hourly prices" not in notice
