"""`cmsc browse` in a real browser."""

import shlex
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect
from typer.testing import CliRunner

from cmsc.cli import app
from tests.billing.records import run
from tests.servers import PATIENCE_SECONDS, chromium, free_port, needs_chromium
from tests.support import csv_rows

pytestmark = [pytest.mark.slow, needs_chromium]


@contextmanager
def browsing(home, width):
    command = [sys.executable, "-m", "cmsc", "browse", "--home", home, "--port", str(free_port())]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server, chromium() as browser:
        try:
            address = server.stdout.readline().split()[4]
            page, asked = browser.new_page(viewport={"width": width, "height": 800}), []
            page.set_default_timeout(1000 * PATIENCE_SECONDS)
            page.on("request", lambda request: asked.append(request.url))
            page.goto(address)
            yield page
            assert all(url.startswith(address.partition("/?")[0]) for url in asked)
        finally:
            server.send_signal(signal.SIGINT)
            assert server.wait(60) == 0


def click(page, name, role="link"):
    with page.expect_navigation():
        page.get_by_role(role, name=name, exact=isinstance(name, str)).first.click()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url


def test_clicks_alone_lead_from_the_first_page_to_a_line_of_a_meter_file(demo_copy):
    with browsing(demo_copy, 390) as page:
        for name in ("2012-10", "NORTHWATER", "OTTER-HYDRO", "2012-10-01", "Hour 15", "Interval 3"):
            click(page, name)
        cited = page.locator("a", has_text="meters/").first.inner_text()
        click(page, cited)
        row = dict(zip(*(page.locator(it).all_inner_texts() for it in (".source th", ".cited td")), strict=True))
        click(page, "OTTER-HYDRO")
        expect(page.locator("h1")).to_have_text("OTTER-HYDRO, 2012-10")
    name, _, line = cited.partition(", line ")
    given = csv_rows((demo_copy / "demo-input" / name).read_text())[int(line) - 2]
    assert (given["hour"], given["interval"], row["line"], row["meter_id"]) == ("15", "3", line, given["meter_id"])
    assert float(row["injected_kwh"].replace(",", "")) == float(given["injected_kwh"])


def by_keyboard(page, summary, *keys, button):
    """Opens a form, types into its fields in turn, and presses one of its buttons, without the mouse."""
    page.locator("summary", has_text=summary).first.focus()
    page.keyboard.press("Enter")
    page.keyboard.press("Tab")
    page.keyboard.type(keys[0])
    page.locator("details[open] input[type=date]").fill(keys[1])
    while page.evaluate("document.activeElement.value") != button:
        page.keyboard.press("Tab")
    with page.expect_navigation():
        page.keyboard.press("Enter")


@pytest.mark.usefixtures("quick_settle")
def test_a_finding_goes_through_its_case_to_the_posting_and_a_question_is_answered(demo_copy):
    adjustments = demo_copy / "demo-input" / "adjustments.csv"
    adjustments.write_text("\n".join(adjustments.read_text().splitlines()[:-1]) + "\n")
    with browsing(demo_copy, 1100) as page:
        click(page, "question")
        page.get_by_label("Why").fill("The row was cut by mistake.")
        page.keyboard.press("Enter")  # Enter must not choose between the answers.
        click(page, "Keep", "button")
        expect(page.locator("main")).to_contain_text("No question is open.")

        click(page, "Findings")
        page.get_by_label("Participant").select_option("BIRCHPOWER")
        page.get_by_label("At least").fill("750")
        click(page, "Show", "button")
        at_risk = page.locator(".cards .amount").inner_text()
        page.locator("summary", has_text="Take it up").click()  # It is open, as the only finding. This shuts it.
        by_keyboard(page, "Take it up", "Its offer rose.", "2012-10-15", button="enter")
        by_keyboard(page, "Record its response", "By letter.", "2012-10-17", button="respond")
        by_keyboard(page, "Determine it", "No cost was shown.", "2012-10-25", button="determine")
        expect(page.locator(".letter").first).to_contain_text("No cost was shown.")

        for command in page.locator(".command").all_inner_texts():
            assert CliRunner().invoke(app, shlex.split(command)[1:], catch_exceptions=False).exit_code == 0
        page.reload()
        click(page, "Posted in 2012-10")
        expect(page.locator("main")).to_contain_text("Case C-1: notice on 2012-10-15, determined on 2012-10-25")
    postings = [line for line in csv_rows(run(demo_copy, "export", "manual_lines").stdout) if "C-1" in line["comment"]]
    assert [line["amount"] for line in postings] == [at_risk.replace("$", "-")]
