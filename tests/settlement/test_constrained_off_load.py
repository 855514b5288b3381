"""3.5.1C, a back-dated amendment. The price is $40."""

import re
from datetime import date

import pytest

from cmsc.rulebook import Rulebook, book
from cmsc.runs.verification import recomputed_differences
from cmsc.store import DAY, Home
from cmsc.trace.diff import comparing
from cmsc.trace.explain import explain
from cmsc.trace.explain.forms import as_text
from tests.support import Market, settle_directly

pytestmark = pytest.mark.slow

IN_FORCE = "constrained_off_load.from.2010-08-27 = true"


def two_days(folder):
    """On 26 and 27 August 2010 a load is constrained off, then on, and a generator is constrained off."""
    market = Market(folder, "2010-08-26")
    market.resource("L", "load", mw=60)
    market.line("L", 120, 60, [(100, 120)])
    market.line("L", 0, 60, [(28, 120)], hour=11)
    market.resource("G", "generator")
    market.line("G", 12, 0, [(28, 12)])
    for table in ("prices", "meters", "schedules", "offers"):
        market.tables[table] += [row | {"trading_date": "2010-08-27"} for row in market.tables[table]]
    return market


@pytest.fixture
def ship(monkeypatch):
    """Plays a later release, whose rulebook has these values."""

    def shipping(overrides):
        later = Rulebook.load().overridden(overrides)
        monkeypatch.setattr(book, "_shipped", lambda: later)
        Rulebook.stored.cache_clear()

    yield shipping
    Rulebook.stored.cache_clear()


def test_it_zeroes_a_constrained_off_load_from_its_day_and_stored_history_still_verifies(tmp_path, monkeypatch, ship):
    market, first_day = two_days(tmp_path), date(2010, 8, 27)
    paid = [("12.00", ""), ("300.00", ""), ("60.00", "")]
    to_toml = Rulebook.to_toml
    with monkeypatch.context() as before_the_entry:
        before_the_entry.setattr(Rulebook, "to_toml", lambda it: re.sub("constrained_off_load.*\n", "", to_toml(it)))
        assert settle_directly(market.home, market.write()).ok
    assert market.rows("cmsc_lines", "amount", "section") == paid * 2

    ship(IN_FORCE)
    assert settle_directly(market.home, market.input).ok
    assert market.rows("cmsc_lines", "amount", "section") == [*paid, paid[0], ("0.00", "3.5.1C"), paid[2]]

    home = Home.open(market.home)
    history = home.catalog.history(DAY)
    assert sorted((version.day.day, version.number) for version in history) == [(26, 1), (27, 1), (27, 2)]
    assert [recomputed_differences(home, [version]) for version in history] == [[], [], []]

    old, new = (" ".join(as_text(explain(home, "L", first_day, 10, 1, number=n)).split()) for n in (1, 2))
    assert "$300.00 is paid to P" in old
    assert "3.5.1C: MR-00373 suspended energy CMSC for constrained-off loads." in old
    assert "Rule 3.5.1C No credit for a constrained-off load" in new
    assert "MR-00373 suspended" not in new
    with comparing(home, "preliminary:1", "preliminary:2") as comparison:
        causes = comparison.con.execute("select detail from diff_lines where kind = 'cmsc'").fetchall()
    assert causes == [("rule constrained_off_load (3.5.1C): false → true",)]
