"""The pages of amounts: their links, their sums, and what they say of bad input."""

import io
import os
import re
import shutil
from collections import Counter, deque
from datetime import date
from decimal import Decimal
from functools import cache
from urllib.parse import parse_qsl, urlsplit

import openpyxl
import pytest

from cmsc.desk.addresses import address
from cmsc.store import Home
from cmsc.trace.explain import explain
from tests.billing.records import corrected_homes, run, statement
from tests.desk.visitor import dollars, visiting, words
from tests.disputes.statements import paying, saved
from tests.support import csv_rows

PAGES_OF_A_KIND = int(os.environ.get("CMSC_PAGES", "1"))
GEN_DAY = "/desk/2012-10-15?resource=GEN"


@pytest.fixture(scope="module")
def corrected(tmp_path_factory):
    return corrected_homes(tmp_path_factory.getbasetemp())


@pytest.fixture(scope="module")
def visitor(corrected):
    with visiting(corrected["final"]) as visitor:
        yield visitor


def total(page):
    return dollars(page.get_element_by_id("total"))


def kind_of(path):
    """Pages that differ only in their ids and dates are of one kind. The kinds of filter count for one."""
    parts, query = urlsplit(path), dict(parse_qsl(urlsplit(path).query))
    shape = re.sub(r"\d", "9", re.sub(r"/[1-9]\d?(?=/|$)", "/n", parts.path).replace("/0", "/none"))
    if view := sorted(query.keys() & {"as", "show", "all", "run", "charge", "charge_type"}):
        return tuple(view[:2]), view == ["as"] and "resource" in query
    return shape, tuple(sorted(query)), query.get("file", "").partition("/")[0]


def exported_total(rows, path):
    parts, query = urlsplit(path), dict(parse_qsl(urlsplit(path).query))
    when, *clock = parts.path.split("/")[2:]
    wanted = dict(zip(("hour", "interval"), clock, strict=False))
    wanted |= {f"{name}_id": query[name] for name in ("participant", "resource") if name in query}
    wanted |= {name: query[name] for name in ("charge", "charge_type") if name in query}
    wanted |= {"resource_id": "0"} if "shares" in query else {}
    own = (row for row in rows if row["trading_date"].startswith(when))
    return sum(Decimal(row["amount"]) for row in own if all((row[name] or "0") == it for name, it in wanted.items()))


@pytest.mark.slow
def test_no_link_of_the_demo_is_broken_and_every_total_is_its_parts_and_the_export(demo_copy):
    """It opens one page of each kind, or CMSC_PAGES of them, and checks the amount of every link on those."""

    @cache
    def rows(of_run):
        return csv_rows(run(demo_copy, "export", "amounts", *([f"--run={of_run}"] if of_run else [])).stdout)

    @cache
    def exported(path):
        return exported_total(rows(dict(parse_qsl(urlsplit(path).query)).get("run")), path)

    waiting, seen, opened, totals = deque(["/desk/"]), {"/desk/"}, Counter(), 0
    with visiting(demo_copy) as visitor:
        while waiting:
            if isinstance(page := visitor.get(path := waiting.popleft()), bytes):
                continue
            assert "`" not in words(page) and not page.xpath("//script | //*[@role='alert']"), path
            for href in page.xpath("//a/@href"):
                target, _, fragment = href.partition("#")
                assert target.startswith("/desk/") if target else page.get_element_by_id(fragment) is not None
                if target and target not in seen and opened[kind_of(target)] < PAGES_OF_A_KIND:
                    opened[kind_of(target)] += 1
                    seen.add(target)
                    waiting.append(target)
            if page.xpath("//*[@id='total']"):
                totals += 1
                assert total(page) == exported(path), path
                for table in page.xpath("//table[@class='parts']"):
                    assert sum(map(dollars, table.xpath(".//td[@class='figure total']/a"))) == total(page), path
                for link in page.xpath("//table[@class='parts']//tr[not(@class)]/td[@class='figure total']/a"):
                    assert dollars(link) == exported(link.get("href")), link.get("href")
    assert totals > 30 and any("meters" in kind for kind in opened)


def test_a_page_switches_between_runs_and_says_what_changed_and_why(visitor):
    assert total(visitor.get(f"{GEN_DAY}&run=preliminary")) == Decimal("340.00")
    page = visitor.get(GEN_DAY)
    assert total(page) == Decimal("200.00") and "has changed by −$140.00" in words(page)
    changes = visitor.get(page.xpath("//a[starts-with(., 'See the lines')]/@href")[0])
    assert [str(dollars(link)) for link in changes.find_class("amount")] == ["-100.00", "-50.00", "10.00"]
    assert "schedules.csv, line" in words(changes)


