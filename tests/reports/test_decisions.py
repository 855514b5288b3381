"""A finding's life: dismissed, or made into a case that is answered, determined and posted."""

import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal

import pytest

from cmsc.deliveries.answers import withdraw
from cmsc.deliveries.files import kept_damage, list_files
from cmsc.desk.todo import todo
from cmsc.faults import CmscError
from cmsc.reports.screens import screened
from cmsc.reports.screens.decisions import dismiss, reviewed, take_up
from cmsc.reports.screens.kept import last_screening
from cmsc.runs.cases import known_cases, matters
from cmsc.runs.cases.letters import letter_of_determination, notice_of_intent
from cmsc.runs.cases.steps import determine, open_case, respond
from cmsc.runs.questions import last_folder
from cmsc.runs.request import Request
from cmsc.store import Home
from cmsc.store.audit import Signature
from cmsc.store.integrity import FileAudit
from cmsc.trace.history import actions_of
from tests.billing.records import run
from tests.reports.test_one_participant import report
from tests.support import Market, cmsc, csv_rows

pytestmark = pytest.mark.slow

DAY, NOTICE, ANSWER, DECISION = (date(2012, 10, day) for day in (15, 16, 18, 19))
TODAY = date(2013, 2, 1)  # Every scheduled run of October is past.


def raising(folder):
    """GAS raises its offer for $10,800. HYDRO has an event of $900 with no case, and one with the filed case FILED."""
    market = Market(folder)
    market.resource("GAS", "generator", mw=60, mlp_mw=60)
    for hour, price in ((10, 45), (11, 135), (12, 135)):
        market.line("GAS", 0, 60, [(price, 60), (220, 200)], hour=hour, interval=None)
    market.resource("HYDRO", "generator", "H", mw=60)
    for hour, case_id in ((3, None), (5, "FILED")):
        market.line("HYDRO", 0, 60, [(55, 60)], hour=hour, interval=None)
        market.event("HYDRO", "safety_or_law", from_hour=hour, to_hour=hour, case_id=case_id)
    market.add("cases", case_id="FILED", notice_received=NOTICE)
    return market


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    market = raising(tmp_path_factory.mktemp("raising"))
    market.input = market.home / "input"
    market.home.mkdir()
    market.settle()
    [finding] = screened(Home.open(market.home)).findings
    return market.home, finding.finding_id


@pytest.fixture
def desk(settled, tmp_path):
    market = raising(tmp_path)
    shutil.copytree(settled[0], market.home)
    market.input, market.finding = market.home / "input", settled[1]
    return market


def asking(desk, reason=None, today=TODAY):
    return Request.of(Home.open(desk.home), remembered=True, today=today, reason=reason, user="ann")


def states(desk, **filters):
    home = Home.open(desk.home)
    return [one.standing for one in reviewed(home, screened(home), **filters)]


def case(desk, case_id):
    request = asking(desk)
    return next(it for it in known_cases(request, request.read_input()) if it.case_id == case_id)


def postings(desk):
    desk.settle(run="recalculated", today=TODAY)
    return desk.rows("manual_lines", "resource_id", "amount", kind="posting")


def test_a_dismissal_holds_until_the_amount_changes(desk):
    home, why = Home.open(desk.home), Signature.here("Fuel cost rose", user="ann")
    assert [states(desk, participant="H"), states(desk, least=Decimal("10800.01"))] == [[], []]
    assert states(desk, participant="P", least=Decimal(10800)) == ["open"]
    with pytest.raises(CmscError, match="has changed to 10,800"):
        dismiss(home, [desk.finding], why, seen=Decimal(5))
    with pytest.raises(CmscError, match="no finding F0"):
        dismiss(home, [desk.finding, "F0"], why)
    assert [len(dismiss(home, [desk.finding], why)) for _ in range(2)] == [1, 0]
    assert [(action.name, action.signature.user) for action in actions_of(home, DAY)] == [("dismiss", "ann")]
    assert dismiss(home, [desk.finding], why, undo=True) and states(desk) == ["open"]
    dismiss(home, [desk.finding], why)
    assert states(desk) == ["dismissed by ann: Fuel cost rose"]

    next(row for row in desk.tables["offers"] if row["price"] == 135)["price"] = 136
    desk.settle()
    assert (last_screening(home)[0].findings, last_screening(home)[1]) == ([], [DAY])
    assert states(desk) == ["open"]


def test_a_finding_goes_through_its_case_to_the_posting_from_another_folder(desk, tmp_path):
    home = Home.open(desk.home)
    with ThreadPoolExecutor(2) as twice:
        opened = list(twice.map(lambda _: take_up(asking(desk, "Raised"), desk.finding, on=NOTICE), range(2)))
    assert sorted(one[:2] for one in opened) == [("C-1", []), ("C-1", ["entered:events-1", "entered:cases-2"])]
    assert states(desk) == ["entered as case C-1"]
    assert "Amount: $10,800.00" in notice_of_intent(asking(desk), asking(desk).read_input(), "C-1")

    with pytest.raises(CmscError, match="before a response or the end of 2012-10-23"):
        determine(asking(desk, "Too soon"), "C-1", DECISION)
    assert [len(respond(asking(desk), "C-1", ANSWER).names) for _ in range(2)] == [1, 0]
    with pytest.raises(CmscError, match=r"above the 11400.00 that its lines were paid"):
        determine(asking(desk, "Too much"), "C-1", DECISION, Decimal("11400.01"))
    decided = (determine(asking(desk, "Half is fuel."), "C-1", DECISION, Decimal(5400)) for _ in range(2))
    assert [len(one.names) for one in decided] == [1, 0]
    with pytest.raises(CmscError, match="give --revise"):
        determine(asking(desk, "A stale form"), "C-1", DECISION)
    letter = letter_of_determination(asking(desk), asking(desk).read_input(), "C-1")
    assert all(text in letter for text in ("Amount: $5,400.00", "Half is fuel.", "is $10,800.00", "2012-10-18"))
    assert letter.count("450.00  preliminary") == 24

    shutil.rmtree(desk.input)
    desk.input = tmp_path / "elsewhere"
    assert not desk.settle(today=TODAY).questions
    assert len(home.catalog.history("day", DAY, DAY)) == 1
    assert postings(desk) == [("GAS", "-5400.00")]
    assert [(it.name, it.signature.user) for it in actions_of(home, DAY)] == [("enter", "ann")] * 4
    assert [line.state for line in list_files(home)[0] if "entered" in line.name].count("entered") == 2

    assert kept_damage(home, FileAudit(home)) == []
    with sqlite3.connect(desk.home / "catalog.sqlite") as catalog:
        catalog.execute("update cmsc_actions set reason = 'Other reasons' where name = 'enter'")
    assert "does not match its hash" in kept_damage(home, FileAudit(home))[0]


