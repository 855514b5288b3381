"""Files that are read together give what each gives alone."""

from dataclasses import replace
from decimal import Decimal

from cmsc.engine import connect, records
from cmsc.ingest.parts import InputFile, ReadOptions, stored_rows
from cmsc.ingest.read import limits, read_file, read_files
from cmsc.ingest.tables import TABLES
from tests.ingest.reading import METERS

OPTIONS = ReadOptions(Decimal(2000), ())


def found(con, parts, folder):
    [part] = parts
    rows = f"""select * exclude (member) replace (coalesce(line, {part.first_line} + file_row_number) as line)
        from {stored_rows(TABLES["meters"], [folder / part.parquet])} where member = {part.member} order by line"""
    return replace(part, parquet="", member=0, first_line=0), records(con, rows)


def together(folder, contents):
    """How many Parquet files the contents share, once each has been shown to read as it does alone."""
    files = [InputFile(folder / str(number), str(number), "meters") for number in range(len(contents))]
    for file, content in zip(files, contents, strict=True):
        file.path.write_bytes(content if isinstance(content, bytes) else content.encode())
    with connect() as con:
        parts = read_files(con, files, folder / "all", OPTIONS)
        for file in files:
            alone = read_file(con, file, folder / "one", OPTIONS)
            assert found(con, parts[file], folder / "all") == found(con, alone, folder / "one")
    return len({part.parquet for [part] in parts.values()})


def rows(count, day="2012-10-01", kwh="1.5"):
    return METERS + "".join(f"M{count},{day},{hour},,{kwh},0\n" for hour in range(1, count + 1))


def test_files_of_one_layout_share_a_parquet_file_and_keep_their_own_lines_and_clock_faults(tmp_path, read):
    parquets = [
        read.parquet(f"select 'M' meter_id, '2012-10-01 00:05' as timestamp, {n} injected_kwh, 0 withdrawn_kwh")
        for n in (1, 2)
    ]
    texts = [rows(3), rows(1).replace("\n", "\r\n"), rows(23, "2012-03-11"), rows(2).strip(), rows(4) + "\n\n"]
    assert together(tmp_path, texts + parquets) == 2


def test_no_file_settles_anothers_dates_or_decimal_marks_or_shares_its_faults(tmp_path):
    dates = [rows(1, "01/10/2012"), rows(1, "13/10/2012")]
    marks = [rows(1, kwh='"1,234"'), rows(1, kwh='"1,5"')]
    assert together(tmp_path, [*dates, *marks, rows(2), rows(25), rows(1, kwh="0.0001"), METERS]) == 8


def test_plain_files_that_are_large_together_keep_their_lines_and_their_own_faults(tmp_path):
    def readings(meter, last_kwh="1.5"):
        lines = (f"{meter}{n // 24},2012-10-01,{n % 24 + 1},1,1.5,0\n" for n in range(15_000))
        return METERS + "".join(lines) + f"{meter},2012-10-01,1,1,{last_kwh},0\n"

    sound = [readings(meter) for meter in "ABC"]
    assert sum(map(len, sound)) > limits.MB
    assert together(tmp_path, sound) == 1
    (tmp_path / "faulty").mkdir()
    assert together(tmp_path / "faulty", [*sound, readings("D", "-1.5")]) == 4
