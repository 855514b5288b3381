"""The list of what needs a person, and that its commands work when they are given in order."""

import json
import re
import shlex
from datetime import date
from decimal import Decimal
from itertools import count

import duckdb
import pytest
from typer.testing import CliRunner

from cmsc.cli import app
from cmsc.desk.todo import todo
from cmsc.faults import CmscError
from cmsc.store import Home
from cmsc.warehouse import refresh_warehouse
from tests.billing.records import run, statement
from tests.deliveries.desk import FIRST, OCTOBER, SECOND, Desk, rows_of, schedule
from tests.disputes.statements import paying, saved
from tests.support import csv_rows

pytestmark = pytest.mark.usefixtures("quick_settle")
BOTH_DUE = date(2012, 10, 30)  # the date of the second day's preliminary run


def listed(home, as_of=None):
    return [(task.kind, task.due, task.subject) for task in todo(Home.open(home), as_of)]


def kinds(home, as_of=None):
    return [kind for kind, *_ in listed(home, as_of)]


def follow(home, as_of=None):
    """Gives every command of the list once, in its order. Returns the tasks."""
    tasks = todo(Home.open(home), as_of)
    assert len({task.key for task in tasks}) == len(tasks)
    assert [task.due for task in tasks] == sorted((task.due for task in tasks), key=lambda due: due or date.max)
    for task in tasks:
        done = CliRunner().invoke(app, shlex.split(task.command)[1:], catch_exceptions=False)
        assert done.exit_code == 0, (task.command, done.output)
    return tasks


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("todo")).deliver_all()
    desk.settle("preliminary", *OCTOBER, partial=True)
    return desk


@pytest.fixture
def desk(settled, tmp_path):
    return settled.copy_to(tmp_path / "it's here")


def test_a_run_enters_on_its_date_and_is_overdue_the_day_after(desk):
    assert "run" not in kinds(desk.home, date(2012, 11, 9))
    for as_of, status in (("2012-11-12", 0), ("2012-11-13", 1)):
        done = run(desk.home, "todo", "--as-of", as_of, "--format=json")
        task = json.loads(done.stdout)[0]
        assert (done.exit_code, task["due"], task["kind"], task["amount"][-3:]) == (status, "2012-11-12", "run", ".00")
        assert list(task) == ["due", "kind", "subject", "amount", "command"]


@pytest.mark.slow
def test_a_question_comes_first_and_the_list_ends_empty(desk):
    desk.put("schedules.csv", schedule(1, 112), *rows_of("schedules", SECOND))
    assert run(desk.home, "todo", "--as-of", BOTH_DUE).exit_code == 1
    assert [task.kind for task in follow(desk.home)] == ["question", "run", "close", "invoice", "journal"]
    assert desk.total(run="final") == "60.00"
    assert (done := run(desk.home, "todo")).stdout == "Nothing to do.\n" and done.exit_code == 0

    desk.put("schedules_late.csv", schedule(1, 124), received="2013-02-01")
    assert [task.kind for task in follow(desk.home)] == ["run", "close", "invoice"]
    assert desk.total(run="recalculated") == "90.00"
    assert listed(desk.home) == []


@pytest.mark.slow
def test_no_advised_command_settles_days_on_other_rules_than_they_had(desk):
    def advice():
        with pytest.raises(CmscError) as refusal:
            run(desk.home, "invoice", "2012-10", "--issue")
        return shlex.split(re.search(r"`cmsc (settle [^`]*)`", str(refusal.value))[1])

    rules = saved(desk.home.parent / "our rules.toml", ["energy_charge = true"])
    desk.settle("final", *OCTOBER, partial=True, rules=rules)
    energy = desk.total("charge_lines")
    desk.put("schedules_late.csv", schedule(1, 124), received="2013-02-01")
    desk.settle("recalculated", FIRST, FIRST, rules=rules)
    assert advice()[-2:] == ["--rules", str(rules)]
    assert run(desk.home, *(desk.input if word == "INPUT" else word for word in advice())).exit_code == 0
    follow(desk.home)
    assert desk.total("charge_lines") == energy != "0"

    # A settlement of other days without the file does not make it the advice for these.
    desk.settle("preliminary", date(2012, 11, 1), date(2012, 11, 30), partial=True)
    assert "--run recalculated --rules FILE`" in run(desk.home, "status").stdout
    [task] = [it for it in todo(Home.open(desk.home)) if it.subject.startswith(f"Recalculate {FIRST}")]
    assert "--rules FILE" in task.command and "had other rules" in task.subject

    # An edit of their own file is meant for them.
    desk.settle("preliminary", date(2012, 11, 1), date(2012, 11, 30), partial=True, rules=rules)
    saved(rules, ["energy_charge.from.2012-10-16 = true"])
    follow(desk.home)
    assert (desk.total("charge_lines"), desk.total("charge_lines", day=SECOND)) == ("0", energy)


def test_a_refused_day_is_listed_once_and_holds_up_only_what_needs_it(desk):
    desk.put("prices_more.csv", f"{FIRST},10,1,ONZN,energy,forty")
    [refused, due] = listed(desk.home)
    assert refused[0] == "refused" and "prices_more.csv, line 2" in refused[2]
    assert due[2] == f"The final run of {SECOND} is due."
    assert run(desk.home, "todo", "--as-of", BOTH_DUE).exit_code == 1
    desk.settle(ok=False, partial=True)
    desk.take("prices_more.csv")
    assert listed(desk.home, BOTH_DUE)[0][2].startswith(f"Try the preliminary run of {FIRST} again.")


