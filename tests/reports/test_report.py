import re
import shlex
import shutil
from collections import Counter
from decimal import Decimal

import pytest

from cmsc.faults import CmscError
from cmsc.reports.report.figures import figures_of
from cmsc.reports.report.scope import ReportScope
from cmsc.rulebook import Period
from cmsc.store import Home
from tests.billing.records import run
from tests.reports.studies import answer
from tests.support import Market, published, settle_directly

pytestmark = pytest.mark.slow

MARKUP = '</svg><script>alert(1)</script><img src="x">'


def stored_totals(home, run_name, participant=None):
    totals = Counter()
    for table in ("cmsc_lines", "uplift_lines", "manual_lines"):
        for row in published(home, table, run_name):
            if row["trading_date"].month == 10 and participant in (None, row["participant_id"]):
                totals[str(row["charge_type"])] += row["amount"]
    return totals


def summed(rows, column, by="charge_type"):
    totals = Counter()
    for row in rows:
        totals[row[by]] += Decimal(row[column])
    return totals


@pytest.fixture(scope="module")
def demo_home(demo_home, tmp_path_factory):
    """A copy of the shared home, because a report keeps its findings in the home."""
    return shutil.copytree(demo_home, tmp_path_factory.mktemp("reported") / "home")


@pytest.fixture(scope="module")
def october(demo_home, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "page.html"
    return answer(demo_home, "report", "2012-10", "--out", path)[0], path


@pytest.fixture(scope="module")
def marked_up(tmp_path_factory):
    """An open period whose names are all markup."""
    market = Market(tmp_path_factory.mktemp("markup"))
    market.resource(MARKUP, "generator", f"../{MARKUP}", fuel=MARKUP)
    market.line(MARKUP, 12, 0, [(10, 50)])
    assert settle_directly(market.home, market.write()).ok
    run(market.home, "report", "2012-10", "--participant", f"../{MARKUP}")
    [page] = (market.home / "reports").iterdir()
    return page


def test_every_part_of_the_report_adds_up_to_the_published_lines(demo_home, october):
    figures, path = october
    final, preliminary = stored_totals(demo_home, "final"), stored_totals(demo_home, "preliminary")
    assert summed(figures["charge_types"], "net") == summed(figures["revisions"], "final") == final
    assert summed(figures["revisions"], "preliminary") == preliminary != final
    paid = sum(summed(figures["fuels"], "net", "name").values())
    assert paid == sum(summed(figures["hours"], "amount", "hour").values()) == -final["155"]
    assert f"${paid:,}" in path.read_text()


def test_what_was_posted_withheld_and_awaits_a_case_stands_apart(demo_home, october):
    figures, path = october
    taken = [row for row in published(demo_home, "recoveries", "final") if row["trading_date"].month == 10]
    lines = [row for row in published(demo_home, "manual_lines", "final") if row["billing_period"] == "2012-10"]
    expected = {
        "posted": [row | {"amount": -row["amount"]} for row in lines if row["kind"] == "posting"],
        "withheld": [row for row in taken if row["treatment"] in ("excluded", "withheld")],
        "awaiting_case": [row for row in taken if row["treatment"] == "case" and row["trading_date"].day == 2],
        "other_close": [],
    }
    for column, rows in expected.items():
        assert summed(figures["taken_from"], column, "participant_id") == summed(rows, "amount", "participant_id")
    assert f"Awaiting a case</dt><dd>${sum(row['amount'] for row in expected['awaiting_case']):,}" in path.read_text()
    own = summed(figures["participants"], "amount", "participant_id")["BIRCHPOWER"]
    assert own == sum(stored_totals(demo_home, "final", "BIRCHPOWER").values())


def test_a_case_that_is_revised_down_is_drawn_and_an_uplift_payer_gets_its_own_tiles(market):
    long_id = "A-PARTICIPANT-OF-30-LETTERS-XY"
    for number in range(1, 8):
        market.resource(f"TOWN{number}", "non_dispatchable", long_id if number == 7 else f"T{number}", mw=number * 100)
    market.resource("G", "generator", mw=60)
    market.line("G", 0, 60, [(65, 60)], interval=None)
    market.event("G", "safety_or_law", case_id="C")
    steps = {"case_id": "C", "notice_received": "2012-10-16", "determined_on": "2012-10-25"}
    market.add("cases", **steps, amount=1400)
    market.add("cases", **steps, amount=1108, received="2012-12-01")
    market.tables["meters"] += [row | {"trading_date": "2012-11-15"} for row in market.tables["meters"]]
    market.line("G", 60, 60, [], interval=None, trading_date="2012-11-15")
    market.settle(months=2)
    run(market.home, "report", "2012-11", "--out", market.home / "page.html")
    drawn = re.sub(r"<[^>]*>", "|", (market.home / "page.html").read_text())
    assert re.search(r"Section 3.5.6C, given back\|+\$292.00", drawn)
    assert re.search(rf"\|{long_id[:12]}[^|]*…\|+\$70.00", drawn)
    assert "T1, charged" not in drawn

    run(market.home, "report", "2012-10", "--participant", "T1", "--out", market.home / "page.html")
    tiles = re.findall(r"<dt>(.*?)</dt><dd>(.*?)</dd>", (market.home / "page.html").read_text())
    assert tiles == [("Uplift", "−$51.37"), ("Manual lines", "$47.94"), ("Net", "−$3.43")]


def test_a_new_charge_is_in_the_totals_under_its_own_name_and_in_no_figure_of_cmsc(market):
    market.resource("G", "generator", mw=60)
    market.line("G", 0, 60, [(65, 60)], interval=None)
    fee = "select resource_id, trading_date, hour, 1 as interval, 1.0 as quantity, -2.00 as price from cmsc_lines"
    market.settle(f'energy_charge = true\n[[charge]]\nname = "fee"\ncharge_type = 900\nsql = "{fee} group by all"')
    home = Home.open(market.home)
    figures = figures_of(home, ReportScope.of(home, Period.of(market.day)))
    totals = {"cmsc": 1500, "uplift": -1500, "energy": (60 - 120) * 24 * 40, "fee": -2}
    assert summed(figures.participants, "amount", "charge") == totals
    assert {row["charge_type"]: row["what"] for row in figures.charge_types}["900"] == "fee"
    assert [sum(row["net"] for row in rows) for rows in (figures.resources, figures.fuels)] == [1500, 1500]


def test_in_a_browser_a_large_amount_leads_to_its_hours_and_their_commands(browser, demo_home, october):
    tab = browser.new_page(offline=True)
    tab.goto(october[1].as_uri())
    for name in ("HERON-NUCLEAR", "MAPLEHYDRO"):
        tab.get_by_role("link", name=name, exact=True).click()
        assert tab.locator("section:visible h3").inner_text().startswith(name)
        row = tab.locator("section:visible tbody tr", has_text=re.compile(r"explain \S+ 2012-10-")).first
        *_, amount, command = row.locator("td").all_inner_texts()
        assert f"${amount.lstrip('−')} is" in run(demo_home, *shlex.split(command)[1:]).stdout
    assert "`" not in tab.inner_text("body")


def test_recoveries_flow_to_pools_of_the_size_that_was_shared(october):
    figures, path = october
    pool = summed(figures["charge_types"], "net")["8205"]
    assert pool > 0
    assert f"Pool 4.8.2.5: ${pool:,}" in path.read_text()


def test_a_participants_report_names_no_other_participant(demo_home, tmp_path):
    figures, _ = answer(demo_home, "report", "2012-10", "--participant", "BIRCHPOWER", "--out", tmp_path / "page.html")
    assert summed(figures["charge_types"], "net") == stored_totals(demo_home, "final", "BIRCHPOWER")
    assert not any(other in (tmp_path / "page.html").read_text() for other in ("HERON", "ANVIL", "OTTER", "GULL"))


def test_users_text_stays_text_and_an_open_period_says_so(marked_up):
    page = marked_up.read_text()
    assert "<script" not in page
    assert "<img" not in page
    assert "&lt;script&gt;" in page
    assert "The period has not closed" in page


def test_a_period_with_postings_and_no_days_has_a_report(tmp_path):
    market = Market(tmp_path, "2004-08-15")
    market.resource("GEN", "generator")
    market.line("GEN", 12, 0, [(-100, 50)])
    market.settle(months=2)
    run(market.home, "report", "2004-09")
    page = (market.home / "reports" / "2004-09-preliminary.html").read_text()
    assert "Section 3.5.7: $100.00" in page
    assert "Pool 4.8.2.6: $100.00" in page


def test_a_year_or_a_range_adds_up_its_periods(demo_home, october, tmp_path):
    def net(*arguments):
        return summed(
            answer(demo_home, "report", *arguments, "--out", tmp_path / "page.html")[0]["charge_types"], "net"
        )

    both = net("2012-09")
    both.update(summed(october[0]["charge_types"], "net"))
    assert net("2012") == both
    assert "<h1>CMSC for 2012</h1>" in (tmp_path / "page.html").read_text()
    first_day = [row for row in published(demo_home, "cmsc_lines", "final") if str(row["trading_date"]) == "2012-10-01"]
    assert net("--from", "2012-10-01", "--to", "2012-10-01")["155"] == -sum(row["amount"] for row in first_day) != 0
    assert "The period ends after this range" in (tmp_path / "page.html").read_text()


def test_the_report_shows_the_findings_of_the_screens(demo_home, october):
    figures, path = october
    screened = answer(demo_home, "screen", "--from", "2012-10-01", "--to", "2012-10-31")[0]
    assert [row["at_risk"] for row in figures["findings"]] == [row["at_risk"] for row in screened] == ["1966.87"]
    assert "EXPORT-MI, 2012-10-02: $1,966.87 at risk" in path.read_text()


def test_the_report_shows_estimates_and_differences_but_no_internal_note(market, tmp_path):
    market.resource("GEN", "generator")
    market.line("GEN", 12, 0, [(10, 50)])
    run(market.home, "estimate", market.write(), "--from", market.day, "--to", market.day)
    market.add("prices", hour=10, zone="ONZN", product="energy", price=50, received="2012-10-20")
    market.settle()
    theirs = run(market.home, "statement", "P", market.day).stdout.replace("|40.00|", "|39.00|")
    (tmp_path / "statement.txt").write_text(theirs)
    run(market.home, "reconcile", tmp_path / "statement.txt", "--record")
    run(market.home, "differences", "set", 1, "--state", "disputed", "--note", "for our eyes only")
    figures, _ = answer(market.home, "report", "2012-10", "--out", tmp_path / "page.html")
    assert [tuple(row.values()) for row in figures["estimated_days"]] == [("2012-10-15", "30.00", "40.00", None)]
    assert [(row["state"], row["difference"]) for row in figures["differences"]] == [("disputed", "-1.00")]
    page = (tmp_path / "page.html").read_text()
    assert "disputed" in page
    assert "our eyes" not in page


def test_a_day_past_the_markets_close_is_marked(tmp_path):
    market = Market(tmp_path, "2025-05-01")
    market.settle()
    run(market.home, "report", "2025-05", "--participant", "T", "--out", tmp_path / "page.html")
    assert "close, and settled on its last rules: 2025-05-01." in (tmp_path / "page.html").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--from", "2012-10-01"], "both --from and --to"),
        (["2012-13"], "is not a billing period"),
        (["2013-01"], "cmsc settle INPUT --from 2013-01-01 --to 2013-01-31"),
        (["2012-10", "--run", "recalculated"], "has a recalculated run"),
        (["2012-10", "--participant", "BIRCHPOWR"], "Did you mean BIRCHPOWER"),
    ],
)
def test_bad_requests_say_what_is_wrong(demo_home, arguments, message):
    with pytest.raises(CmscError, match=message):
        run(demo_home, "report", *arguments)


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not on PATH")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=chromium) as launched:
        yield launched


