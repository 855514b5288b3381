"""Acting on the pages: once, with who and why, and never on what has changed since."""

from datetime import date

import pytest

from cmsc.store import Home
from cmsc.store.audit import actions_on
from tests.billing.records import run, statement
from tests.deliveries.desk import FIRST, OCTOBER, SECOND, Desk, rows_of, schedule
from tests.desk.visitor import form_with, visiting, words
from tests.disputes.statements import paying, register, saved


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("forms")).deliver_all()
    desk.put("events.csv", f"G,{FIRST},10,10,safety_or_law,")
    desk.settle("preliminary", *OCTOBER, partial=True)
    return desk


@pytest.fixture
def desk(settled, tmp_path):
    return settled.copy_to(tmp_path / "desk")


@pytest.fixture
def visitor(desk):
    with visiting(desk.home) as visitor:
        yield visitor


def logged(desk):
    return [
        (it.name, it.signature.user, it.signature.reason) for it in actions_on(Home.open(desk.home).catalog.database)
    ]


def test_an_answer_is_recorded_once_and_a_stale_one_does_not_replace_it(desk, visitor):
    desk.put("schedules.csv", schedule(1, 112), *rows_of("schedules", SECOND))
    form, other_tab = (form_with(visitor.get("/desk/questions"), "keep") for _ in range(2))
    assert "The reason is blank" in words(visitor.send(form, 422, do="keep", reason=" "))
    for _ in range(2):
        page = visitor.send(form, do="keep", reason="<b>archived</b>")
        assert "Answered keep for schedules.csv" in words(page) and "<b>archived</b>" in words(page)
    assert "has changed since the page was opened" in words(visitor.send(other_tab, 409, do="accept", reason="meant"))
    assert logged(desk) == [("keep", "ana", "<b>archived</b>")] and not desk.questions()


def test_an_answer_does_not_cover_rows_that_went_after_the_page_was_opened(desk, visitor):
    desk.put("schedules.csv", schedule(1, 112), *rows_of("schedules", SECOND))
    form = form_with(visitor.get("/desk/questions"), "accept")
    desk.put("schedules.csv", schedule(1, 112), schedule(1, 112, SECOND))
    visitor.send(form, 409, do="accept", reason="meant")
    assert logged(desk) == []


@pytest.mark.slow
def test_a_difference_is_disputed_sent_and_denied(desk, visitor, tmp_path):
    records = statement(desk.home, "P").splitlines()[2:]
    run(desk.home, "reconcile", saved(tmp_path / "theirs.txt", [paying(records[0], "20.00"), *records[1:]]), "--record")
    first = form_with(page := visitor.get("/desk/differences"), "disputed")
    for action in ("disputed", "sent", "denied"):
        page = visitor.send(form_with(page, action), do=action, reason=f"now {action}", ticket="T-1", on="2012-11-01")
    visitor.send(first, 409, do="accepted", reason="too small")
    assert register(desk.home, "state", "ticket", "sent", "note") == [("denied", "T-1", "2012-11-01", "now denied")]
    assert "ana: disputed. now disputed 2012-11-01, ana: sent. now sent" in words(page)


@pytest.mark.slow
def test_a_case_is_opened_and_a_refused_step_says_why(desk, visitor):
    form = form_with(visitor.get("/desk/cases"), "open")
    page = visitor.send(form, do="open", reason="as agreed", on="2012-10-17")
    assert "Case C-1 is open" in words(page) and "$60.00" in words(page)
    assert not visitor.get("/desk/cases").xpath("//button[@value='open']")
    step = form_with(page, "determine")
    assert "before a response" in words(visitor.send(step, 422, do="determine", reason="r", on="2012-10-18"))
    assert "not an amount" in words(visitor.send(step, 422, do="determine", reason="r", amount="1e3"))
    visitor.send(form_with(page, "respond"), do="respond", reason="by letter", on=str(date(2012, 10, 18)))
    visitor.send(step, 409, do="determine", reason="no response came", on="2012-10-30")


def test_a_read_only_home_has_pages_and_no_forms(desk, visitor, monkeypatch):
    form = form_with(visitor.get("/desk/cases"), "open")
    monkeypatch.setattr(Home, "writable", False)  # The tests may run as root, who can write anywhere.
    assert not visitor.get("/desk/cases").forms
    assert "read-only" in words(visitor.send(form, 422, do="open", reason="as agreed"))


def test_another_site_cannot_send_a_form(desk, visitor):
    form = form_with(visitor.get("/desk/cases"), "open")
    visitor.session.headers["Origin"] = "http://localhost:1"
    visitor.send(form, 403, do="open", reason="as agreed")
    assert logged(desk) == []
