"""The reports with several values to a row. Each is read as a table of its own, and then unpivoted."""

from __future__ import annotations

import csv
import shutil
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice, pairwise, zip_longest
from pathlib import Path

from cmsc.engine import literal, sql_beside
from cmsc.ingest.columns import MW, PRICE, SIGNED_MW, TEXT, InputColumn, InputTable
from cmsc.ingest.operator.price_csv import SEPARATORS
from cmsc.ingest.operator.prices import DOWNLOAD_AGAIN, ONTARIO, PRODUCTS, ZONE_CODES, letters, unknown_zone
from cmsc.ingest.parts import Part
from cmsc.ingest.read import limits
from cmsc.ingest.read.delimited import cells_of, read_delimited
from cmsc.ingest.read.job import FileReader, Unreadable
from cmsc.ingest.read.text import as_utf8
from cmsc.ingest.tables import DAY, HOUR, INTERVAL, RESOURCE

HOURLY_PRICES = InputTable(
    "the hourly price report",
    "One row for each hour.",
    "day",
    ("trading_date", "hour"),
    (
        DAY,
        HOUR,
        InputColumn("hoep", PRICE, "Energy.", blank=True),
        InputColumn("or_10_min_sync", PRICE, "10S.", required=False),
        InputColumn("or_10_min_non_sync", PRICE, "10N.", required=False),
        InputColumn("or_30_min", PRICE, "30R.", required=False),
    ),
)
GENERATOR_OUTPUT = InputTable(
    "the generator report",
    "One row for each generator, day and measurement.",
    "day",
    ("trading_date", "resource_id", "measurement"),
    (
        DAY,
        replace(RESOURCE, aliases=("Generator",)),
        InputColumn("measurement", TEXT, "Only `Output` is telemetry."),
        *(InputColumn(f"hour_{hour}", MW, "MW.", blank=True, bounds=SIGNED_MW) for hour in range(1, 25)),
    ),
)


def read_hourly_prices(job: FileReader, path: Path) -> Part:
    """`PUB_PriceHOEPPredispOR_*.csv`."""
    return _unpivoted(job, path, HOURLY_PRICES, "prices", sql_beside(__file__, "hourly_prices"))


def read_generator_output(job: FileReader, path: Path) -> Part:
    """`PUB_GenOutputCapabilityMonth_*.csv`."""
    return _unpivoted(job, path, GENERATOR_OUTPUT, "telemetry", sql_beside(__file__, "generator_output"))


def read_prices_of_a_year(job: FileReader, path: Path) -> Part:
    """`PUB_RealtimeMktPriceYear_*.csv`: a row for each interval, and a column for each zone and product."""
    path, series, warnings = _with_one_header(job, as_utf8(job, path))
    prices = [InputColumn(name, PRICE, "Dollars per MWh.", blank=True) for name in series]
    columns = (DAY, HOUR, replace(INTERVAL, blank=False), *prices)
    table = InputTable("the yearly price report", "", "day", ("trading_date", "hour", "interval"), columns)
    ontario = {product: name for name, (zone, product) in series.items() if zone == ONTARIO}
    # A blank price at an intertie is Ontario's, and a blank one in Ontario gives no row.
    priced = ", ".join(
        f"{{zone: {literal(zone)}, product: {literal(product)}, "
        f"price: coalesce({name}, {ontario.get(product, 'null')})}}"
        for name, (zone, product) in series.items()
    )
    rows = f'select trading_date, hour, "interval", unnest([{priced}], recursive := true), received, void, line'
    part = _unpivoted(job, path, table, "prices", f"from ({rows} from report) where price is not null")
    return replace(part, warnings=(*part.warnings, *warnings))


def _with_one_header(job: FileReader, path: Path) -> tuple[Path, dict[str, tuple[str, str]], list[str]]:
    """A copy whose row of products also names their zones, as `onzn_energy`; those names; and warnings."""
    with path.open(encoding="utf-8") as source, (copy := job.new_path("csv")).open("w", encoding="utf-8") as out:
        line, separator, zones, headings = _header_rows(source)
        series, unknown, zone = {}, {}, ""
        for at, (heading, above) in enumerate(zip_longest(headings, zones, fillvalue="")):
            if product := PRODUCTS.get(letters(heading)):
                zone = above.strip() or zone  # a spreadsheet names a merged heading in its first cell alone
                if code := ZONE_CODES.get(letters(zone)):
                    headings[at] = f"{code}_{product}".lower()
                    series[headings[at]] = code, product
                else:
                    unknown[zone] = unknown_zone(zone, line - 1)
        if not series:
            raise Unreadable("No known zone stands above a product such as ENGY", DOWNLOAD_AGAIN, line)
        out.write("\n" * (line - 1))  # so that every row keeps its line
        csv.writer(out, delimiter=separator, lineterminator="\n").writerow(headings)
        shutil.copyfileobj(source, out)
    return copy, series, list(unknown.values())


def _header_rows(lines: Iterable[str]) -> tuple[int, str, list[str], list[str]]:
    """The line and the separator of the header, the row of zones above it, and its own cells."""
    for number, (above, line) in enumerate(pairwise(islice(lines, limits.TITLE_ROWS)), 2):
        separator = max(SEPARATORS, key=line.count)
        zones, headings = (cells_of(text, separator) for text in (above, line))
        if "interval" in map(letters, headings):
            return number, separator, zones, headings
    raise Unreadable("The report has no row of zones above a header that names INTERVAL", DOWNLOAD_AGAIN)


def _unpivoted(job: FileReader, path: Path, table: InputTable, fills: str, query: str) -> Part:
    """`query` reads the table's good rows as `report`."""
    _, wide = read_delimited(job, path, table)
    written, rows = job.write(f"with report as not materialized (from {job.rows_of(table, wide)}) from (\n{query}\n)")
    return Part(fills, written.name, rows, faults=wide.faults, warnings=wide.warnings, doubts=wide.doubts)
