"""Zip files, and workbooks in the old xls format."""

import gzip
from datetime import date, time
from decimal import Decimal
from io import BytesIO
from random import Random
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
import xlwt

from cmsc.ingest.read import limits
from tests.ingest.forms import old_workbook, workbook, zipped
from tests.ingest.reading import METERS

READINGS = METERS + "M,2012-10-01,1,1,5,0\n"
LINKS = [["point_id", "meter_id"], ["G", "M"]]


def test_members_belong_to_tables_as_files_do_and_are_named_in_order(read):
    members = {
        "z/meters_v2.csv": READINGS,
        "oct.csv": READINGS,
        "all.xlsx": workbook({"Totalization": LINKS}),
        "README.txt": "x",
        "__MACOSX/._oct.csv": "x",
    }
    parts = read.folder_with({"meters/received=2012-10-22/october.zip": zipped(members)})
    assert [(part.sheet, part.table, part.rows) for part in parts] == [
        ("all.xlsx/Totalization", "totalization", 1),
        ("oct.csv", "meters", 1),
        ("z/meters_v2.csv", "meters", 1),
    ]
    assert (parts[0].doubts, len(parts[0].warnings)) == ((), 1)


@pytest.mark.parametrize("pattern", ["in/a.zip", "in/a.zip/scada/*", "in/a/scada/*", "in/scada/*.csv"])
def test_an_entry_names_a_member_as_packed_or_unpacked_or_names_the_zip_file(read, pattern):
    files = {"in/a.zip": zipped({"scada/x.csv": READINGS})}
    [part] = read.folder_with(files | {"sources.toml": f'[[source]]\nfiles = "{pattern}"\ntable = "meters"'.encode()})
    assert (part.table, part.rows) == ("meters", 1)


def with_password():
    content = bytearray(zipped({"meters.csv": READINGS}))
    content[content.index(b"PK\x01\x02") + 8] |= 1
    return bytes(content)


@pytest.mark.parametrize(
    ("content", "doubt", "words"),
    [
        (zipped({"dmp_factor.csv": "x"}), "unread-file", "Did you mean dmp_factors?"),
        (zipped({"meters.zip": "x"}), "packed-file", "packed again"),
        (zipped({"meters.csv": gzip.compress(b"x")}), "packed-file", "packed again"),
        (zipped({"meters.csv": READINGS})[:-30], "packed-file", "cut off"),
        (zipped({"meters.csv": READINGS}).replace(b"meters.csv", b"meters.cs_", 1), "packed-file", "damaged"),
        (with_password(), "packed-file", "password"),
    ],
    ids=["nearly named", "zip", "gzip", "cut off", "damaged", "password"],
)
def test_what_a_zip_file_holds_and_is_not_read_is_a_doubt_about_every_day(read, content, doubt, words):
    [part] = read.folder_with({"october.zip": content})
    [found] = part.doubts
    assert (part.rows, found.doubt, found.first_day, words in str(found)) == (0, doubt, None, True)


@pytest.mark.slow
def test_a_zip_file_that_expands_too_far_is_not_unpacked(read):
    with ZipFile(content := BytesIO(), "w", ZIP_DEFLATED) as archive:
        archive.writestr("meters.csv", bytes(limits.EXPANSION_FREE_BYTES + 1))
    [part] = read.folder_with({"a.zip": content.getvalue()})
    assert "expands more than" in part.doubts[0].cause


@pytest.mark.parametrize(
    ("name", "sheets", "count"),
    [
        ("all.xlsx", ["Totalisation"], 1),
        ("totalisation.xlsx", ["Sheet1"], 1),
        ("all.xlsx", ["Totalization", "Notes"], 0),
    ],
)
def test_a_sheet_or_workbook_that_is_nearly_named_is_a_doubt(read, name, sheets, count):
    [part] = read.folder_with({name: workbook(dict.fromkeys(sheets, LINKS))})
    assert [doubt.doubt for doubt in part.doubts] == ["unread-file"] * count


def test_an_old_workbook_gives_its_dates_times_percentages_merges_and_errors(read):
    book = xlwt.Workbook()
    links, _, hidden = map(book.add_sheet, ("Totalization", "Meters", "Meters old"))
    hidden.visibility = 1
    for at, heading in enumerate(("point_id", "meter_id", "loss_pct", "valid_from"), 1):
        links.write(1, at, heading)
    links.write_merge(2, 3, 1, 1, "G")
    links.write(2, 2, 123)
    links.write(2, 3, 0.005, xlwt.easyxf(num_format_str="0.0%"))
    links.write(2, 4, date(2012, 10, 1), xlwt.easyxf(num_format_str="dd/mm/yy"))
    links.write(3, 2, "M2")
    links.row(3).set_cell_error(3, "#N/A!")
    book.save(content := BytesIO())
    [result] = read.all("workbook", content.getvalue())
    [row] = result.rows
    assert (row["meter_id"], row["loss_pct"], row["valid_from"]) == ("123", Decimal("0.5"), date(2012, 10, 1))
    assert (result.fault.line, result.fault.column, "hidden" in result.part.warnings[0]) == (4, "loss_pct", True)


def test_an_old_workbooks_date_and_time_cells_make_a_timestamp(read):
    rows = [["Meter", "Date", "Time", "injected_kwh", "withdrawn_kwh"], ["M", date(2012, 10, 1), time(23, 55), 1.5, 0]]
    [row] = read("meters", old_workbook({"A": rows}), entry='columns = { timestamp = ["Date", "Time"] }').rows
    assert (row["hour"], row["interval"], row["injected_kwh"]) == (24, 11, 1.5)


@pytest.mark.slow
def test_damage_to_a_zip_file_or_an_old_workbook_is_never_an_error(read):
    random = Random(1)
    samples = {"totalization.xls": old_workbook({"A": LINKS}), "a.zip": zipped({"meters.csv": READINGS})}
    for name, content in [*samples.items()] * 60:
        at = random.randrange(len(content))
        parts = read.folder_with(
            {name: content[:at] + random.randbytes(2) + content[at + random.choice([2, 2, 9999]) :]}
        )
        assert any(part.rows or part.faults or part.doubts or part.warnings for part in parts)
