"""The register follows each difference from the statement that brought it to the one that ends it."""

import getpass
import json
import shutil
import sqlite3
from contextlib import closing
from datetime import date
from decimal import Decimal

import openpyxl
import pytest

from cmsc.disputes.audit import register_damage
from cmsc.disputes.reminders import status_lines
from cmsc.faults import CmscError, UsageError
from cmsc.store import Home
from cmsc.store.register import Amounts, Line
from tests.billing.records import corrected_homes, run, statement
from tests.disputes.statements import changed, paying, register, saved
from tests.support import csv_rows

pytestmark = pytest.mark.slow


@pytest.fixture
def record(home, tmp_path):
    def record(records, *options, name="statement.txt"):
        return run(home, "reconcile", saved(tmp_path / "in" / name, records), "--record", *options)

    return record


@pytest.fixture(scope="module")
def short(preliminary):
    """The first line, which no later run of ours changes before the recalculation, is 10.00 short."""
    return [paying(preliminary[0], "90.00", f30="10.00"), *preliminary[1:]]


@pytest.fixture(scope="module")
def recorded_once(tmp_path_factory, short):
    folder = tmp_path_factory.mktemp("recorded")
    home = shutil.copytree(corrected_homes(tmp_path_factory.getbasetemp())["final"], folder / "home")
    assert run(home, "reconcile", saved(folder / "statement.txt", short), "--record").exit_code == 1
    return home


@pytest.fixture
def already_recorded(home, recorded_once):
    """The short statement is difference 1."""
    shutil.copytree(recorded_once, home, dirs_exist_ok=True)


def decide(home, *ids, state, note="Looked at it", ticket=None):
    options = ("--ticket", ticket) if ticket else ()
    return run(home, "differences", "set", *ids, "--state", state, "--note", note, *options)


def history(home, id):
    return csv_rows(run(home, "differences", "history", id, "--format=csv").stdout)


def test_consecutive_lines_of_one_cause_are_one_difference_and_recording_again_adds_nothing(home, preliminary, record):
    first, second, third, *rest = preliminary
    wrong = [paying(first, "90.00", f30="10.00"), paying(second, "95.00", f30="5.00"), paying(third, "80.00", f28="80")]
    extra = [changed(first, f4=20, f5=12), changed(first, f4=21, f5=1), changed(first, f4=21, f5=3)]
    assert record([*wrong, *rest, *extra]).exit_code == 1
    unconstrained = "our market and dispatch schedules do not differ"
    expected = [
        ("1", "hour 10, intervals 1 to 2", "2", "-15.00", "the actual quantity differs"),
        (
            "2",
            "hour 10, interval 3",
            "1",
            "-20.00",
            "the operating profits differ, by the price, the offer or a quantity",
        ),
        ("3", "hour 20, interval 12 to hour 21, interval 1", "2", "200.00", unconstrained),
        ("4", "hour 21, interval 3", "1", "100.00", unconstrained),
    ]
    assert register(home, "id", "intervals", "lines", "difference", "cause") == expected
    assert "0 of 1 were new. Differences found: 0" in record([*wrong, *rest, *extra], name="renamed.txt").stdout
    assert register(home, "id", "intervals", "lines", "difference", "cause") == expected
    assert [len(history(home, id)) for id in "1234"] == [1] * 4


@pytest.mark.usefixtures("already_recorded")
def test_a_final_of_changes_alone_resolves_it_and_every_step_is_kept(home, final, record):
    decide(home, 1, state="disputed", note="Our meter is right", ticket="T-7")
    changes = [paying(final[0], "10.00", f9="F"), *(line for line in final if "|F|" in line)]
    done = record(changes, name="final.txt")
    assert (done.exit_code, done.stderr) == (0, "")
    columns = ("state", "difference", "first_difference", "recovered", "tax_recovered", "ticket", "note")
    assert register(home, *columns) == [("resolved", "0.00", "-10.00", "10.00", "1.30", "T-7", "Our meter is right")]
    steps = history(home, 1)
    assert [(step["event"], step["state"]) for step in steps] == [
        ("found", "open"),
        ("set", "disputed"),
        ("compared", "resolved"),
    ]
    assert all(step["changed_by"] == getpass.getuser() and step["changed_at"] for step in steps)


