import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from cmsc.engine.workbook import write_workbook

# Some releases of XlsxWriter took text between <r> and </r> for their own markup, and wrote it unescaped.
MARKUP = ["<r><t>shown in its place</t></r>", "<r>A & B</r>"]
LOOKALIKES = ["=1+1", "{=A1}", "+1", "@SUM(A1)", "000123", "http://example.com", "a < b & c", " padded ", "TRUE"]


@pytest.mark.parametrize("text", MARKUP + LOOKALIKES)
def test_text_comes_back_as_the_same_text_in_a_heading_and_in_a_cell(tmp_path, text):
    write_workbook(tmp_path / "book.xlsx", {"Notes": ([text], [[text]])})
    cells = [cell for (cell,) in openpyxl.load_workbook(tmp_path / "book.xlsx")["Notes"]]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [(text, "s", None)] * 2


@pytest.mark.parametrize("text", ["bell\x07", "_x0041_", "two\nlines"])
def test_control_characters_and_what_looks_like_their_escapes_come_back_too(tmp_path, text):
    write_workbook(tmp_path / "book.xlsx", {"Notes": (["note"], [[text]])})
    assert CalamineWorkbook.from_path(tmp_path / "book.xlsx").get_sheet_by_name("Notes").to_python()[1] == [text]
