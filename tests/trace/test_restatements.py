"""Money never moves unannounced: restatements, locks, reverts, kept warnings, and who did what."""

import getpass
from datetime import date

import pytest

from cmsc.billing.files import statement_path
from cmsc.disputes.reconcile import reconcile
from cmsc.faults import CmscError, Fault, grouped
from cmsc.runs.plan import State
from cmsc.store import DAY, Home
from cmsc.trace.outcome import held_back
from tests.billing.records import run
from tests.runs.desk import OCTOBER, invoiced, paid_generator, reading, rows_of, settle_range, told
from tests.support import Market, cmsc

pytestmark = pytest.mark.slow

MONTH = ("--from", OCTOBER[0], "--to", OCTOBER[1])


@pytest.fixture
def market(tmp_path):
    return paid_generator(tmp_path)


def paid(market, run=None):
    return market.rows("cmsc_lines", "version", "amount", run=run)


def test_an_overwritten_file_restates_an_invoiced_day_aloud_and_a_revert_takes_it_back(market):
    market.add("period_amounts", billing_period="2012-10", section="4.8.2.1", amount=10)
    market.settle()
    assert invoiced(market, "2012-10", "--reason", "month end") == [("2012-10", "60.00")]
    reading(market, 72)
    announced = told(market, market.settle(reason="new meter file"))
    assert "because meters.csv changed. It had been invoiced" in announced
    assert "2012-10-15, version 2:\n    P, charge type 105: CMSC from $60.00 to $48.00" in announced

    back = run(market.home, "revert", market.day, "--run", "preliminary", "--to-version", 1, "--reason", "wrong file")
    assert "2012-10-15, version 3:\n    P, charge type 105: CMSC from $48.00 to $60.00" in back.stdout
    assert paid(market) == [("3", "60.00")]
    assert "|60.00|" in statement_path(Home.open(market.home), "P", market.day, "preliminary").read_text()
    assert "no invoice was issued" in run(market.home, "invoice", "--corrections", "--issue").stderr
    again = market.settle()
    assert (again.days[14].state, again.periods[0].state) == (State.LOCKED, State.UNCHANGED)
    assert "computed 6 versions again: all as stored" in run(market.home, "verify").stdout
    run(market.home, "report", "2012-10", "--out", page := market.home.parent / "report.html")
    assert "settled again after the close" not in page.read_text()

    history = rows_of(market, "history", market.day)
    assert [(row["cmsc"], row["locked"], row["reason"], row["cause"]) for row in history] == [
        ("60.00", "false", "", ""),
        ("48.00", "false", "new meter file", "meters.csv changed"),
        ("60.00", "true", "wrong file", "it was reverted to version 1"),
    ]
    assert {(row["user"], bool(row["command"]), bool(row["release"])) for row in history} == {(getpass.getuser(), 1, 1)}
    done = [(row["action"], row["reason"]) for row in rows_of(market, "history", market.day, "--actions")]
    assert done == [("invoice", "month end"), ("lock", "wrong file")]

    market.settle(run="final", answer="accept")
    assert invoiced(market, "--corrections") == [("2012-10", "-12.00")]
    assert rows_of(market, "invoice", "corrections-2")[0]["kind"] == "prior-period"
    assert rows_of(market, "invoice", "--corrections") == []
    for number, why in ((1, "is frozen, as a later run exists"), (4, "has no version 4")):
        with pytest.raises(CmscError, match=why):
            run(market.home, "revert", market.day, "--run", "preliminary", "--to-version", number, "--reason", "x")


@pytest.mark.parametrize("run", ["preliminary", "final"])
def test_a_change_of_owner_names_whose_credit_uplift_and_share_move(market, run):
    market.add("period_amounts", billing_period="2012-10", section="4.8.2.1", amount=5000)
    market.settle()
    for row, owner in zip(market.tables["resources"], ("U", "Q"), strict=True):
        row["participant_id"] = owner
    market.add("period_amounts", billing_period="2012-11", section="4.8.2.1", amount=1)
    announced = told(market, market.settle(run=run, answer="accept"))
    assert {line.strip() for line in announced.splitlines() if "charge type" in line} == {
        "P, charge type 105: CMSC from $60.00 to $0.00",
        "Q, charge type 105: CMSC from $0.00 to $60.00",
        "T, charge type 155: uplift from -$60.00 to $0.00",
        "U, charge type 155: uplift from $0.00 to -$60.00",
        "T, charge type 8201: share from $5,000.00 to $0.00",
        "U, charge type 8201: share from $0.00 to $5,000.00",
    }
    assert "because resources.csv changed" in announced and "it closed on other versions of 2012-10-15" in announced
    assert "period_amounts.csv" not in announced


def test_a_file_that_was_only_renamed_is_no_cause(market):
    market.settle()
    spare = market.input / "meters_a.csv"
    spare.write_text(f"meter_id,trading_date,hour,interval,injected_kwh,withdrawn_kwh\nSPARE,{market.day},1,,0,0\n")
    assert "because meters_a.csv was added" in (announced := told(market, market.settle()))
    assert "no participant's amounts change" in announced
    spare.rename(market.input / "meters_b.csv")
    reading(market, 72)
    assert "because meters.csv changed. " in told(market, market.settle())


