"""Pages and files for one participant hold nothing of another's. The other's ids have RIVAL, and its numbers 777."""

import re
from datetime import date

import pytest

from cmsc.reports.report.figures import figures_of
from cmsc.reports.report.scope import ReportScope
from cmsc.rulebook import Period
from cmsc.store import Home
from tests.billing.records import DAY, LAST_DAY, run, statement
from tests.desk.visitor import visiting, words
from tests.disputes.statements import paying, saved
from tests.disputes.test_dispute import text_of

pytestmark = pytest.mark.slow

EVE = date(2012, 10, 14)


def sold(market, name, kind, mw, **more):
    """RIVAL owns it until the day before, on which it has the same readings and prices."""
    market.resource(name, kind, mw=mw, valid_from=DAY, **more)
    market.add("resources", resource_id=name, participant_id="RIVAL", kind=kind, zone="ONZN", valid_to=EVE, **more)
    for table in ("meters", "prices"):
        market.tables[table] += [row | {"trading_date": EVE} for row in market.tables[table]]


def disputed(market, folder, day=DAY, stray=()):
    """All that is in P's notice about a statement on which every line pays 1.00."""
    header, *records = statement(market.home, "P", day).splitlines()
    lines = [paying(record, "1.00") for record in records if not record.startswith("SC")]
    run(market.home, "reconcile", saved(folder / f"{day}.txt", [header, *lines, *stray]), "--record")
    ids = [line.split(",")[0] for line in run(market.home, "differences", "--format=csv").stdout.splitlines()[1:]]
    run(market.home, "differences", "set", *ids, "--state=disputed", "--note=Wrong")
    run(market.home, "dispute", "P", day, "--out", folder / str(day))
    return re.sub(r"(?s)<svg.*?</svg>|[0-9a-f]{64}", "", text_of(folder / str(day)))


def report(market, participant=None):
    home = Home.open(market.home)
    return figures_of(home, ReportScope.of(home, Period.of(DAY), participant=participant))


def test_a_buyers_report_has_nothing_of_the_sellers_days(market):
    sold(market, "G", "generator", 60, mlp_mw=60)
    market.line("G", 0, 60, [("47.77", 120)], hour=24, interval=None, trading_date=EVE)
    market.line("G", 0, 60, [(70, 120)], hour=1, interval=None)
    market.line("G", 0, 60, [(99, 120)], hour=2, interval=None)
    market.settle()
    assert "47.77" in str(report(market).pictured)
    own = report(market, "P")
    [(finding, moments)] = own.pictured
    assert (finding.screen, finding.from_hour) == ("offer_raised", 2)
    assert {moment.trading_date for moment in moments} == {DAY}
    assert not re.search(r"47\.77|RIVAL|2012-10-14", str(own))


def test_a_buyers_pages_have_nothing_of_the_sellers_days(market):
    sold(market, "G", "generator", 60)
    market.resource("SHOP", "non_dispatchable", mw=1)
    market.tables["meters"] += [r | {"trading_date": EVE} for r in market.tables["meters"] if r["meter_id"] == "M-SHOP"]
    market.line("G", 0, 60, [("47.77", 120)], trading_date=EVE)
    market.line("G", 0, 60, [(70, 120)])
    market.settle()
    with visiting(market.home) as visitor:
        assert "2,880.000" in words(visitor.get("/desk/2012-10?resource=G"))
        assert "1,440.000" in words(visitor.get("/desk/2012-10?participant=P&resource=G"))
        for time in (EVE, f"{EVE}/10"):
            assert "G was not P's" in words(visitor.get(f"/desk/{time}?participant=P&resource=G", 404))


def test_a_buyers_diff_has_not_the_offer_of_the_seller_who_shares_its_case(market):
    sold(market, "G", "generator", 60)
    for day in (EVE, DAY):
        market.line("G", 0, 60, [(70, 120)], trading_date=day)
        market.event("G", "safety_or_law", case_id="C", trading_date=day)
    market.add("cases", case_id="C", notice_received="2012-10-16", determined_on="2012-10-25", amount=100)
    market.settle()
    curve = {"hour": 10, "product": "energy", "price": "177.70", "quantity_mw": 120, "received": "2012-11-01"}
    market.add("offers", resource_id="G", trading_date=EVE, **curve)
    market.settle(run="final")
    assert "177.7" in run(market.home, "diff", "--participant", "RIVAL").stdout
    own = run(market.home, "diff", "--participant", "P").stdout
    assert "another owner" in own and "177.7" not in own


