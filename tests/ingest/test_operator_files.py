"""The operator's data files and its price reports in CSV. All are made up, in its layouts."""

import csv
import gzip
from datetime import date
from decimal import Decimal

import pytest

from cmsc.engine import connect, records
from cmsc.ingest import operator
from cmsc.ingest.parts import InputFile, ReadOptions, stored_rows
from cmsc.ingest.read import read_files
from cmsc.ingest.tables import TABLES
from tests.ingest.folders import CMSC
from tests.support import SHARED, needs_shared, published, settle_directly

PRELIMINARY, FINAL = "CNF-DESK_DT-P-P_20121001.txt", "CNF-DESK_DT-P-F_20121001.txt"
DAY = date(2012, 10, 1)
TITLES = "\\\\Title\n\\\\Created at 2012-10-02\n\\\\For 2012-10-01\n"


def schedule(kind, mw, interval=0, hour=15, tag="T1", component=1, tie_zone="ONZN"):
    return f"S|G1|G|D|{kind}|{component}|01-OCT-2012|{hour}|{interval}|ONZN|{mw}||{tie_zone}|AUTO|{tag}\n"


def curve(*numbers, hour=15, count=None):
    padded = "|".join(map(str, [*numbers, *[0] * (40 - len(numbers))]))
    return f"V|G1|ONZN|||1|01-OCT-2012|{hour}|0|{len(numbers) // 2 if count is None else count}|{padded}\n"


def data_file(*records, run="P"):
    return f"H|P1|01-OCT-2012|77|DT|P|{run}\nP|R|01-OCT-2012|15|0|ONZN|50\n{''.join(records)}"


HOUR_15 = (schedule("M", 200), schedule("D", 60), curve(100, 20, 200, 30))


@pytest.fixture(scope="module")
def con():
    with connect() as opened:
        yield opened


@pytest.fixture
def read(con, tmp_path):
    def read(name, text):
        """Each table's part and rows."""
        (path := tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        file = InputFile(path, name, operator.holds(name))
        parts = read_files(con, [file], tmp_path / "out", ReadOptions(Decimal(2000), ()))[file]
        scans = {part: stored_rows(TABLES[part.table], [tmp_path / "out" / part.parquet]) for part in parts}
        return {part.table: (part, records(con, f"from {scan} order by all")) for part, scan in scans.items()}

    return read


def test_a_data_file_fills_three_tables_as_received_on_its_runs_date(read):
    others = ("P|H|01-OCT-2012|15|0|ONZN|9\n", "N|X|1\n", schedule("D", 1, component=7))
    given = (schedule("M", 200), schedule("D", 60, 3), schedule("P", 70), curve(0, "-.75", 200, 30), *others)
    tables = read(FINAL, data_file(*given, run="F"))
    part, halves = tables["schedules"]
    columns = ("half", "interval", "market_mw", "dispatch_mw", "predispatch_mw", "reason_code", "line")
    assert [tuple(row[name] for name in columns) for row in halves] == [
        ("dispatch", 3, None, 60, 70, "AUTO", 4),
        ("market", None, 200, None, 70, None, 3),
    ]
    assert [(row["quantity_mw"], row["price"]) for row in tables["offers"][1]] == [(0, Decimal("-0.75")), (200, 30)]
    assert [row["price"] for row in tables["prices"][1]] == [50]
    assert {row["received"] for _, rows in tables.values() for row in rows} == {date(2012, 10, 30)}
    assert part.warnings == ("2 records of other types, kinds or components are skipped, first at line 8.",)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (
            data_file(*HOUR_15, schedule("D", 60, 4, tag="T2")),
            6,
            "G1 has two transactions in hour 15, here and at line 4",
        ),
        (data_file(*HOUR_15, curve(50, 5)), 6, "two transactions"),
        (data_file(schedule("M", "many"), schedule("D", 1)), 3, "'many'"),
        (data_file(schedule("M", 1, interval="")), 3, "blank"),
        (data_file(*HOUR_15)[:-60], 5, "cut off"),
        (data_file(schedule("M", 200))[:-13], 3, "has 13 fields, not 15"),
        (data_file(curve(100, 20, 200, 30, count=1)), 3, "more pairs than the 1"),
        (data_file(curve(count=21)), 3, "number of pairs"),
        (data_file(schedule("M", 1).replace("01-OCT", "02-OCT")), 3, "this record is dated 02-OCT-2012"),
        (data_file(run="F"), 1, "named for the preliminary run"),
        (data_file() * 2, 3, "second H record"),
        ("", None, "starts with H"),
    ],
    ids=range(12),
)
def test_a_fault_in_a_data_file_names_its_line_and_refuses_only_its_day(read, text, line, words):
    [fault] = [fault for part, _ in read(PRELIMINARY, text).values() for fault in part.faults]
    assert (words in fault.cause, fault.line) == (True, line or 1), fault
    assert (fault.first_day, fault.last_day, fault.received) == (DAY, DAY, date(2012, 10, 16))


@pytest.mark.slow
def test_the_final_data_file_replaces_the_whole_day_and_another_tie_zone_is_a_doubt(desk):
    desk.remove("prices.csv", "schedules.csv", "offers.csv")
    desk.write(PRELIMINARY, data_file(*HOUR_15))
    level = (schedule("M", 60, hour=16, tie_zone="NYSI"), schedule("D", 60, hour=16))
    desk.write(FINAL, data_file(*level, run="F"))
    assert (desk.total(), desk.total(run="final", allow=["tie-zone"])) == (CMSC, "0")
    assert f"{FINAL}, line 3: the tie zone of G1 is NYSI, but it is priced in its registered zone" in desk.checked()[1]


