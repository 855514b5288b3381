"""The same rows come back, on the right lines, however they were saved."""

import gzip
from decimal import Decimal
from random import Random

import pytest

from cmsc.engine import literal
from cmsc.ingest.parts import HOURLY_PRICE_REPORT, PRICE_REPORT
from cmsc.ingest.tables import TABLES
from cmsc.ingest.templates import write_templates
from tests.ingest.forms import DATE_FORMS, NUMBER_FORMS, Form, random_rows, saved
from tests.ingest.reading import METERS
from tests.ingest.test_reports import HOURLY, price_report

SWITCHES = [name for name, value in vars(Form()).items() if value is False]
CHOICES = {
    "separator": list(",;\t|"),
    "encoding": ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"],
    "line_end": ["\n", "\r\n", "\r"],
    "dates": list(DATE_FORMS),
    "numbers": list(NUMBER_FORMS),
} | {name: [False, False, True] for name in SWITCHES}
# Dates and numbers are read apart, so one file tries a form of each.
CHANGES = [
    {name: value}
    for name, values in CHOICES.items()
    for value in values[1:]
    if value and name not in ("dates", "numbers")
] + [{"dates": dates, "numbers": numbers} for dates, numbers in zip(list(DATE_FORMS)[1:], NUMBER_FORMS, strict=True)]


def assert_read_back(read, table, form, seed):
    rows = random_rows(table, Random(seed))
    content, lines = saved(table, rows, form)
    result = read(table.name, content)
    assert (result.faults, result.part.warnings) == ([], ()), (table.name, form)
    assert (result.rows, result.lines) == (rows, lines), (table.name, form)


@pytest.mark.slow
@pytest.mark.parametrize("change", CHANGES, ids=str)
def test_each_form_gives_the_same_rows_on_every_table(read, change):
    for seed, table in enumerate(TABLES.values()):
        assert_read_back(read, table, Form(**change), seed)


@pytest.mark.slow
@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_random_mixes_of_forms_give_the_same_rows(read, table):
    random = Random(table.name)
    for seed in range(2):
        form = Form(**{name: random.choice(values) for name, values in CHOICES.items()})
        assert_read_back(read, table, form, seed)


@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
@pytest.mark.parametrize("number_type", [None, "double"])
def test_parquet_gives_the_same_rows_with_numbers_as_decimals_or_floats(read, table, number_type):
    rows = random_rows(table, Random(1))
    types = {c.name: (c.decimals is not None and number_type) or c.sql_type for c in table.stored}
    selects = [", ".join(f'{literal(v)}::{types[name]} as "{name}"' for name, v in row.items()) for row in rows]
    result = read(table.name, read.parquet(" union all ".join(f"select {s}" for s in selects)))
    assert (result.rows, result.lines, result.faults, result.part.warnings) == (rows, [1, 2, 3, 4], [], ())


@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_optional_columns_left_out_take_their_defaults(read, table):
    required = [column for column in table.columns if column.required]
    cells = {"date": "2012-10-01", "month": "2012-10", "event_kind": "related_fuel"}
    row = [(c.choices or [cells.get(c.form or c.sql_type.lower(), "1")])[0] for c in required]
    for padding in ("", " "):
        [found] = read(table.name, f"{','.join(c.name for c in required)}\n{padding}{','.join(row)}\n").rows
        defaults = {
            "weight": 1,
            "mec": 1,
            "loss_pct": 0,
            "from_interval": 1,
            "to_interval": 12,
            "void": False,
        }
        optional = [column.name for column in table.stored if not column.required]
        assert [found[name] for name in optional] == [defaults.get(name) for name in optional]


def test_templates_read_as_no_rows_and_never_replace_a_file(read, tmp_path):
    (tmp_path / "meters.csv").write_text(METERS)
    assert len(write_templates(tmp_path)) == len(TABLES) - 1
    assert (tmp_path / "meters.csv").read_text() == METERS
    for table in TABLES:
        result = read(table, (tmp_path / f"{table}.csv").read_bytes())
        assert (result.rows, result.faults, result.part.warnings) == ([], [], ())


ROW = "M1,2012-10-01,1,1,0.5,0\n"


@pytest.mark.parametrize(
    ("content", "lines"),
    [
        (METERS + ROW * 2, [2, 3]),
        (METERS + ROW + ROW.strip(), [2, 3]),
        (METERS + ROW + "\n\n", [2]),
        (METERS + "É" + ROW, [2]),
        (gzip.compress((METERS + ROW).encode()), [2]),
        ((METERS + ROW).encode("utf-16"), [2]),
        ("\ufeff" + (METERS + ROW).replace("\n", "\r\n"), [2]),
        (METERS + ROW.replace("\n", ",\n") * 2, [2, 3]),
        ("Readings\n\n" + (METERS + ROW).replace(",", ";"), [4]),
    ],
)
def test_a_plainly_written_file_is_read_in_one_pass(read, content, lines):
    result = read("meters", content)
    assert result.was_quick
    assert result.lines == lines


@pytest.mark.parametrize(
    ("content", "lines"),
    [
        (METERS + ROW + "\n" + ROW, [2, 4]),
        (METERS + '"M\n1"' + ROW[2:] + ROW, [2, 4]),
        (METERS + ROW + METERS + ROW, [2, 4]),
        (METERS + ROW.replace("\n", "\r") + ROW.replace("\n", "\r\n") + ROW, [2, 3, 4]),
        ('"A title\nof two lines"\n' + METERS + ROW + ROW, [4, 5]),
        (METERS.replace("injected_kwh", '"Injected\n(kWh)"') + ROW, [3]),
    ],
)
def test_lines_stay_exact_where_rows_and_lines_part_ways(read, content, lines):
    result = read("meters", content)
    assert (result.lines, result.faults) == (lines, [])


