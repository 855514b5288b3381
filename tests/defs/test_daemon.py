"""One home under the real daemon and webserver. Each fixture takes it a stage further, as a desk's week would."""

import time
from contextlib import ExitStack
from datetime import date, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import quote

import dagster as dg
import pytest
from dagster._core.definitions.run_request import InstigatorType
from dagster._core.remote_origin import RegisteredCodeLocationOrigin, RemoteInstigatorOrigin, RemoteRepositoryOrigin
from dagster._core.scheduler.instigation import InstigatorState, InstigatorStatus, ScheduleInstigatorData
from dagster._core.test_utils import create_run_for_test
from playwright.sync_api import expect

from cmsc.defs.assets.analytics.builds import own_project
from cmsc.defs.instance import BATCHES_AT_ONCE, open_instance
from cmsc.defs.liveness import alive
from cmsc.defs.partitions import START
from cmsc.defs.tags import RELEASE, RELEASE_TAG, SETTLES_TAG, TODAY_TAG, USER_TAG, WHY_TAG
from cmsc.engine.cache import cache_folder
from cmsc.rulebook import RUNS, today
from cmsc.runs.request import Request
from cmsc.store import DAY, Home
from cmsc.warehouse.analytics.starter import write_starter
from tests.defs.markets import trading
from tests.servers import TOKENS, chromium, ended_backfill, graphql, green_and_red, needs_chromium, ui, wait_until
from tests.support import all_published, settle_directly

pytestmark = [pytest.mark.slow, needs_chromium]
SLOW_PAGE_MS = 120_000
SWITCH_ON = """mutation { startSensor(sensorSelector: {repositoryLocationName: "cmsc",
    repositoryName: "__repository__", sensorName: "%s"}) { __typename } }"""
OPENS_SOCKET = """address => new Promise(answer => {
    const socket = new WebSocket(address.replace("http", "ws") + "/graphql", "graphql-ws");
    socket.onopen = () => answer(true);
    socket.onerror = () => answer(false);
})"""


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    """1 October has no data. The home's name is one that a URL would misread."""
    market = trading(tmp_path_factory.mktemp("daemon"), "2012-09-30", "2012-10-02")
    market.home = market.home.with_name("home? 100%20")
    market.add("period_amounts", billing_period="2012-09", section="4.8.2.1", amount=10)
    market.add("adjustments", participant_id="P", charge_type=105, amount=-7, comment="Agreed")
    home = Home.open(market.home, create=True)
    (market.home / "cmsc.toml").write_text('quiet_seconds = 0\nui_user_header = "X-Forwarded-User"\n')
    write_starter(market.home)
    (market.home / "analytics" / "models" / "coûts.sql").write_text("select 1 as n")
    # Its settings name no input, so each schedule and sensor rests until it is switched on.
    Request.of(home, input=market.write(), partial=True).remember()
    return market


@pytest.fixture(scope="module")
def instance(market):
    with open_instance(Home.open(market.home)) as opened:
        yield opened


@pytest.fixture(scope="module")
def address(market, instance):
    """`preliminary_run` was switched on a week ago, and the daemon has been down since."""
    repository = RemoteRepositoryOrigin(RegisteredCodeLocationOrigin("cmsc"), "__repository__")
    since = ScheduleInstigatorData("0 6 * * 1-5", time.time() - timedelta(7).total_seconds())
    origin = RemoteInstigatorOrigin(repository, "preliminary_run")
    instance.add_instigator_state(InstigatorState(origin, InstigatorType.SCHEDULE, InstigatorStatus.RUNNING, since))
    with ui(market.home) as serving:
        yield serving


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


def new_page(browser, address):
    context = browser.new_context(viewport={"width": 1900, "height": 1100})
    context.set_default_timeout(SLOW_PAGE_MS)
    context.route("**/*", lambda route: route.continue_() if route.request.url.startswith(address) else route.abort())
    page = context.new_page()
    page.goto(f"{address}/server_info?token={TOKENS[address]}")
    return page


@pytest.fixture(scope="module")
def caught_up(address, instance, market):
    """The user's dbt project changes just after the definitions were loaded."""
    (market.home / "analytics" / "notes.md").write_text(str(market.home) + str(time.time()))

    def ended():
        runs = instance.get_runs(dg.RunsFilter(tags={"dagster/schedule_name": "preliminary_run"}), ascending=True)
        return len(runs) == 2 and all(run.is_finished for run in runs) and runs

    return wait_until(ended)


@pytest.fixture(scope="module")
def backfilled(caught_up, address, browser):
    page = new_page(browser, address)
    page.goto(f"{address}/asset-groups")
    page.get_by_text("Materialize all").click()
    dialog = page.get_by_role("dialog").filter(has_text="Launch runs to")  # A menu that is closing is a dialog too.
    dialog.get_by_role("textbox").first.fill("[2012-09-30...2012-10-02]")
    dialog.get_by_role("textbox").first.press("Enter")
    dialog.get_by_text("Select a partition or create one").click()
    for run in ("preliminary", "final"):
        page.get_by_text(run, exact=True).first.click()
    dialog.get_by_text("Launch runs to").click()
    dialog.get_by_role("button", name="Launch backfill").click()
    expect(dialog).to_be_hidden(timeout=SLOW_PAGE_MS)
    page.context.close()  # its polling would take a core from the runs
    return ended_backfill(address)


