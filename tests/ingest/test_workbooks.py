import io
from datetime import date, datetime
from decimal import Decimal
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

from cmsc.ingest.parts import WORKBOOK
from cmsc.ingest.read import limits
from tests.ingest.forms import workbook
from tests.ingest.reading import METERS, days

READINGS = [METERS.strip().split(","), [123, date(2012, 10, 1), 1, 1, 0.1 + 0.2, 0]]
LINKS = [["point_id", "meter_id", "loss_pct", "weight"], ["G", "M"]]


def edited(content, member, old, new):
    out = io.BytesIO()
    with ZipFile(io.BytesIO(content)) as source, ZipFile(out, "w", ZIP_DEFLATED) as target:
        for name in source.namelist():
            data = source.read(name)
            assert name != member or old in data
            target.writestr(name, data.replace(old, new) if name == member else data)
    return out.getvalue()


def test_each_sheet_fills_the_table_that_it_is_named_for(read):
    sheets = {"Notes": [["Read me"]], "Meters Oct": READINGS, "Totalization": LINKS, "prices": []}
    meters, links = read.all(WORKBOOK, workbook(sheets))
    assert (meters.part.table, meters.part.sheet, links.part.table) == (
        "meters",
        "Meters Oct",
        "totalization",
    )
    assert (meters.column("meter_id"), meters.column("injected_kwh")) == (["123"], [Decimal("0.3")])
    assert meters.part.warnings == ("Sheet 'Notes' is not read: its name does not start with a table's.",)


def test_a_file_named_for_a_table_gives_it_every_sheet_that_fits(read):
    sheets = {"About": [["Date", "1 Nov"]], "Oct": READINGS, "Nov": READINGS}
    results = read.all("meters", workbook(sheets, lambda book, _: book.add_worksheet()))
    assert [(result.part.sheet, result.lines) for result in results] == [("Oct", [2]), ("Nov", [2])]
    assert "'About' is not read" in results[0].part.warnings[0]


def test_a_file_named_for_a_table_that_no_sheet_fits_is_refused(read):
    assert "No header for meters" in read("meters", workbook({"Sheet1": [["a", "b"]]})).fault.cause


def test_a_table_away_from_the_corner_keeps_its_rows_numbers(read):
    rows = [[], [], *([None, None, *row] for row in LINKS)]
    content = workbook({"s": rows}, lambda book, sheet: sheet.write("E4", 0.005, book.add_format({"num_format": 10})))
    result = read("totalization", content)
    assert (result.lines, result.column("loss_pct")) == ([4], [Decimal("0.5")])


def test_a_weight_shown_as_a_percentage_is_its_fraction(read):
    def finish(book, sheet):
        sheet.write_row("C2", [0.0125, 0.5], book.add_format({"num_format": "0.000%"}))

    [row] = read("totalization", workbook({"s": LINKS}, finish)).rows
    assert (row["loss_pct"], row["weight"]) == (Decimal("1.25"), Decimal("0.5"))


def test_numbers_held_as_numbers_keep_their_value_beside_decimal_commas(read):
    [row] = read("totalization", workbook({"s": [LINKS[0], ["G", "M", "0,5", 1.234]]})).rows
    assert (row["loss_pct"], row["weight"]) == (Decimal("0.5"), Decimal("1.234"))


def test_timestamps_are_read_to_the_second(read):
    times = [datetime(2012, 10, 1, 0, 4, 59, 998_000), datetime(2012, 10, 2)]
    rows = [
        ["meter_id", "timestamp", "injected_kwh", "withdrawn_kwh"],
        *(["M", time, 1, 0] for time in times),
    ]
    result = read("meters", workbook({"s": rows}))
    assert (result.column("hour"), result.column("interval")) == ([1, 24], [1, 12])


def test_an_error_or_an_uncalculated_formula_is_not_a_blank(read):
    content = workbook({"s": LINKS}, lambda _, sheet: sheet.write_formula("C2", "=1/0", None, "#DIV/0!"))
    assert read("totalization", content).fault.cause == "'#DIV/0!' is not a number"
    content = workbook({"s": LINKS}, lambda _, sheet: sheet.write_formula("C2", "=1+1", None, 2))
    assert read("totalization", content).column("loss_pct") == [2]
    content = edited(content, "xl/worksheets/sheet1.xml", b"</f><v>2</v>", b"</f><v></v>")
    assert "never calculated" in read("totalization", content).fault.cause


def test_an_error_does_not_pass_for_an_id(read):
    content = workbook({"s": LINKS}, lambda _, sheet: sheet.write_formula("A2", "=NA()", None, "#N/A"))
    assert "error" in read("totalization", content).fault.cause


@pytest.mark.parametrize("cell", ["XFD1", "CV1048576"])
def test_a_far_cell_is_refused_before_the_sheet_is_loaded(read, cell):
    content = workbook({"s": READINGS}, lambda _, sheet: sheet.write(cell, 1))
    assert "The sheet spans more than" in read("meters", content).fault.cause


@pytest.mark.parametrize(
    ("member", "addition", "words"),
    [
        ("xl/worksheets/sheet1.xml", b" " * 40 * limits.MB, "unpacks to more than"),
        ("xl/worksheets/sheet1.xml", b'<!DOCTYPE a [<!ENTITY b "c">]>', "never resolved"),
        ("xl/sharedStrings.xml", b'<!DOCTYPE a [<!ENTITY b "c">]>', "never resolved"),
    ],
    ids=["expansion", "entity in a sheet", "entity in strings"],
)
def test_a_workbook_past_the_limits_is_refused(read, member, addition, words):
    assert words in read("meters", edited(workbook({"s": READINGS}), member, b"?>", b"?>" + addition)).fault.cause


def test_a_damaged_workbook_is_a_warning_unless_it_belongs_to_a_table(read):
    content = workbook({"meters": READINGS})[:-100]
    result = read(WORKBOOK, content)
    assert (result.faults, result.part.doubts) == ([], ())
    assert "The workbook is not read. The file is cut off" in result.part.warnings[0]
    assert days(read("meters", content).fault) == (None, None)


def test_a_formula_that_a_program_stored_as_zero_is_not_a_zero_until_a_spreadsheet_has_saved_it(read):
    content = workbook({"s": READINGS}, lambda _, sheet: sheet.write_formula("E2", "=60*1000"))
    fault = read("meters", content).fault
    assert (fault.column, "never calculated" in fault.cause) == ("injected_kwh", True)
    assert read("meters", edited(content, "xl/workbook.xml", b'fullCalcOnLoad="1"', b"")).column("injected_kwh") == [0]


def test_a_merged_cell_holds_for_all_its_rows_unless_it_is_a_quantity_to_be_summed(read):
    def finish(book, sheet):
        sheet.merge_range("A1:F1", "October")
        sheet.merge_range("A3:A5", "M")
        sheet.merge_range("D3:D4", 7, book.add_format())
        sheet.merge_range("E4:E5", 500, book.add_format())

    rows = [[], READINGS[0], *([None, date(2012, 10, 1), hour, 1, 1, 0] for hour in (1, 2, 3))]
    result = read("meters", workbook({"s": rows}, finish))
    assert (result.column("meter_id"), result.column("interval")) == (["M", "M"], [7, 7])
    assert (result.fault.line, "merged" in result.fault.cause) == (5, True)


def test_a_hidden_sheet_is_named_and_not_read(read):
    result = read("meters", workbook({"Oct": READINGS, "Meters old": READINGS}, lambda _, sheet: sheet.hide()))
    assert (result.part.sheet, result.part.warnings) == ("Oct", ("Sheet 'Meters old' is not read: it is hidden.",))