def test_what_a_run_would_refuse_is_not_entered(desk):
    for step, said in (
        (lambda: take_up(asking(desk), desk.finding, kind="related_fuel"), "needs price"),
        (lambda: take_up(asking(desk), desk.finding, price=Decimal(99999)), "price"),
        (lambda: take_up(asking(desk), desk.finding, case_id="FILED"), "case FILED already"),
        (lambda: take_up(asking(desk), desk.finding, on=date(2012, 10, 1)), "before its event"),
        (lambda: respond(asking(desk), "FILED", date(2013, 2, 2)), "after today"),
        (lambda: respond(asking(desk), "FILLED"), "Did you mean FILED"),
        (lambda: determine(asking(desk, " "), "FILED"), "needs its reasons"),
    ):
        with pytest.raises(CmscError, match=said):
            step()
    assert actions_of(Home.open(desk.home), DAY) == []


def test_steps_on_a_files_rows_are_withdrawn_like_a_file_and_hide_no_later_change(desk):
    home = Home.open(desk.home)
    assert [open_case(asking(desk), "HYDRO", DAY, "OWN", NOTICE).case_id for _ in range(2)] == ["OWN", "OWN"]
    listed = matters(asking(desk), [case(desk, "FILED"), case(desk, "OWN")], None)
    assert [(matter.case_id, matter.at_stake) for matter in listed] == [("FILED", 900), ("OWN", 900)]
    determine(asking(desk, "No answer came."), "OWN", date(2012, 10, 30))
    [name] = respond(asking(desk), "FILED", ANSWER).names
    assert case(desk, "FILED").responded_on == ANSWER

    desk.tables["cases"][0]["determined_on"] = "2012-10-30"
    refused = desk.faults(run="recalculated", today=TODAY)
    assert f"column determined_on: this value of case FILED does not count, as {name}" in refused
    withdraw(home, last_folder(home), name, None, None, Signature.here("It is in the file"))
    assert case(desk, "FILED").responded_on is None
    assert postings(desk) == [("HYDRO", "-1800.00")]


@pytest.mark.long
def test_the_commands_take_a_finding_to_its_letter(desk):
    def run(*words, **options):
        return cmsc(*words, "--home", desk.home, **options)

    run("screen", "dismiss", desk.finding, "--reason", "=Later")
    assert "Dismissed or entered: 1" in run("screen").stderr
    [row] = csv_rows(run("screen", "--all", "--participant", "P", "--least", "100", "--format", "csv").stdout)
    assert (row["state"], row["reason"]) == ("dismissed", "'=Later")
    assert "has no CMSC" in run("screen", "--participant", "Q", status=1).stderr
    assert "Case C-1 is open" in run("cases", "open", desk.finding, "--on", NOTICE).stderr
    run("cases", "respond", "C-1", "--on", ANSWER)
    letter = run("cases", "determine", "C-1", "--on", DECISION, "--reason", "No cost rose.").stdout
    assert "Amount: $10,800.00" in letter
    run("settle", desk.input, "--run", "recalculated", "--partial", "--from", "2012-10-01", "--to", "2012-10-31")
    assert run("cases", "letter", "C-1").stdout == letter.replace("preliminary", "recalculated")
    assert csv_rows(run("cases", "--format", "csv").stdout)[0]["posted_in"] == "2012-10"
    assert "entered:events-1" in run("explain", "GAS", DAY, 11, 1).stdout
    assert "all as stored" in run("verify").stdout


def test_the_report_tells_of_cases_that_no_run_has_seen(desk):
    assert "No case is opened, so $900.00 of HYDRO" in " ".join(report(desk).warnings)
    run(desk.home, "cases", "open", desk.finding, "--on", "2012-12-03")
    run(desk.home, "cases", "open", "HYDRO", DAY, "--on", "2012-12-03")
    whole, own = (" ".join(report(desk, participant).warnings) for participant in (None, "P"))
    assert "Case C-1 is overdue" in own and "from GAS (2012-10-15)" in own and "HYDRO" not in own
    assert "Case C-2 is overdue" in whole and "No case is opened" not in whole


def test_a_determination_is_revised_for_its_reasons_alone(desk):
    run(desk.home, "cases", "open", desk.finding, "--on", NOTICE)
    run(desk.home, "cases", "determine", "C-1", "--reason", "A slip")
    run(desk.home, "cases", "determine", "C-1", "--reason", "The right words", "--revise")
    assert "The right words" in run(desk.home, "cases", "letter", "C-1").stdout
    assert {task.page for task in todo(Home.open(desk.home)) if task.kind == "invoice"} == {"/desk/2012-10", "/desk/"}
