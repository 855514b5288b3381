"""Amendments that are not applied. The price is $40, but -$10 in zone MISI."""

from datetime import date

import pytest

from cmsc.rulebook import Rulebook
from cmsc.settlement.amendments import CREDITS, OTHER_LINES, amendment_notes, amendments_of, unapplied
from cmsc.store import Home
from cmsc.store.reading import reading, selected
from tests.support import Market

BOOK = Rulebook.load()


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    market = Market(tmp_path_factory.mktemp("amendments"), "2019-05-15")
    market.add("prices", hour=10, zone="MISI", product="energy", price=-10)
    for name, kind, zone, market_mw, dispatch_mw, price in (
        ("GEN-ON", "generator", "ONZN", 0, 12, 70),  # paid 30
        ("GEN-OFF", "generator", "ONZN", 12, 0, 28),  # paid 12
        ("LOAD-OFF", "load", "ONZN", 12, 0, 100),  # paid 60
        ("LOAD-ON", "load", "ONZN", 0, 12, 45),  # charged 5
        ("EXPORT", "export", "MISI", 0, 12, -3),  # charged 7
    ):
        market.resource(name, kind, zone=zone, mw=dispatch_mw)
        market.line(name, market_mw, dispatch_mw, [(price, 12)])
    market.line("GEN-ON", 0, 6, [], interval=2)  # ramping down, and paid 15
    market.settle()
    return Home.open(market.home)


def test_a_run_says_which_amendments_could_touch_its_lines_and_what_those_hold(settled):
    with reading(settled, selected(settled), ["cmsc_lines"]) as con:
        assert amendment_notes(con, BOOK) == [
            "MR-00393 is not applied. It could touch energy lines of exports at a negative price: "
            "1 here, with -$7.00 in all.",
            "MR-00414 is not applied. It could touch energy lines of generators that are ramping down: "
            "2 here, with $45.00 in all.",
        ]
        silenced = BOOK.overridden("".join(f"{entry.name} = false\n" for entry in unapplied(BOOK)))
        assert amendment_notes(con, silenced) == []
        assert con.execute(f"select distinct {amendments_of(silenced, 'l')} from cmsc_lines as l").fetchall() == [([],)]


@pytest.mark.parametrize(
    ("day", "named"),
    [
        ("2010-08-26", {"LOAD-OFF": ["MR-00380"]}),
        ("2010-08-27", {"LOAD-OFF": ["3.5.1C", "MR-00380"]}),
        ("2011-03-31", {"LOAD-OFF": ["3.5.1C", "MR-00380"]}),
        ("2011-04-01", {"LOAD-OFF": ["3.5.1C"]}),
        ("2012-10-01", {"EXPORT": ["MR-00393"]}),
        ("2016-09-01", {"EXPORT": ["MR-00393"], "GEN-ON": ["MR-00414"]}),
    ],
)
def test_an_amendment_is_named_only_within_its_dates_and_on_its_kind_of_line(settled, day, named):
    with reading(settled, selected(settled), ["cmsc_lines"]) as con:
        con.execute(f"create temp table cmsc_lines as select * replace (date '{day}' as trading_date) from cmsc_lines")
        found = con.execute(f"select resource_id, {amendments_of(BOOK, 'moved')} from cmsc_lines as moved").fetchall()
    assert {name: amendments for name, amendments in found if amendments} == named


def test_each_has_a_known_kind_of_line_and_settles_nothing():
    assert {entry.could_touch for entry in unapplied(BOOK)} == {*CREDITS, *OTHER_LINES}
    assert BOOK.overridden("unapplied_mr_00414 = false").digest(date(2019, 5, 15)) == BOOK.digest(date(2019, 5, 15))
