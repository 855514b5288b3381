"""explain and diff on files as a desk has them: in its own layouts, in halves, revised by _vN, and archived."""

from datetime import date

import pytest

from cmsc.engine import records
from cmsc.store import Home
from cmsc.trace.diff import LINES, comparing
from cmsc.trace.explain import explain
from cmsc.trace.explain.forms import as_text
from tests.support import Market, settle_directly

pytestmark = pytest.mark.slow

DAY = date(2012, 10, 15)
SOURCES = """
[[source]]
files = "mdm/*.csv"
table = "meters"
across = "Int {n}"
minutes = 15
channel = { column = "Ch", injected = "DEL", withdrawn = "REC" }

[[source]]
files = "bids/*.csv"
table = "offers"
pairs = { price = "Price {n}", quantity_mw = "MW {n}" }
"""
KEY = "resource_id,trading_date,hour,interval,product"


def half(column, *megawatts):
    return f"{KEY},{column}\n" + "".join(f"G,{DAY},10,{n},energy,{mw}\n" for n, mw in enumerate(megawatts, 1))


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """G is its own meter, and reads 60 MW. Its files are gone by the final run, which has a second market schedule."""
    market = Market(tmp_path_factory.mktemp("sources"))
    market.add("resources", resource_id="G", participant_id="P", kind="generator", zone="ONZN")
    headings = ",".join(f"Int {n}" for n in range(1, 97))
    files = {
        "mdm/g.csv": f"meter_id,trading_date,Ch,{headings}\nG,{DAY},DEL{',15000' * 96}\nG,{DAY},REC{',0' * 96}\n",
        "bids/g.csv": "resource_id,trading_date,hour,product,Price 1,MW 1,Price 2,MW 2\n"
        f"G,{DAY},10,energy,16,100,28,250\n",
        "schedules/market.csv": half("market_mw", 120, 60, 120),
        "schedules/dispatch.csv": half("dispatch_mw", 60, 60),
    }
    write(market.write(), files | {"sources.toml": SOURCES})
    assert settle_directly(market.home, market.input, allow=["lone-half"]).ok
    for name in (*files, "sources.toml"):
        (market.input / name).unlink()
    write(market.input, {"schedules/market_v2.csv": half("market_mw", 150)})
    assert settle_directly(market.home, market.input, DAY, DAY, run="final", answer="keep").ok
    return Home.open(market.home)


def explained(home, *when, **options):
    explanation = explain(home, "G", DAY, *when, **options)
    assert explanation.disagreements == []
    return " ".join(as_text(explanation).split())


@pytest.mark.parametrize(
    ("run", "paid", "market_file"), [("preliminary", "100.00", "market.csv"), ("final", "130.00", "market_v2.csv")]
)
def test_explain_cites_the_users_own_file_line_and_column_and_each_half(home, run, paid, market_file):
    text = explained(home, 10, 1, run=run)
    for expected in (
        f"${paid} is paid to P",
        "G has no links, so it is its own meter.",
        "mdm/g.csv, line 2 to 3, column Int 37; a reading of 15 minutes, in equal parts",
        f"market schedule schedules/{market_file}, line 2",
        "dispatch schedule schedules/dispatch.csv, line 2",
        "2 28.00 250.000 bids/g.csv, line 2, column Price 2, MW 2",
    ):
        assert expected in text


def test_an_hour_cites_each_file_by_itself_and_a_half_that_lacks_a_row_is_zero(home):
    hour = explained(home, 10)
    assert "mdm/g.csv, line 2 to 3, column Int 37 to Int 40" in hour
    assert "energy 2 60.000 schedules/dispatch.csv, line 3 and schedules/market.csv, line 3" in hour
    assert "D 0.000 MW, dispatch schedule no row, so it is zero" in explained(home, 10, 3)


def test_diff_blames_the_revised_half_and_not_the_archiving(home):
    with comparing(home) as comparison:
        lines = records(comparison.con, LINES)
    assert [(line["kind"], str(line["change"]), line["cause"]) for line in lines] == [
        ("cmsc", "30.00", "schedule"),
        ("uplift", "-30.00", "pool"),
    ]
    assert lines[0]["detail"] == (
        "energy schedule, hour 10 interval 1: M 120, D 60 → M 150, D 60 "
        "(schedules/dispatch.csv, line 2 and schedules/market_v2.csv, line 2)"
    )