@pytest.mark.parametrize("separator", CHOICES["separator"])
def test_quoted_cells_may_hold_separators_and_quotes(read, separator):
    table = TABLES["adjustments"]
    rows = [row | {"comment": 'a,b;"c"|d\te'} for row in random_rows(table, Random(1))]
    assert read(table.name, saved(table, rows, Form(separator))[0]).rows == rows


@pytest.mark.parametrize(
    ("above", "encoding"), [("© 2012 IESO®\n", "utf-8"), ("\r\n" * 9, "cp1252"), (",,,,,\r\n" * 9, "cp1252")]
)
def test_what_stands_above_the_header_does_not_change_the_encoding(read, above, encoding):
    content = (above + METERS + ROW.replace("M1", "Centrale N° 2")).encode(encoding)
    assert read("meters", content).column("meter_id") == ["Centrale N° 2"]


def test_a_cell_of_several_lines_may_end_the_file(read):
    result = read("adjustments", 'trading_date,participant_id,charge_type,amount,comment\n2012-10-01,P,105,1,"a\nb"')
    assert (result.column("comment"), result.faults) == (["a\nb"], [])


def test_the_markets_own_headings_are_known(read):
    text = "Delivery Point,Trade Date,HE,Interval,Product,MQSI,DQSI\nG1,01-OCT-2012,HE 7,2.0,Energy,100,60\n"
    [row] = read("schedules", text).rows
    assert (row["resource_id"], row["hour"], row["interval"]) == ("G1", 7, 2)
    assert (row["market_mw"], row["dispatch_mw"]) == (100, 60)


def test_a_misspelt_optional_column_is_a_doubt_until_it_is_ignored(read):
    text = "point_id,meter_id,wieght,notes\nG1,M1,2,x\n"
    [doubt] = read("totalization", text).part.doubts
    assert (doubt.doubt, doubt.first_day, doubt.last_day) == ("unread-column", None, None)
    assert "Column 'wieght' is not read. Did you mean weight?" in str(doubt)
    assert read("totalization", text, entry='ignore = ["wieght"]').part.doubts == ()


def test_an_extra_column_that_only_shares_letters_with_ours_is_no_doubt(read):
    more = "Avoided Cost,kWh Received,Received By,Quality Flag"
    result = read("meters", METERS.replace("\n", f",{more}\n") + ROW.replace("\n", ",1,2,Ann,A\n"))
    assert (len(result.rows), result.faults, result.part.doubts) == (1, [], ())


def test_damage_to_any_format_gives_rows_or_faults_and_never_an_error(read):
    table, random = TABLES["schedules"], Random(5)
    rows = random_rows(table, random)
    forms = (Form(), Form(";", "utf-16", numbers="french"), Form(packed=True), Form(workbook=True))
    samples = [("schedules", saved(table, rows, form)[0]) for form in forms] + [
        ("meters", read.parquet("select 'M' as meter_id, date '2012-10-01' as trading_date from range(9)")),
        (PRICE_REPORT, price_report({"Ontario": ["1.5"]}).encode()),
        (HOURLY_PRICE_REPORT, HOURLY.encode()),
    ]
    for holds, content in samples * 6:
        at, size = random.randrange(len(content)), random.choice([0, 1, 5, len(content)])
        junk = random.choice([b'"', b"\n", b",", b"\r", b"\0", b"'", b"{x}", b"9" * 40, random.randbytes(3)])
        for result in read.all(holds, content[:at] + junk + content[at + size :]):
            assert result.rows or result.faults
            assert all(fault.cause and fault.remedy and "\n" not in str(fault) for fault in result.faults)


@pytest.mark.parametrize(
    "written", ["0" * 40 + "1.5", "1.5" + "0" * 40, "9999999999.999", "-0.000", '"12.25"', "007", "0.001"]
)
def test_a_plain_number_is_read_exactly_however_it_is_padded(read, written):
    result = read("meters", METERS + ROW.replace("0.5", written))
    assert result.was_quick
    assert result.rows[0]["injected_kwh"] == Decimal(written.strip('"'))


@pytest.mark.parametrize("cells", ["2012-10-01,1.5,1,5", "12-10-01,1,1,5", "2012-10-01,25,1,5", "2012-02-30,1,1,5"])
def test_a_bad_cell_is_refused_far_into_a_plain_file(read, cells):
    result = read("meters", f"{METERS}{ROW * 50_000}M1,{cells},0\n")
    assert [fault.line for fault in result.faults] == [50_002]


def test_a_stray_quote_in_the_header_hides_no_row(read):
    result = read("meters", METERS.replace("\n", ',""note\n') + ROW.replace("\n", ',"a"\n') * 2)
    assert (result.lines, result.faults) == ([2, 3], [])


def test_a_row_that_is_all_in_a_column_that_is_not_read_is_not_an_empty_row(read):
    result = read("meters", f"note,{METERS}x,{ROW}x;{ROW.replace(',', ';')}")
    assert (result.lines, result.fault.line) == ([2], 3)


def test_a_large_plain_file_keeps_its_defaults_its_half_and_its_lines(read):
    rows = "G1,2012-10-01,1,,energy,1.5,\n" * 40_000 + "G2,2012-10-01,2,3,10S,0,true\n"
    result = read("schedules", f"Made today\nresource_id,trading_date,hour,interval,product,market_mw,void\n{rows}")
    found = [(row["interval"], row["market_mw"], row["void"], row["half"]) for row in result.rows[-2:]]
    assert (found, result.lines[-1]) == ([(None, Decimal("1.5"), False, "market"), (3, 0, True, "market")], 40_003)