def test_the_tick_that_downtime_missed_catches_up_over_a_gap_and_says_why(caught_up, market):
    last_weekdays = {str(day) for back in range(5) if (day := today() - timedelta(back)).weekday() < 5}
    assert [(run.is_success, run.tags[SETTLES_TAG]) for run in caught_up] == [
        (True, "2012-09-30, preliminary"),
        (True, "2012-10-02, preliminary"),
    ]
    assert caught_up[0].tags[RELEASE_TAG] == RELEASE
    assert caught_up[0].tags[TODAY_TAG] in last_weekdays
    assert caught_up[0].tags[WHY_TAG] == "The preliminary run of 2012-09-30 was due earlier, and was missed."
    assert Home.open(market.home).catalog.history(DAY)[0].signature.command == "schedule preliminary_run"


def test_a_settlements_process_does_not_read_the_users_dbt_project(caught_up, market):
    assert not (cache_folder() / f"manifest-{own_project(Home.open(market.home)).digest}.json").exists()


@pytest.mark.long
def test_a_backfill_of_two_runs_across_two_periods_and_an_empty_day_ends_green(backfilled, address, market, tmp_path):
    assert backfilled == "COMPLETED_SUCCESS"
    for asset, partitions in (("delivered_energy", 6), ("cmsc_lines", 6), ("compliance", 6), ("manual_lines", 4)):
        assert green_and_red(address, asset) == (partitions, 0), asset
    for run in ("preliminary", "final"):
        assert settle_directly(tmp_path, market.input, date(2012, 9, 1), date(2012, 10, 31), run=run, partial=True).ok
    assert all_published(market.home) == all_published(tmp_path)
    assert sorted(path.name for path in market.home.parent.iterdir()) == [market.home.name, "input"]


@pytest.mark.long
def test_a_period_just_closed_is_in_sync_and_counts_its_adjustments(backfilled, address, market):
    query = """{ assetNodeOrError(assetKey: {path: ["manual_lines"]}) { ... on AssetNode {
        staleStatus(partition: "2012-09-01|final")
        assetMaterializations(partitions: ["2012-09-01|final"], limit: 1) { metadataEntries {
            label ... on IntMetadataEntry { intValue } ... on TextMetadataEntry { text } } } } } }"""
    node = graphql(address, query)["assetNodeOrError"]
    shown = {
        it["label"]: it.get("intValue", it.get("text")) for it in node["assetMaterializations"][0]["metadataEntries"]
    }
    assert market.rows("manual_lines", "amount", run="final", billing_period="2012-09") == ["-7.00", "10.00"]
    assert (node["staleStatus"], shown["dagster/row_count"], shown["exact dollars"]) == ("FRESH", 2, "3.00")


@pytest.mark.long
def test_an_auditor_follows_manual_lines_back_to_a_meter_file_and_opens_the_report(backfilled, address, browser):
    page = new_page(browser, address)
    page.goto(f"{address}/assets/manual_lines")
    for source in (
        "withdrawals.weight",
        "delivered_energy.withdrawn_mwh",
        "stg_meters.withdrawn_kwh",
        "inputs/meters.withdrawn_kwh",
    ):
        page.get_by_role("link", name=source, exact=True).first.click()
    page.get_by_text("meters.csv").first.wait_for()
    assert page.url.startswith(f"{address}/assets/inputs/meters")

    page.goto(f"{address}/assets/manual_lines?view=partitions&partition=2012-09-01|final")
    page.get_by_text("meters.csv").wait_for()
    with page.context.expect_page() as opened:
        page.get_by_text("/reports/2012-09-final.html").click()
    expect(opened.value).to_have_title("CMSC for September 2012", timeout=SLOW_PAGE_MS)
    with page.context.expect_page() as opened:
        page.get_by_text("/desk/2012-09?run=final").click()
    expect(opened.value).to_have_title("Billing period 2012-09 · cmsc", timeout=SLOW_PAGE_MS)
    assert page.request.get(f"{address}/reports/2013-01-final.html").status == 404
    assert "model.cmsc.delivered_energy" in page.request.get(f"{address}/dbt/", timeout=2 * SLOW_PAGE_MS).text()
    page.context.close()


def test_a_browser_without_the_token_sees_nothing(address, browser):
    with browser.new_context() as stranger:
        page = stranger.new_page()
        for path in (
            "",
            "graphql?query={version}",
            "reports/2012-09-final.html",
            "dbt/",
            "desk/",
            "favicon.png",
            "server_info",
        ):
            assert page.goto(f"{address}/{path}").status == 401, path
        assert page.evaluate(OPENS_SOCKET, address) is False