def test_the_order_of_recording_does_not_matter(home, short, final, record):
    record(final, name="final.txt"), record(short)
    assert register(home, "state", "recovered") == [("resolved", "10.00")]


def test_a_later_run_of_ours_resolves_what_it_agrees_with_and_opens_nothing(market, tmp_path):
    market.resource("IMP", "import")
    for hour in (10, 12):
        market.line("IMP", 12, 0, [(28, 12)], hour=hour)
        market.line("IMP", 6, 0, [], hour=hour, received="2012-11-05")
    market.settle()
    first, second = statement(market.home, "P").splitlines()[2:]
    run(market.home, "reconcile", saved(tmp_path / "p.txt", [paying(first, "6.00", f28="6.00"), second]), "--record")
    assert register(market.home, "state", "difference") == [("open", "-6.00")]
    market.settle(run="final")
    assert register(market.home, "state", "difference", "recovered") == [("resolved", "0.00", "0.00")]
    assert "against our final run, version 1: they agree" in history(market.home, 1)[-1]["note"]


def test_a_chosen_run_opens_differences_and_stays_chosen(stages, final, tmp_path):
    home, file = shutil.copytree(stages["recalculated"], tmp_path / "later"), saved(tmp_path / "final.txt", final)
    assert run(home, "reconcile", file, "--record").exit_code == 0
    assert run(home, "reconcile", file, "--record", "--run", "recalculated").exit_code == 1
    assert run(home, "reconcile", file, "--record").exit_code == 1
    assert register(home, "state", "difference") == [("open", "70.00")]
    assert "would cost you 70.00" in decide(home, 1, state="disputed").stderr


@pytest.mark.usefixtures("already_recorded")
def test_accepted_and_resolved_hold_only_for_the_amounts_that_they_were_for(home, preliminary, short, record):
    decide(home, 1, state="accepted")
    assert record([*short, "CH|issued again"], name="2.txt").exit_code == 0
    assert register(home, "state") == [("accepted",)]
    seen = []
    for amount in ("94.00", "100.00", "50.00"):
        record([paying(preliminary[0], amount), *preliminary[1:]], name=f"{amount}.txt")
        seen += register(home, "id", "state", "difference", "recovered")
    assert seen == [("1", "open", "-6.00", "4.00"), ("1", "resolved", "0.00", "10.00"), ("1", "open", "-50.00", "0.00")]


@pytest.mark.parametrize(
    ("found", "now", "recovered"),
    [((90, 100), (100, 100), 10), ((90, 100), (90, 90), 0), ((90, 100), (140, 150), 0), ((160, 100), (100, 100), -60)],
)
def test_only_what_the_operator_puts_right_is_recovered(found, now, recovered):
    assert Line(1, 1, Amounts(*map(Decimal, found)), Amounts(*map(Decimal, now))).recovered[0] == recovered


def test_a_statement_recorded_as_the_wrong_participants_can_be_recorded_again(home, preliminary, record):
    record(preliminary, "--participant", "QUIET")
    assert set(register(home, "participant_id", "state")) == {("QUIET", "open")}
    assert record(preliminary, "--participant", "P").exit_code == 0
    assert set(register(home, "state", "recovered")) == {("resolved", "0.00")}


