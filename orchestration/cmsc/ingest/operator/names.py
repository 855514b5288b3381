"""What the name of one of the operator's files says: its kind, its day and its version."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date

from cmsc.ingest.parts import GENERATOR_REPORT, HOURLY_PRICE_REPORT, PRICE_REPORT, InputFile, ReadOptions
from cmsc.rulebook import Calendar, Rulebook

PRICES_OF_AN_HOUR, PRICES_OF_A_YEAR, HOEP_OF_A_DAY = "prices_of_an_hour", "prices_of_a_year", "hoep_of_a_day"
DATA_FILE = "data_file"
REPORTS = {
    ("RealtimeMktPrice", "xml"): PRICE_REPORT,
    ("RealtimeMktPrice", "csv"): PRICES_OF_AN_HOUR,
    ("RealtimeMktPriceYear", "csv"): PRICES_OF_A_YEAR,
    ("PriceHOEPPredispOR", "csv"): HOURLY_PRICE_REPORT,
    ("DispUnconsHOEP", "csv"): HOEP_OF_A_DAY,
    ("GenOutputCapabilityMonth", "csv"): GENERATOR_REPORT,
}
# The table that carries the fault when a file cannot be read at all.
FILLS = dict.fromkeys(REPORTS.values(), "prices") | {GENERATOR_REPORT: "telemetry", DATA_FILE: "schedules"}
RUN_OF = {"p": "preliminary", "f": "final"}

# A version, the number that a browser gives a second download, and the format.
_ENDING = r"(?:_v(?P<version>\d+))?(?: ?\(\d+\))?\.(?P<format>\w+)(?:\.gz)?"
_REPORT = re.compile(rf"(?P<report>pub_(?P<kind>[a-z]+).*?){_ENDING}")
_DATA_FILE = re.compile(rf"cnf-.+_dt-p-(?P<run>[pf])_\d{{8}}{_ENDING}")
_KINDS = {(kind.casefold(), format): holds for (kind, format), holds in REPORTS.items()}


def _base(name: str) -> str:
    return name.rpartition("/")[2].casefold()


def holds(name: str) -> str | None:
    """Which of the operator's files this is, if it is one that is read."""
    if report := _REPORT.fullmatch(_base(name)):
        return _KINDS.get((report["kind"], report["format"]))
    data_file = _DATA_FILE.fullmatch(_base(name))
    return DATA_FILE if data_file and data_file["format"] == "txt" and day_named(name) else None


def why_not_read(name: str) -> str | None:
    """The reason, if this is one of the operator's files that is not read."""
    base = _base(name)
    if holds(name):
        return None
    if report := _REPORT.fullmatch(base):
        if re.search("lmp|zonalprice", report["kind"]):
            return "its prices belong to the market after 2025-04-30, which pays no CMSC."
        return f"the reports that are read are {', '.join(f'PUB_{kind}_*.{format}' for kind, format in REPORTS)}."
    if re.match(r"cnf-.+_st-", base):
        return "it is the operator's statement. Compare it with a run by `cmsc reconcile`."
    if base.startswith("cnf-"):
        return "the data files that are read are CNF-NAME_DT-P-P_YYYYMMDD.txt and CNF-NAME_DT-P-F_YYYYMMDD.txt."
    return None


def day_named(name: str) -> date | None:
    """The day in a name such as `_20121001.csv` or, with an hour, `_2012100115.csv`."""
    if digits := re.search(rf"_(\d{{8}})(?:\d\d)?{_ENDING}$", _base(name)):
        with suppress(ValueError):
            day = date.fromisoformat(digits[1])
            return day if 1900 < day.year < 2200 else None
    return None


def data_file_dates(name: str, options: ReadOptions) -> tuple[str, date, date]:
    """A data file's run, its trading day, and the date of that run, on which its rows count as received."""
    named, day = _DATA_FILE.fullmatch(_base(name)), day_named(name)
    assert named
    assert day
    run, calendar = RUN_OF[named["run"]], options.calendar or Calendar(Rulebook.load())
    return run, day, calendar.run_date(run, day, day)


def dated(file: InputFile, options: ReadOptions) -> str:
    """What the name and the calendar add to a file's bytes. The same bytes under another date are other rows."""
    if file.holds == DATA_FILE:
        return " ".join(map(str, data_file_dates(file.name, options)))
    return str(day_named(file.name) or "") if file.holds in (PRICE_REPORT, PRICES_OF_AN_HOUR, HOEP_OF_A_DAY) else ""


def report_version(name: str) -> tuple[str, tuple[bool, int]] | None:
    """A report and this version's rank. The operator keeps the newest under the plain name, so that ranks first."""
    if report := _REPORT.fullmatch(_base(name)):
        return f"{report['report']}.{report['format']}", (not report["version"], int(report["version"] or 0))
    return None


def newest(files: Iterable[InputFile]) -> list[InputFile]:
    """The files, less the reports of which there is a higher version."""
    versions = {file: report_version(file.name) for file in files}
    highest = dict(sorted(filter(None, versions.values())))
    return [file for file, version in versions.items() if version is None or highest[version[0]] == version[1]]
