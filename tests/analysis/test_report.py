import shutil
from collections import Counter
from decimal import Decimal

import pytest

from cmsc.faults import CmscError
from tests.analysis.studies import answer
from tests.statements.records import run
from tests.support import Market, published, settle_directly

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
    assert "Section 3.5.7: $100.00" in (market.home / "reports" / "2004-09-preliminary.html").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["2012-13"], "is not a billing period"),
        (["2013-01"], "cmsc settle INPUT --from 2013-01-01 --to 2013-01-31"),
        (["2012-10", "--run", "recalculated"], "has a recalculated run"),
        (["2012-10", "--participant", "BIRCHPOWR"], "Did you mean BIRCHPOWER"),
    ],
)
def test_bad_requests_say_what_is_wrong(demo_home, arguments, message):
    with pytest.raises(CmscError, match=message):
        run(demo_home, "report", *arguments)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not on PATH")
def test_in_a_browser_the_page_draws_its_charts_and_requests_nothing(october, marked_up):
    from playwright.sync_api import sync_playwright

    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=shutil.which("chromium")) as browser,
    ):
        # The page's own policy would hide a request by blocking it, so it is turned off.
        tab = browser.new_page(bypass_csp=True, offline=True, viewport={"width": 800, "height": 600})
        requested = []
        tab.on("request", lambda request: requested.append(request.url))
        for path, charts in ((october[1], 3), (marked_up, 2)):
            tab.goto(path.as_uri(), wait_until="networkidle")
            assert [svg.bounding_box()["height"] > 40 for svg in tab.locator("figure > svg").all()] == [True] * charts
            assert tab.evaluate("document.scripts.length + document.images.length") == 0
            assert tab.evaluate("document.documentElement.scrollWidth") == 800
        assert requested == [october[1].as_uri(), marked_up.as_uri()]