@needs_shared
@pytest.mark.slow
def test_a_traders_data_files_give_both_runs(tmp_path):
    case = SHARED / "layout-cases" / "data-files-2017"
    for run in ("preliminary", "final"):
        assert settle_directly(tmp_path, case / "input", run=run).ok
        with (case / "expected" / run / "cmsc_lines.csv").open() as expected:
            amounts = [Decimal(line["amount"]) for line in csv.DictReader(expected)]
        assert sorted(line["amount"] for line in published(tmp_path, "cmsc_lines", run)) == sorted(amounts)


def prices(tables):
    part, rows = tables["prices"]
    assert part.faults == ()
    return {(row["zone"], row["product"], row["interval"]): row["price"] for row in rows if row["trading_date"] == DAY}


def test_the_yearly_report_is_read_by_its_two_rows_of_headings(read):
    header = ",,,New-York,New-York,Atlantis,Ontario,\nDELIVERY_DATE,DELIVERY_HOUR,INTERVAL,ENGY,10N,ENGY,10N,ENGY\n"
    rows = "".join(f"2012-10-01,15,{n},{44 + n if n > 1 else ''},,9,,{43 + n}\n" for n in range(1, 13))
    tables = read("PUB_RealtimeMktPriceYear_2012.csv", TITLES + header + rows)
    ontario = {("ONZN", "energy", n): 43 + n for n in range(1, 13)}
    assert prices(tables) == ontario | {("NYSI", "energy", n): 44 + n for n in range(2, 13)} | {
        ("NYSI", "energy", 1): 44
    }
    assert ["'Atlantis'" in warning for warning in tables["prices"][0].warnings] == [True]
    [fault] = read("PUB_RealtimeMktPriceYear_2012.csv", TITLES + header + rows.replace(",50\n", ",x\n"))["prices"][
        0
    ].faults
    assert (fault.line, fault.column, fault.first_day) == (12, "onzn_energy", DAY)


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("_2012100115", "15,1,ENGY,ONZN,44,DSO-RD;\n15,1,ENGY,NYSI,,DSO-RD;\n15,2,10S,ONZN,3,DSO-RD;\n"),
        ("", "Zone;Price;Type;Interval;Hour\nOntario;44;ENGY;1;15\nNew-York;;ENGY;1;15\nOntario;3;10S;2;15\n"),
    ],
    ids=["as published", "with a header"],
)
def test_an_hours_five_minute_prices_are_read(read, name, rows):
    found = prices(read(f"PUB_RealtimeMktPrice{name}.csv", TITLES + rows))
    assert found == {("ONZN", "energy", 1): 44, ("NYSI", "energy", 1): 44, ("ONZN", "10S", 2): 3}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{TITLES}14,50.00,DSO-RD;\n15,5", "3 cells, and has 2"),
        (f"{TITLES}n/a,50.00,DSO-RD;\n15,5,DSO-RD;\n", "'n/a'"),
        (f"{TITLES.replace('10-01', '10-05')}15,50,x\n", "its title says 2012-10-05"),
        ("".join(f"{hour},40.25\n" for hour in range(1, 24)) + "24,4", "cut off"),
        ("<html>Not found</html>", "no row of hour, price"),
    ],
)
def test_a_report_that_is_not_whole_refuses_the_day_in_its_name(read, text, words):
    [fault] = read("PUB_DispUnconsHOEP_20121001.csv", text)["prices"][0].faults
    assert (words in fault.cause, fault.first_day, fault.last_day) == (True, DAY, DAY)


@pytest.mark.parametrize(
    ("name", "received", "hourly"),
    [
        (f"{PRELIMINARY}.gz", date(2012, 10, 16), False),
        ("PUB_RealtimeMktPrice_2012100115.xml.gz", None, False),
        ("PUB_DispUnconsHOEP_20121001.csv.gz", None, True),
    ],
)
def test_a_download_that_was_cut_off_refuses_only_the_day_in_its_name(read, name, received, hourly):
    [(part, _)] = read(name, gzip.compress(TITLES.encode())[:-12]).values()
    [fault] = part.faults
    assert (fault.first_day, fault.last_day, fault.received, part.hourly_report) == (DAY, DAY, received, hourly)


@pytest.mark.slow
def test_the_same_report_under_two_days_names_prices_both_and_gives_way_to_five_minute_prices(desk):
    desk.remove("prices.csv")
    for day in ("20120930", "20121001"):
        desk.write(f"PUB_DispUnconsHOEP_{day}.csv", "15,50.00,DSO-RD;\n")
    assert desk.total() == CMSC
    desk.write("PUB_RealtimeMktPrice_2012100115.csv", "15,1,ENGY,ONZN,44,DSO-RD;\n")
    desk.settle()
    assert [line["price"] for line in published(desk.home, "cmsc_lines")] == [44] + [50] * 11


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("PUB_RealtimeEnergyLMP_2025060115.csv", "the market after 2025-04-30"),
        ("prices/PUB_DemandZonal_2019.csv", "PUB_RealtimeMktPriceYear_*.csv, PUB_PriceHOEPPredispOR_*.csv"),
        ("CNF-DESK_ST-P-P_20121001.txt", "cmsc reconcile"),
        ("CNF-DESK_DT-P-P_20121301.txt", "CNF-NAME_DT-P-P_YYYYMMDD.txt"),
    ],
)
def test_another_of_the_operators_files_is_told_what_is_read(name, words):
    assert (operator.holds(name), words in operator.why_not_read(name)) == (None, True)
