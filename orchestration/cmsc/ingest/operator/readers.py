"""Which reader each of the operator's files goes to."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from cmsc.faults import Fault
from cmsc.ingest.operator import names, wide_reports
from cmsc.ingest.operator.data_file import read_data_file
from cmsc.ingest.operator.price_csv import read_hoep_of_a_day, read_prices_of_an_hour
from cmsc.ingest.operator.price_xml import read_price_xml
from cmsc.ingest.parts import GENERATOR_REPORT, HOURLY_PRICE_REPORT, PRICE_REPORT, InputFile, Part
from cmsc.ingest.read.job import FileReader
from cmsc.ingest.tables import TABLES

_HOURLY = (HOURLY_PRICE_REPORT, names.HOEP_OF_A_DAY)


def read_operator_file(job: FileReader, path: Path, file: InputFile) -> list[Part]:
    if file.holds == names.DATA_FILE:
        return read_data_file(job, path, *names.data_file_dates(file.name, job.options))
    day = names.day_named(file.name)
    readers = {
        PRICE_REPORT: lambda: read_price_xml(job, path),
        names.PRICES_OF_AN_HOUR: lambda: read_prices_of_an_hour(job, path, day),
        names.HOEP_OF_A_DAY: lambda: read_hoep_of_a_day(job, path, day),
        names.PRICES_OF_A_YEAR: lambda: wide_reports.read_prices_of_a_year(job, path),
        HOURLY_PRICE_REPORT: lambda: wide_reports.read_hourly_prices(job, path),
        GENERATOR_REPORT: lambda: wide_reports.read_generator_output(job, path),
    }
    return [replace(readers[file.holds](), hourly_report=file.holds in _HOURLY)]


def refuse_operator_file(job: FileReader, file: InputFile, fault: Fault) -> Part:
    """Where the name gives a day, the fault touches that day alone. A data file's waits for the run that it is of."""
    day = names.day_named(file.name)
    received = names.data_file_dates(file.name, job.options)[2] if file.holds == names.DATA_FILE else None
    part = job.empty_part(
        TABLES[names.FILLS[file.holds]], replace(fault, first_day=day, last_day=day, received=received)
    )
    return replace(part, hourly_report=file.holds in _HOURLY, received=str(received or ""))
