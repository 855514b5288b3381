"""The operator's reports: made-up ones in its layout, and the published ones where they are at hand."""

from collections import defaultdict
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

import pytest

from cmsc.ingest.parts import GENERATOR_REPORT, HOURLY_PRICE_REPORT, PRICE_REPORT
from cmsc.ingest.read import limits
from tests.ingest.reading import days

DATA = Path(__file__).parents[3] / "shared" / "data"
published = pytest.mark.skipif(not DATA.is_dir(), reason="the operator's published reports are not at hand")

HOURLY = """\\\\Yearly HOEP OR Predispatch Report,,,,,,
\\\\For 2012,,,,,,
Date,Hour,HOEP,Hour 1 Predispatch,OR 10 Min Sync,OR 10 Min non-sync,OR 30 Min
2012-10-01,1,"1,500.25",9999,,,
2012-10-01,2,14,1,3.5,2,0
2012-10-01,3,,1,,,"""


def price_report(zones):
    def zone(name, prices):
        intervals = "".join(
            f"<IntervalPrice><Interval>{interval}</Interval>{'' if price is None else f'<MCP>{price}</MCP>'}"
            "</IntervalPrice>\n"
            for interval, price in enumerate(prices, 1)
        )
        return (
            f"<IntertieZonalPrices><IntertieZoneName>{name}</IntertieZoneName>"
            f"<Prices><PriceType>Energy</PriceType>\n{intervals}</Prices></IntertieZonalPrices>"
        )

    return (
        '<Document xmlns="http://www.ieso.ca/schema"><DocBody>'
        "<DeliveryDate>2012-10-01</DeliveryDate><DeliveryHour>9</DeliveryHour>"
        f"{''.join(zone(*pair) for pair in zones.items())}</DocBody></Document>"
    )


def test_the_hourly_report_gives_ontarios_prices_and_no_row_for_a_blank(read):
    result = read(HOURLY_PRICE_REPORT, HOURLY)
    found = {(row["hour"], row["product"]): row["price"] for row in result.rows}
    assert found == {(1, "energy"): 1500.25, (2, "energy"): 14, (2, "10S"): 3.5, (2, "10N"): 2, (2, "30R"): 0}
    assert {(row["zone"], row["interval"]) for row in result.rows} == {("ONZN", None)}
    assert (result.lines, result.faults, result.part.hourly_report) == ([4, 5, 5, 5, 5], [], True)


def test_the_generator_report_gives_output_and_no_row_for_a_blank(read):
    text = f"Delivery Date,Generator,Fuel Type,Measurement,{','.join(f'Hour {h}' for h in range(1, 25))}\n"
    text += f"2012-10-01,BIG FALLS,HYDRO,Capability,{'9,' * 24}\n"
    text += f"2012-10-01,BIG FALLS,HYDRO,Output,{' ,' * 22}0,7,\n"
    result = read(GENERATOR_REPORT, text)
    found = sorted((row["resource_id"], row["hour"], row["mw"]) for row in result.rows)
    assert (found, result.lines) == ([("BIG FALLS", 23, 0), ("BIG FALLS", 24, 7)], [3, 3])


def test_a_blank_intertie_price_is_ontarios_and_a_blank_in_ontario_is_missing(read):
    result = read(PRICE_REPORT, price_report({"Ontario": ["5", "6", "", None], "Quebec  X2Y": ["", "7", "", "8"]}))
    found = [(row["zone"], row["interval"], row["price"]) for row in result.rows]
    assert found == [("ONZN", 1, 5), ("ONZN", 2, 6), ("PQXY", 1, 5), ("PQXY", 2, 7), ("PQXY", 4, 8)]


def test_a_bad_price_in_the_xml_refuses_its_day_and_an_unknown_zone_warns(read):
    result = read(PRICE_REPORT, price_report({"Ontario": ["5", "n/a"], "Atlantis": ["1"]}))
    assert (result.fault.line, days(result.fault)) == (3, ("2012-10-01", "2012-10-01"))
    assert "'Atlantis'" in result.part.warnings[0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (price_report({"Ontario": ["5"]})[:-30], "cut off"),
        ('<!DOCTYPE d [<!ENTITY five "5">]>' + price_report({"Ontario": ["&five;"]}), "never resolved"),
        ("<html>Not found</html>", "no DeliveryDate"),
        (price_report({"Ontario": ["5"]}).replace("<Interval>1</Interval>", ""), "no Interval"),
        ("<a>" * 300 + "</a>" * 300, "not well formed"),
        (" " * (limits.XML_BYTES + 1), "larger than 10 MB"),
    ],
    ids=range(6),
)
def test_xml_that_is_not_a_whole_report_is_refused(read, content, words):
    result = read(PRICE_REPORT, content)
    assert (result.part.table, result.rows) == ("prices", [])
    assert words in result.fault.cause


def hourly_prices(read, year):
    result = read(HOURLY_PRICE_REPORT, (DATA / f"PUB_PriceHOEPPredispOR_{year}.csv").read_bytes())
    assert (result.faults, result.part.warnings) == ([], ())
    return {(row["trading_date"], row["hour"], row["product"]): row["price"] for row in result.rows}


@published
def test_the_mean_of_twelve_published_prices_is_the_published_hourly_price(read):
    hourly, twelves = hourly_prices(read, 2019), defaultdict(list)
    for path in DATA.glob("PUB_RealtimeMktPrice_*.xml"):
        result = read(PRICE_REPORT, path.read_bytes())
        assert (len(set(result.column("zone"))), result.faults, result.part.warnings) == (15, [], ())
        for row in result.rows:
            if row["zone"] == "ONZN":
                twelves[row["trading_date"], row["hour"], row["product"]].append(row["price"])
    assert [len(prices) for prices in twelves.values()] == [12] * 20
    for key, prices in twelves.items():
        assert (sum(prices) / 12).quantize(Decimal("0.01"), ROUND_HALF_UP) == hourly[key]


@published
def test_the_old_price_reports_are_read_whole(read):
    assert hourly_prices(read, 2002)[date(2002, 9, 3), 14, "energy"] == Decimal("1028.42")
    assert len(hourly_prices(read, 2012)) == 366 * 24


@published
@pytest.mark.parametrize(("month", "mw"), [("201905", 8), ("202407", 4)])
def test_the_published_generator_reports_are_read(read, month, mw):
    result = read(GENERATOR_REPORT, (DATA / f"PUB_GenOutputCapabilityMonth_{month}.csv.gz").read_bytes())
    first = next(row for row in result.rows if row["hour"] == 1)
    assert (first["resource_id"], first["trading_date"].day, first["mw"], result.faults) == (
        "ABKENORA",
        1,
        mw,
        [],
    )