@pytest.mark.usefixtures("already_recorded")
def test_deadlines_count_business_days_and_follow_the_rulebook(home):
    def on(day):
        return register(home, "due", "deadline", options=("--as-of", day))[0]

    # The preliminary statement of Monday 15 October is dated Monday 29 October.
    assert [on(day)[1] for day in ("2012-10-30", "2012-10-31", "2012-11-02", "2012-11-03")] == [
        "",
        "due soon",
        "due soon",
        "overdue",
    ]
    assert status_lines(Home.open(home), date(2012, 11, 1)) == [
        "Differences: 1 open, net -10.00.",
        "Due soon, from 2012-11-02: a notice for difference 1.",
    ]
    (home / "rules.toml").write_text("notice_days = 10")
    (home / "cmsc.toml").write_text('rules = "rules.toml"')
    assert on("2012-11-03") == ("2012-11-12", "")
    decide(home, 1, state="accepted")
    assert on("2013-01-01")[1] == ""


def test_bad_requests_are_refused_and_change_nothing(home, preliminary, short, record, tmp_path):
    assert status_lines(Home.open(home), date(2012, 11, 1)) == []
    assert "Never checked: 2012-10-15" in run(home, "differences").stdout
    saved(tmp_path / "in" / "cut.txt", [preliminary[0][:30]]), saved(tmp_path / "in" / "good.txt", short)
    with pytest.raises(CmscError, match=r"cut\.txt, line 1: the record has 6 fields"):
        run(home, "reconcile", tmp_path / "in", "--record")
    assert register(home, "id") == []
    record(short)
    with pytest.raises(CmscError, match=r"There is no difference 7, x\. The ids run from 1 to 1"):
        decide(home, 1, 7, "x", state="accepted")
    with pytest.raises(UsageError, match="resolved by itself"):
        decide(home, 1, state="resolved")
    with pytest.raises(UsageError, match="--note is blank"):
        decide(home, 1, state="accepted", note=" ")
    assert register(home, "state") == [("open",)]
    record(preliminary, name="again.txt")
    with pytest.raises(CmscError, match="Difference 1 is resolved, so it cannot be disputed"):
        decide(home, 1, state="disputed")


@pytest.mark.usefixtures("already_recorded")
def test_a_note_stays_the_text_that_was_typed(home, tmp_path):
    note = "=1+1 'o\"; drop table cmsc_differences? 100% <r>é</r>"
    decide(home, 1, state="accepted", note=note, ticket="000123")
    assert register(home, "note", "ticket", options=("--xlsx", tmp_path / "d.xlsx")) == [(f"'{note}", "000123")]
    assert json.loads(run(home, "differences", "--format=json").stdout)[0]["note"] == note
    [cells] = openpyxl.load_workbook(tmp_path / "d.xlsx")["Differences"].iter_rows(min_row=2)
    assert {(note, "s"), ("000123", "s")} <= {(cell.value, cell.data_type) for cell in cells}


@pytest.mark.usefixtures("already_recorded")
def test_verify_finds_a_changed_copy_and_a_changed_amount_and_a_damaged_copy_is_never_compared(
    home, short, final, record
):
    assert register_damage(Home.open(home)) == []
    [kept] = (home / "register").iterdir()
    kept.write_text(kept.read_text().replace("90.00", "99.00"))
    with closing(sqlite3.connect(home / "catalog.sqlite")) as catalog, catalog:
        catalog.execute("update cmsc_difference_changes set difference = '-1.00'")
    copy, amount = register_damage(Home.open(home))
    assert "the copy of statement.txt" in copy and "Difference 1 does not agree" in amount
    with pytest.raises(CmscError, match="or record the same file again"):
        record(final, name="final.txt")
    record(short)
    assert register(home, "state", "recovered") == [("resolved", "10.00")]


def test_a_statement_of_uplift_alone_is_known_by_its_amounts(home, tmp_path):
    records = [line for line in statement(home, "T", run="preliminary").splitlines() if line.startswith("DP")]
    records[0] = paying(records[0], "-301.00")
    done = run(home, "reconcile", saved(tmp_path / "uplift.txt", records), "--record")
    assert "It is taken as T's, whose uplift it has in 2 of 3 hours" in done.stderr
    assert register(home, "participant_id", "charge_type", "difference") == [("T", "155", "-1.00")]
