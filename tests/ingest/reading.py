"""Read a file as the product does, and look at the result."""

from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from tempfile import mkdtemp

from cmsc.engine import literal, records
from cmsc.ingest.folder import find_files
from cmsc.ingest.layouts.sources import parse_sources, read_as
from cmsc.ingest.parts import InputFile, Part, ReadOptions, stored_rows
from cmsc.ingest.read import read_file, read_files
from cmsc.ingest.tables import TABLES

EVENT_KINDS = ("linked_wheel", "safety_or_law", "related_fuel")
METERS = "meter_id,trading_date,hour,interval,injected_kwh,withdrawn_kwh\n"


@dataclass
class Result:
    part: Part
    rows: list[dict]
    lines: list[int]

    @property
    def faults(self):
        return list(self.part.faults)

    @property
    def fault(self):
        assert len(self.faults) == 1, self.faults
        return self.faults[0]

    @property
    def was_quick(self):
        return self.part.first_line > 0

    def column(self, name):
        return [row[name] for row in self.rows]


class Reader:
    def __init__(self, con, folder):
        self.con, self.folder = con, folder

    def __call__(self, holds, content, **options):
        [result] = self.all(holds, content, **options)
        return result

    def all(self, holds, content, date_order=None, entry="", name="input"):
        """`entry` is the rest of the file's entry in sources.toml."""
        path, out = self.folder / "input", self.folder / "out"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        options = ReadOptions(Decimal(2000), EVENT_KINDS, date_order, ("missing", "no data"))
        entries = parse_sources(f'[[source]]\nfiles = "*"\ntable = "{holds}"\n{entry}') if entry else [None]
        parts = read_file(self.con, InputFile(path, name, holds, read_as(name, entries[0])), out, options)
        return [self._result(part, out / part.parquet) for part in parts]

    def together(self, holds, *contents):
        """One part for each of several files that are read at once."""
        return self.folder_with({f"{holds}_{at}.csv": content.encode() for at, content in enumerate(contents)})

    def folder_with(self, contents):
        """The parts of an input folder that has these files."""
        folder = Path(mkdtemp(dir=self.folder))
        for name, content in contents.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        found = read_files(
            self.con, find_files(folder)[0], self.folder / "out", ReadOptions(Decimal(2000), EVENT_KINDS)
        )
        return [part for parts in found.values() for part in parts]

    def parquet(self, query):
        path = self.folder / "made.parquet"
        self.con.execute(f"copy ({query}) to {literal(path)}")
        return path.read_bytes()

    def _types(self, relation):
        return [row[:2] for row in self.con.execute(f"describe from {relation}").fetchall()]

    def _result(self, part, path):
        table = TABLES[part.table]
        declared = [(c.name, c.sql_type) for c in table.stored]
        declared += [("half", "VARCHAR"), ("heading", "VARCHAR"), ("line", "INTEGER"), ("member", "INTEGER")]
        written, scan = literal(path), stored_rows(table, [path])
        assert self._types(scan) == declared
        assert {each for each in self._types(written) if each[0] in dict(declared)} <= set(declared)
        rows = records(self.con, f"select * exclude (member) from {scan} where member = {part.member}")
        assert len(rows) == part.rows
        lines = [row.pop("line") or part.first_line + at for at, row in enumerate(rows)]
        for row in rows:
            for name in ("half", "heading"):
                if row[name] is None:
                    del row[name]
        order = sorted(range(len(rows)), key=lines.__getitem__)
        return Result(part, [rows[at] for at in order], sorted(lines))


def days(fault):
    return tuple(day and str(day) for day in (fault.first_day, fault.last_day))