def test_in_a_browser_the_page_draws_its_charts_and_requests_nothing(browser, october, marked_up):
    # The page's own policy would hide a request by blocking it, so it is turned off.
    tab = browser.new_page(bypass_csp=True, offline=True, viewport={"width": 1000, "height": 600})
    requested = []
    tab.on("request", lambda request: requested.append(request.url))
    for path, charts in ((october[1], 6), (marked_up, 3)):
        tab.goto(path.as_uri(), wait_until="networkidle")
        assert [svg.bounding_box()["height"] > 40 for svg in tab.locator("figure svg:visible").all()] == [True] * charts
        assert tab.evaluate("document.scripts.length + document.images.length") == 0
        assert tab.evaluate("document.documentElement.scrollWidth") == 1000
    assert requested == [october[1].as_uri(), marked_up.as_uri()]


# Each piece of text that shows: its height in pixels after any scaling, its two edges, and whether it is a total.
TEXTS = """[...document.body.querySelectorAll("*")]
    .filter(e => [...e.childNodes].some(n => n.nodeType == 3 && n.data.trim()) && e.getClientRects().length)
    .map(e => ({
        text: e.textContent,
        pixels: parseFloat(getComputedStyle(e).fontSize)
            * (e.getScreenCTM ? Math.hypot(e.getScreenCTM().a, e.getScreenCTM().b) : 1),
        left: e.getBoundingClientRect().left,
        right: e.getBoundingClientRect().right,
        total: !!e.closest(".totalled tbody tr:last-child"),
    }))"""


def test_on_a_phone_no_text_is_small_and_no_total_is_hidden(browser, demo_home, october, tmp_path):
    run(demo_home, "explain", "OTTER-HYDRO", "2012-10-01", 15, "--html", tmp_path / "explain.html")
    run(demo_home, "study", "dmp", "--html", tmp_path / "study.html")
    tab = browser.new_page(offline=True, viewport={"width": 390, "height": 800})
    for path in (tmp_path / "explain.html", tmp_path / "study.html", october[1]):
        tab.goto(path.as_uri())
        texts = tab.evaluate(TEXTS)
        assert tab.locator("figure svg:visible").count() > 0
        assert min(text["pixels"] for text in texts) >= 11
        assert [text["text"] for text in texts if text["left"] < 0 or text["right"] > 390] == []
        totals = [text["text"] for text in texts if text["total"]]
        assert totals == [cell for cell in tab.locator(".totalled tbody tr:last-child td").all_text_contents() if cell]
    net = sum(summed(october[0]["charge_types"], "net").values())
    assert f"{net:,}".replace("-", "−") in totals