def test_a_period_without_all_its_days_is_never_closed_as_partial_unasked(tmp_path):
    desk = Desk(tmp_path).deliver_all()
    desk.settle()
    assert listed(desk.home, BOTH_DUE) == []
    [close] = [task for task in todo(Home.open(desk.home)) if task.kind != "run"]
    assert "no data for 2012-10-01 to 2012-10-14" in close.subject and "--partial" not in close.command


def test_a_case_without_events_is_given_no_command_that_would_fail(desk):
    desk.put("cases.csv", "C1,2012-10-17,")
    [case] = [task for task in todo(Home.open(desk.home), BOTH_DUE) if task.kind == "case"]
    assert case.subject.startswith("No event names case C1.") and "determine" not in case.command


def test_an_input_that_cannot_be_read_is_no_all_clear(desk):
    (desk.input / "sources.toml").write_text("[[source")
    assert kinds(desk.home, BOTH_DUE)[0] == "refused"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("event_came", "case_came"),
    [("2012-11-20", "2012-11-20"), ("2012-11-05", "2013-01-10")],
)
def test_it_knows_which_run_a_late_case_needs(desk, event_came, case_came):
    desk.put("events.csv", f"G,{FIRST},10,10,safety_or_law,C1", received=event_came)
    desk.put("cases.csv", "C1,2012-10-17,2012-10-30", received=case_came)
    follow(desk.home)
    lines = csv_rows(run(desk.home, "export", "manual_lines").stdout)
    assert [(line["run"], line["amount"]) for line in lines if line["kind"] == "posting"] == [
        ("recalculated", "-60.00")
    ]
    assert listed(desk.home) == []


@pytest.mark.slow
def test_a_difference_leads_to_its_notice_and_an_unchecked_day_is_named(desk, tmp_path):
    records = statement(desk.home, "P").splitlines()[2:]
    run(desk.home, "reconcile", saved(tmp_path / "theirs.txt", [paying(records[0], "20.00"), *records[1:]]), "--record")
    tasks = {task.kind: task for task in todo(Home.open(desk.home), BOTH_DUE)}
    assert (tasks["difference"].due, tasks["difference"].amount) == (date(2012, 11, 2), Decimal("-10.00"))
    assert (tasks["statement"].due, tasks["statement"].subject.count(str(SECOND))) == (date(2012, 11, 5), 1)
    follow(desk.home, BOTH_DUE)
    assert "notice" in [task.kind for task in follow(desk.home, BOTH_DUE)]
    assert len(list(desk.home.glob("notices/*/SHA256SUMS"))) == 1


class Dispute:
    """The operator's statement of the first day, whose two lines should be 30.00 each, and the tasks for it."""

    def __init__(self, home):
        self.home, self.issues = home, count(1)
        self.records = statement(home, "P").splitlines()[2:]

    def record(self, first, second="30.00"):
        records = [paying(self.records[0], first), paying(self.records[1], second, f32="MrNh" * (second != "30.00"))]
        run(self.home, "reconcile", saved(self.home.parent / f"p_v{next(self.issues)}.txt", records), "--record")

    def decide(self, state, id=1):
        run(self.home, "differences", "set", id, "--state", state, "--note=So decided")

    def steps(self, most=5):
        """Gives the next commands about differences. Returns the first word and the dollars of each task."""
        done = []
        while len(done) < most and (own := [it for it in todo(Home.open(self.home)) if it.kind == "notice"]):
            assert run(self.home, *shlex.split(own[0].command)[1:]).exit_code == 0
            done.append(f"{own[0].subject.split()[0]} {own[0].amount}")
        return done


@pytest.mark.slow
def test_a_notice_is_written_again_when_its_amount_no_longer_holds(desk):
    dispute = Dispute(desk.home)
    dispute.record("29.00"), dispute.decide("disputed")
    assert dispute.steps(1) == ["Write -1.00"]
    dispute.record("10.00")
    assert dispute.steps() == ["Write -20.00", "Send -20.00"]
    dispute.record("15.00")
    assert dispute.steps() == []
    dispute.record("5.00")
    assert dispute.steps() == ["Write -25.00", "Send -25.00"]
    assert len(list(desk.home.glob("notices/*/notice.txt"))) == 3


@pytest.mark.slow
def test_a_notice_that_has_lost_an_item_is_not_sent(desk):
    dispute = Dispute(desk.home)
    dispute.record("29.00", "0.00"), dispute.decide("disputed"), dispute.decide("disputed", 2)
    assert dispute.steps(1) == ["Write -31.00"]
    dispute.decide("accepted", 2)
    assert dispute.steps() == ["Write -1.00", "Send -1.00"]


@pytest.mark.slow
def test_a_difference_that_is_disputed_again_needs_a_new_notice(desk):
    dispute = Dispute(desk.home)
    dispute.record("29.00")
    for before in ([], ["denied"], ["denied", "accepted"], ["accepted", "open"]):
        for state in (*before, "disputed"):
            dispute.decide(state)
        assert dispute.steps() == ["Write -1.00", "Send -1.00"]
    dispute.decide("disputed")
    assert dispute.steps() == []


@pytest.mark.slow
def test_the_table_is_the_list_and_a_kept_one_says_when_it_is_out_of_date(desk):
    def in_any_client():
        with duckdb.connect(desk.home / "warehouse.duckdb", read_only=True) as con:
            return [command for (command,) in con.execute("select command from todo").fetchall()]

    queried = run(desk.home, "sql", "from todo", "--format=csv").stdout
    assert in_any_client() == ["cmsc todo"]
    rows = csv_rows(run(desk.home, "todo", "--format=csv").stdout)
    assert rows == csv_rows(queried) == csv_rows(run(desk.home, "export", "todo").stdout)
    assert in_any_client() == [row["command"] for row in rows]
    desk.settle("final")
    refresh_warehouse(Home.open(desk.home))
    assert in_any_client() == ["cmsc todo"]