def test_a_locked_run_stays_as_issued_until_it_is_unlocked(market):
    with pytest.raises(CmscError, match="only an issued run is locked"):
        run(Home.open(market.home, create=True).path, "lock", *MONTH)
    market.settle()
    assert run(market.home, "lock", *MONTH).stdout == "Locked the preliminary run of 2012-10-15, 2012-10.\n"
    reading(market, 72)
    market.settle(force=True)
    assert paid(market) == [("1", "60.00")]
    assert "2012-10 preliminary  ..............L" in run(market.home, "status").stdout
    run(market.home, "lock", "--from", market.day, "--to", market.day, "--undo")
    assert market.settle().periods[0].issued.number == 2
    assert paid(market) == [("2", "48.00")]


def test_the_setting_locks_each_run_as_it_is_issued_so_that_a_change_goes_to_the_next(market):
    (Home.open(market.home, create=True).path / "cmsc.toml").write_text("lock_runs = true")
    market.settle()
    reading(market, 72)
    assert held_back(market.settle())[0].startswith("2012-10-15 is locked")
    final = cmsc("settle", market.input, "--run", "final", "--reason", "as due", "--home", market.home)
    assert "The final run corrects 2012-10-15, because meters.csv changed.\n  P, charge type 105: CMSC" in final.stderr
    assert (paid(market, "preliminary"), paid(market, "final")) == ([("1", "60.00")], [("1", "48.00")])
    last = rows_of(market, "history", market.day)[-1]
    assert (last["locked"], last["reason"]) == ("true", "as due") and last["command"].startswith("cmsc settle ")


def test_a_run_is_never_dated_before_the_run_that_it_follows(market):
    reading(market, 72, received="2012-11-15")
    settle_range(market, market.day, market.day, as_of=date(2012, 11, 20))
    [final] = settle_range(market, market.day, market.day, run="final").days
    assert (final.issued.as_of, paid(market)) == (date(2012, 11, 20), [("1", "48.00")])
    refused = market.faults(run="recalculated", as_of=date(2012, 11, 10))
    assert "--as-of 2012-11-10 is before the preliminary run of 2012-10-15, dated 2012-11-20" in refused
    assert market.rows("cmsc_lines", "run", "amount") == [("final", "48.00")]
    assert Home.open(market.home).catalog.refusals(DAY) == {}


def test_warnings_stay_with_their_version_and_a_change_from_own_data_is_announced(market):
    market.tables["prices"][0]["price"] = "40.001"
    market.settle(own_data=True)
    assert "leave out --strict" in market.faults(strict=True, force=True)
    invoiced(market, "2012-10")
    for shown in (run(market.home, "status").stdout, run(market.home, "invoice", "2012-10").stderr):
        assert "their uplift is left out" in shown and "prices.csv" in shown
    announced = told(market, market.settle(whole_market=True))
    assert "because --own-data was left out" in announced
    assert "their uplift is left out" in run(market.home, "invoice", "2012-10").stderr


def test_force_issues_unchanged_input_again_and_a_changed_rule_is_named(market):
    market.settle()
    assert "because --force was given. Not yet invoiced." in told(market, market.settle(force=True))
    assert "because the rule tax_rate changed" in told(market, market.settle(rules="tax_rate = 0.1"))
    assert paid(market) == [("3", "60.00")]


def test_an_invoice_marks_a_period_past_the_close_of_the_market(tmp_path):
    market = Market(tmp_path, "2025-05-01")
    market.add("adjustments", participant_id="T", charge_type=105, amount=5, comment="late")
    assert "had closed" in told(market, market.settle())
    assert "Past the market's close: 2025-05" in run(market.home, "invoice", "2025-05").stdout


def test_warnings_of_one_kind_are_counted_and_other_kinds_are_not_lost_among_them():
    alike = [Fault(f"meter M{n} is not linked", f"Did you mean X{n}? Link it") for n in range(30)]
    files = [f"prices_{n}.csv: {n} numbers were rounded." for n in range(9)]
    shown = grouped([*alike, *alike, *files, Fault("the market had closed", "Check the year")])
    assert [line for line in shown if line.startswith("and ")] == ["and 28 more like that.", "and 7 more like that."]
    assert len(shown) == 7 and shown[-1] == "the market had closed. Check the year."


def test_a_reverted_last_day_is_reconciled_with_its_close(tmp_path):
    market = Market(tmp_path, day="2012-10-31")
    market.resource("IMP", "import")
    market.line("IMP", 12, 0, [(28, 12)])
    market.add("period_amounts", billing_period="2012-10", section="4.8.2.1", amount=10)
    market.settle()
    (file := tmp_path / "statement.txt").write_text(run(market.home, "statement", "T", market.day).stdout)
    market.tables["offers"][0]["price"] = 16
    market.settle()
    run(market.home, "revert", market.day, "--run", "preliminary", "--to-version", 1, "--reason", "wrong offer")
    assert reconcile(Home.open(market.home), [file], run="preliminary:3").rows == []
