"""Limits on one file, set well above real use. The manual's page on inputs lists them."""

MB = 2**20

LINE_BYTES = 64 * 1024
EMPTY_LINES = 2_000_000
ENCODING_BYTES = 64 * MB  # A larger file's start tells its encoding, as the whole may not fit in memory.
COLUMNS = 500
TITLE_ROWS = 100
# Packed data may grow by this ratio, once it is past the size below which no ratio matters.
EXPANSION, EXPANSION_FREE_BYTES = 500, 32 * MB
WORKBOOK_BYTES, WORKBOOK_UNPACKED_BYTES = 100 * MB, 600 * MB
SHEET_CELLS = 20_000_000
MEMBERS = 20_000  # of a zip file
XML_BYTES = 10 * MB
SPELLINGS = 500_000  # different dates, timestamps or kinds in one column


def expands_too_far(packed: int, unpacked: int) -> bool:
    return unpacked > max(EXPANSION_FREE_BYTES, packed * EXPANSION)