def test_a_page_on_another_port_can_neither_read_nor_launch_although_the_browser_has_the_cookie(address, browser):
    page = new_page(browser, address)
    assert page.url == f"{address}/server_info"
    assert page.evaluate(OPENS_SOCKET, address) is True
    page.context.unroute("**/*")
    switch = f"{address}/graphql?query={quote(SWITCH_ON % 'period_close')}"
    with ThreadingHTTPServer(("127.0.0.1", 0), BaseHTTPRequestHandler) as neighbour:
        Thread(target=neighbour.serve_forever, daemon=True).start()
        page.goto(f"http://127.0.0.1:{neighbour.server_port}")
        neighbour.shutdown()
    assert page.evaluate(OPENS_SOCKET, address) is False
    for script, status in (
        ("url => { fetch(url, {method: 'POST', mode: 'no-cors', credentials: 'include'}).catch(() => {}) }", 403),
        ("url => { document.body.appendChild(document.createElement('iframe')).src = url }", 403),
        ("url => { location = url }", 405),
    ):
        with page.expect_response(lambda response: "/graphql" in response.url) as answered:
            page.evaluate(script, switch)
        assert answered.value.status == status, script
    page.context.close()


@pytest.mark.long
def test_a_run_is_tagged_with_the_user_whom_the_proxy_names(backfilled, address, instance):
    launch = """mutation { launchRun(executionParams: {selector: {repositoryLocationName: "cmsc",
        repositoryName: "__repository__", jobName: "record_statements"}})
        { ... on LaunchRunSuccess { run { runId } } } }"""
    run_id = graphql(address, launch)["launchRun"]["run"]["runId"]
    wait_until(lambda: instance.get_run_by_id(run_id).is_success)
    assert instance.get_run_by_id(run_id).tags[USER_TAG] == "ana"


@pytest.mark.long
def test_a_typo_turns_a_day_red_and_mending_it_turns_it_green(backfilled, address, market):
    reading = next(row for row in market.tables["meters"] if row["trading_date"] == "2012-10-02")
    right, reading["withdrawn_kwh"] = reading["withdrawn_kwh"], "12O000"
    market.write()
    assert graphql(address, SWITCH_ON % "input_changes") == {"startSensor": {"__typename": "Sensor"}}
    wait_until(lambda: green_and_red(address, "cmsc_lines") == (4, 2))
    reading["withdrawn_kwh"] = right
    market.write()
    wait_until(lambda: green_and_red(address, "statements") == green_and_red(address, "cmsc_lines") == (6, 0))


@pytest.mark.long
def test_a_correction_that_is_too_late_shows_on_its_day_and_in_the_ticks_log(backfilled, address, market, browser):
    graphql(address, SWITCH_ON % "input_changes")
    market.add("meters", meter_id="M-G", hour=10, injected_kwh=72000, received="2013-01-07")
    market.write()
    ticks = """{ sensorOrError(sensorSelector: {repositoryLocationName: "cmsc", repositoryName: "__repository__",
        sensorName: "input_changes"})
        { ... on Sensor { sensorState { ticks { logEvents { events { message } } } } } } }"""
    wait_until(lambda: "A recalculation would change 2012-09-30" in str(graphql(address, ticks)))
    page = new_page(browser, address)
    page.goto(f"{address}/assets/cmsc_lines?view=partitions&partition=2012-09-30|final")
    page.get_by_text("came too late for it").first.wait_for()
    page.context.close()


@pytest.mark.long
def test_a_backfill_of_every_run_from_a_jobs_page_launches_each_partition_once(address, instance, market):
    """No two days are consecutive, so it takes more runs than Dagster launches at once. None of them may start."""
    days = [date(2013, 1, 1) + timedelta(2 * step) for step in range(30)]
    keys = [f"{day}|{run}" for day in days for run in RUNS]
    launch = """mutation ($keys: [String!]) { launchPartitionBackfill(backfillParams: {partitionNames: $keys,
        selector: {partitionSetName: "settle_days_partition_set",
        repositorySelector: {repositoryName: "__repository__", repositoryLocationName: "cmsc"}}})
        { ... on LaunchBackfillSuccess { backfillId } } }"""
    with ExitStack() as queue_is_full:
        for _ in range(BATCHES_AT_ONCE):
            busy = create_run_for_test(instance, status=dg.DagsterRunStatus.STARTED)
            queue_is_full.enter_context(alive(Home.open(market.home), busy.run_id))
        backfill = graphql(address, launch, keys=keys)["launchPartitionBackfill"]["backfillId"]
        of_backfill = dg.RunsFilter(tags={"dagster/backfill": backfill})
        wait_until(lambda: instance.get_runs_count(of_backfill) >= len(keys))
        runs = instance.get_runs(of_backfill)
    assert sorted(run.tags[START] for run in runs) == sorted(keys)
    assert {run.tags[USER_TAG] for run in runs} == {"ana"}
    assert any("dagster/sensor_name" in run.tags for run in runs), "Dagster is mended: drop `whole_backfills`"