@pytest.mark.slow
def test_a_version_of_a_close_keeps_the_versions_of_its_days(market):
    market.resource("GEN", "generator")
    market.line("GEN", 60, 0, [(20, 100)])
    market.settle()
    market.line("GEN", 30, 0, [], interval=2)
    market.settle()
    with visiting(market.home) as visitor:
        [first] = visitor.get("/desk/2012-10?resource=GEN").xpath("//a[.='preliminary:1']/@href")
        [day] = (page := visitor.get(first)).xpath("//a[.='2012-10-15']/@href")
        old_day = visitor.get(f"{GEN_DAY}&run=preliminary&version=1")
        assert [str(total(it)) for it in (page, visitor.get(day), old_day, visitor.get(GEN_DAY))] == [
            *["100.00"] * 3,
            "150.00",
        ]


def test_the_command_and_the_workbook_have_the_pages_figures(visitor, corrected):
    told = run(corrected["final"], "explain", "GEN", "2012-10").stdout
    assert "$200.00 is paid to P, all in." in told
    assert re.search(r"energy, constrained off +9\.000 +22\.22 +\S+ +\S+ +\S+ +200\.00", told)
    book = openpyxl.load_workbook(io.BytesIO(visitor.get(f"{GEN_DAY}&as=xlsx")))
    assert [row[:2] for row in book["By hour"].values][1:] == [("Hour 10", 160), ("Hour 12", 40), ("All in", 200)]
    day = explain(Home.open(corrected["final"]), "T", date(2012, 10, 15))
    assert day.summary == "$260.00 is charged to T, all in."


def test_cmsc_is_split_into_megawatts_at_the_usual_rate_and_price(visitor):
    """GEN's 9 MWh and IMP's 4 are paid $260.00, which is $20.00 a MWh."""
    assert "9.00022.2220.00$180.00$20.00$200.00" in words(visitor.get(GEN_DAY))


@pytest.mark.slow
def test_a_resource_is_set_against_the_operators_statement(corrected, tmp_path):
    home = shutil.copytree(corrected["final"], tmp_path / "home")
    records = statement(home, "P", run="preliminary").splitlines()[2:]
    run(home, "reconcile", saved(tmp_path / "theirs.txt", [paying(records[0], "80.00"), *records[1:]]), "--record")
    with visiting(home) as visitor:
        page = visitor.get("/desk/2012-10?resource=GEN&run=preliminary")
        assert "Ours$340.00 The operator’s$320.00 Difference−$20.00" in words(page)
        for other in ("participant=T&run=preliminary", "resource=GEN&run=final"):
            assert "No statement of the operator's has been checked" in words(visitor.get(f"/desk/2012-10?{other}"))


@pytest.mark.parametrize(
    ("path", "said"),
    [
        ("2012-10?resource=GEM", "has no resource GEM. Did you mean GEN? Its resources are GEN, IDLE, IMP, TOWN."),
        ("2012-10?participant=%27%3Cb%3E", "has no participant '<b>."),
        ("2012-10-16", "2012-10-16 has no settled run."),
        ("2013-01", "These have: 2012-10-15."),
        ("2012-10-15?run=final&version=7", "has no version 7"),
        ("2012-10-15/25", "25 is not a whole number from 0 to 24"),
        ("2012-13", "is not a billing period"),
        ("nowhere", "A page is named by its billing period or its day"),
        ("2012-10?charge=cmcs", "There is no charge cmcs. The charges are cmsc,"),
        ("2012-10?run=last", "last is not a run"),
        ("2012-10-15/10?file=../catalog.sqlite&line=1", "That run read no file ../catalog.sqlite."),
        ("2012-10-15/10?file=meters.csv&line=9999", "has no row from line 9999"),
        ("cases?case=C9", "Nothing named C9 is a case."),
        ("differences?participant=P", "Nothing named P has a recorded statement."),
    ],
)
def test_what_is_not_there_gives_a_plain_page_that_says_what_there_is(visitor, path, said):
    page = visitor.get(f"/desk/{path}", 404)
    assert said in words(page) and page.xpath("//main//a/@href") == ["/desk/2012-10"]


def test_a_resource_that_earned_nothing_is_not_an_unknown_one(visitor):
    assert total(visitor.get("/desk/2012-10?resource=IDLE")) == 0


def test_users_text_stays_text_down_to_the_source(market):
    name, owner = "<b>a/../&b=1#'\"", "=<i>É"
    market.resource(name, "generator", owner)
    market.line(name, 60, 0, [(20, 100)])
    market.settle()
    with visiting(market.home) as visitor:
        page = visitor.get(address("2012-10-15", 10, resource=name))
        source = visitor.get(page.xpath("//a[starts-with(., 'meters.csv, line')]/@href")[0])
        book = openpyxl.load_workbook(io.BytesIO(visitor.get("/desk/2012-10?as=xlsx")))
    assert page.findtext(".//h1").startswith(name) and owner in page.find_class("way-up")[0].text_content()
    assert f"M-{name}" in source.find_class("cited")[0].text_content()
    assert not any(it.xpath("//main//*[self::b or self::i][text()]") for it in (page, source))
    assert (owner, "s") in [(cell.value, cell.data_type) for cell in book["By participant"]["A"]]