def test_a_buyers_notice_has_not_the_sellers_bid_of_the_hour_before(market, tmp_path):
    sold(market, "L", "load", 60)
    market.line("L", 77, 77, [(777, 120)], hour=24, interval=None, trading_date=EVE)
    market.line("L", 120, 60, [(90, 120)], hour=1)
    market.settle()
    assert "777.00" in run(market.home, "explain", "L", DAY, 1).stdout
    stray = "DP|105|15-OCT-2012|1|1|1.00|ONZN|L|P" + "|" * 26
    evidence = disputed(market, tmp_path, stray=[stray])
    assert "Rule 3.5.1D" in evidence and not re.search(r"777|77\.000|RIVAL", evidence)


def test_a_notice_has_a_shared_meter_but_not_one_that_it_only_subtracts(market, tmp_path):
    market.resource("G", "generator", mw=200)
    market.resource("RIVAL-G", "generator", "RIVAL", mw="77.7")
    market.add("totalization", point_id="G", meter_id="M-RIVAL-G", weight=-1)
    for point, weight in (("G", "0.223"), ("RIVAL-G", "0.777")):
        market.add("totalization", point_id=point, meter_id="M-TOWN", weight=weight)
    market.line("G", 0, 96, [(70, 120)])
    market.settle()
    evidence = disputed(market, tmp_path)
    assert "M-TOWN" in evidence and "meter, which is not shown" in evidence
    assert not re.search(r"777|RIVAL|6,?475", evidence)


def test_a_notice_has_no_claim_that_is_worked_from_anothers_offer(market, tmp_path):
    market.resource("G", "generator", mw=12)
    market.resource("RIVAL-G", "generator", "RIVAL")
    for hour, price in ((10, "47.77"), (11, "50.00")):
        market.line("G", 0, 12, [(100, 120)], hour=hour)
        market.line("RIVAL-G", 0, 0, [(price, 120)], hour=hour)
    market.event("G", "replacement_energy", original_resource_id="RIVAL-G", from_hour=10, to_hour=11)
    market.settle()
    assert "52.23" in run(market.home, "explain", "G", DAY, 10).stdout
    day, period = (disputed(market, tmp_path, day) for day in (DAY, LAST_DAY))
    assert "Rule 3.5.9" in day and "102.23" in period
    assert not re.search(r"RIVAL|7\.77|52\.23", day + period)


def test_a_report_tells_of_waiting_cases_estimates_and_screens_that_could_not_run(market, tmp_path):
    market.resource("G", "generator", mw=60)
    market.resource("RIVAL-G", "generator", "RIVAL", mw=60)
    for name, case_id in (("G", "LATE"), ("RIVAL-G", None)):
        market.line(name, 0, 60, [(70, 120)])
        market.event(name, "safety_or_law", case_id=case_id)
    market.add("cases", case_id="LATE", notice_received="2012-10-16")
    market.add("meters", meter_id="M-TOWN", hour=10, interval=5, quality="missing", received="2012-10-16")
    market.settle()
    whole, own = report(market).warnings, report(market, "P").warnings
    assert "Case LATE is overdue" in whole[0] and "No case is opened, so $150.00 of RIVAL-G" in whole[1]
    assert own[0] == whole[0] and "RIVAL" not in str(own)

    pages = {}
    for participant in ("P", "T"):
        run(market.home, "report", "2012-10", "--participant", participant, "--out", tmp_path / "page.html")
        pages[participant] = (tmp_path / "page.html").read_text()
    assert "Not every screen could run" in pages["P"] and "RIVAL" not in pages["P"] and "TOWN" not in pages["P"]
    assert "No line rests on an estimate" not in pages["T"] and "Lines: 1. In all: −300.00" in pages["T"]
