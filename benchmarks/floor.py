"""The floor: DuckDB reads a folder's CSV files into typed tables, and does nothing else.

python -m benchmarks.floor INPUT
"""

import sys
from pathlib import Path

import duckdb

# By the end of a column's name; the rest is text. The product is not imported, as that would raise the floor.
TYPES = {
    ("_date", "_on", "received"): "date",
    ("hour", "interval"): "tinyint",
    ("price",): "decimal(9,2)",
    ("amount",): "decimal(18,2)",
    ("mw",): "decimal(12,3)",
    ("_kwh",): "decimal(15,3)",
    ("weight", "mec", "loss_pct", "value"): "decimal(13,9)",
}


def sql_type(column: str) -> str:
    return next((name for endings, name in TYPES.items() if column.endswith(endings)), "varchar")


def main(folder: Path) -> None:
    con = duckdb.connect()
    con.execute("set enable_progress_bar = false")
    rows = 0
    for path in sorted(folder.rglob("*.csv")):
        with path.open(encoding="utf-8") as file:
            columns = {name: sql_type(name) for name in file.readline().strip().split(",")}
        table = path.relative_to(folder).parts[0].removesuffix(".csv")
        source = str(path).replace("'", "''")
        # Each month replaces the one before, so that a year fits in memory.
        rows += con.execute(
            f"""create or replace table {table} as
            from read_csv('{source}', header = true, auto_detect = false, columns = {columns})"""
        ).fetchall()[0][0]
    print(f"{rows:,} rows")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
