"""Nothing says that all is well, or names a cause, beyond what the statements and the register show."""

import pytest

from cmsc.faults import CmscError
from cmsc.runs.request import Request
from cmsc.store import Home
from tests.billing.records import DAY, LAST_DAY, run, statement
from tests.disputes.statements import changed, paying, register, saved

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
