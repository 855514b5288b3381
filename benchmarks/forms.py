"""A market's files written again as a desk might have them. Every form must settle to the same amounts.

python -m benchmarks.forms FORM INPUT
"""

import shutil
import sys
from collections.abc import Callable
from pathlib import Path

import duckdb

SOURCES = """
[[source]]
files = "metering/*.csv"
table = "meters"
columns = { meter_id = "Recorder", trading_date = "Read Date" }
across = "Int {n}"
channel = { column = "Channel", injected = "DEL", withdrawn = "REC" }

[[source]]
files = "unconstrained/*.csv"
table = "schedules"
columns = { market_mw = "Scheduled MW" }

[[source]]
files = "constrained/*.csv"
table = "schedules"
columns = { dispatch_mw = "Scheduled MW" }

[[source]]
files = "bids/*.csv"
table = "offers"
pairs = { price = "Price {n}", quantity_mw = "MW {n}" }
"""
MOST_PAIRS = 20


def taken(con: duckdb.DuckDBPyConnection, folder: Path, table: str) -> None:
    """Move a table's monthly files into the database, as text."""
    files = sorted((folder / table).glob("????-??.csv"))
    con.execute(f"create or replace table {table} as from read_csv(?, all_varchar = true)", [list(map(str, files))])
    for path in files:
        path.unlink()


def small_files(con: duckdb.DuckDBPyConnection, folder: Path) -> None:
    """A file for each meter, for each hour's schedules and offers, and for each day's prices."""
    hour = "trading_date || '_' || hour"
    for table, name in (("meters", "meter_id"), ("schedules", hour), ("offers", hour), ("prices", "trading_date")):
        taken(con, folder, table)
        split = folder / "split"
        con.execute(f"copy (select *, {name} as name from {table}) to ? (format csv, partition_by name)", [str(split)])
        for path in split.glob("*/*.csv"):
            path.rename(folder / table / f"{path.parent.name.removeprefix('name=')}_{path.name}")
        shutil.rmtree(split)


def layouts(con: duckdb.DuckDBPyConnection, folder: Path) -> None:
    """A row for each meter, day and channel; the two schedules in files of their own; a curve to a row."""
    for table in ("meters", "schedules", "offers"):
        taken(con, folder, table)
    readings = ", ".join(f'reading[{n}][1] as "Int {n}"' for n in range(1, 289))
    pairs = ", ".join(f'prices[{n}] as "Price {n}", mws[{n}] as "MW {n}"' for n in range(1, MOST_PAIRS + 1))
    channels = " union all ".join(
        f"""select meter_id, trading_date, '{code}' as channel,
            map(list((hour::int - 1) * 12 + "interval"::int), list([{column}])) as reading from meters group by all"""
        for code, column in (("DEL", "injected_kwh"), ("REC", "withdrawn_kwh"))
    )
    key = 'resource_id, trading_date, hour, "interval", product'
    queries = {
        "metering": f"""select meter_id as "Recorder", trading_date as "Read Date", channel as "Channel", {readings}
            from ({channels})""",
        "unconstrained": f'select {key}, market_mw as "Scheduled MW", predispatch_mw from schedules',
        "constrained": f'select {key}, dispatch_mw as "Scheduled MW", reason_code from schedules',
        "bids": f"""select resource_id, trading_date, hour, product, {pairs} from (
            select resource_id, trading_date, hour, product, list(price order by quantity_mw::decimal) as prices,
                list(quantity_mw order by quantity_mw::decimal) as mws from offers group by all)""",
    }
    for name, query in queries.items():
        (folder / name).mkdir()
        con.execute(f"copy ({query}) to ?", [str(folder / name / "all.csv")])
    (folder / "sources.toml").write_text(SOURCES)


def bad_cell(con: duckdb.DuckDBPyConnection, folder: Path) -> None:
    """One more row at the end of the largest file, for the day after it, whose reading is not a number."""
    path = max((folder / "meters").glob("????-??.csv"))
    day = con.execute("select (last_day(?::date) + 1)::varchar", [f"{path.stem}-01"]).fetchall()[0][0]
    copy = Path(shutil.copy(path, path.with_suffix(".draft")))  # the original is a link to the kept market
    with copy.open("a") as file:
        file.write(f"M0001A,{day},1,1,n/a?,0\n")
    copy.replace(path)


FORMS: dict[str, Callable[[duckdb.DuckDBPyConnection, Path], None]] = {
    form.__name__: form for form in (small_files, layouts, bad_cell)
}

if __name__ == "__main__":
    FORMS[sys.argv[1]](duckdb.connect(config={"partitioned_write_max_open_files": 2000}), Path(sys.argv[2]))
