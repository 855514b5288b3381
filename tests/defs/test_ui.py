"""The real webserver and daemon, driven from headless Chromium."""

import os
import shutil
from datetime import date

import pytest
from playwright.sync_api import expect, sync_playwright

from cmsc.example import write_example
from cmsc.runs.request import Request
from cmsc.store import PERIOD, Home
from tests.servers import ended_backfill, green_and_red, ui, wait_until
from tests.support import all_published, cmsc, settle_directly

pytestmark = pytest.mark.slow


@pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not on PATH")
def test_a_backfill_launched_from_the_lineage_graph_turns_two_periods_and_their_days_green(tmp_path):
    folder, home = tmp_path / "input", tmp_path / "home"
    write_example(folder, days=61, size="small")
    Request.of(Home.open(home, create=True), input=folder).remember()
    with ui(home) as address, sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )
        page = browser.new_page(viewport={"width": 1900, "height": 1100})
        page.set_default_timeout(90_000)
        page.route("**/*", lambda route: route.continue_() if route.request.url.startswith(address) else route.abort())
        page.goto(f"{address}/asset-groups")
        page.get_by_text("Materialize all").click()
        dialog = page.get_by_role("dialog")
        dialog.get_by_role("textbox").first.fill("[2012-09-01...2012-10-31]")
        dialog.get_by_role("textbox").first.press("Enter")
        dialog.get_by_text("Select a partition or create one").click()
        page.get_by_text("preliminary", exact=True).first.click()
        dialog.get_by_text("Launch runs to").click()
        dialog.get_by_role("button", name="Launch backfill").click()
        expect(dialog).to_be_hidden(timeout=90_000)
        page.goto("about:blank")  # its polling would take a core from the runs

        assert ended_backfill(address) == "COMPLETED_SUCCESS"
        assert (green_and_red(address, "cmsc_lines"), green_and_red(address, "manual_lines")) == ((61, 0), (2, 0))
        for asset, count in (("cmsc_lines", 61), ("manual_lines", 2)):
            page.goto(f"{address}/assets/{asset}?view=partitions")
            expect(page.get_by_text(f"Materialized ({count})")).to_be_visible(timeout=90_000)
        if kept := os.environ.get("CMSC_KEEP_HOME"):
            shutil.copytree(home, kept)

    assert settle_directly(tmp_path / "alone", folder).ok
    assert all_published(home) == all_published(tmp_path / "alone")


def test_a_home_that_is_left_running_settles_the_files_put_in_it_and_closes_their_period(tmp_path):
    home = tmp_path / "home"
    cmsc("init", home)
    with (home / "cmsc.toml").open("a") as settings:
        settings.write("quiet_seconds = 1\npartial = true\n")
    write_example(home / "input" / "arrived", days=2, size="small", start=date(2012, 9, 29))
    with ui(home) as address:
        wait_until(lambda: green_and_red(address, "manual_lines") == (2, 0))
        assert green_and_red(address, "cmsc_lines") == (4, 0)
    assert {run for run, _ in Home.open(home).catalog.current(PERIOD)} == {"preliminary", "final"}
