"""`cmsc map`: a file's entry for `sources.toml`, drafted from its header and first rows."""

from __future__ import annotations

import re
from pathlib import Path

from cmsc.ingest.belonging import table_named
from cmsc.ingest.columns import InputTable
from cmsc.ingest.drafts.draft import Draft
from cmsc.ingest.drafts.names import draft_codes, draft_names
from cmsc.ingest.drafts.sample import sample_of
from cmsc.ingest.drafts.sayings import draft_sayings
from cmsc.ingest.drafts.spreads import draft_products, draft_register, draft_sheet, draft_wide
from cmsc.ingest.drafts.survey import FileSurvey, some_of
from cmsc.ingest.drafts.times import draft_times
from cmsc.ingest.drafts.values import draft_spread, draft_values
from cmsc.ingest.layouts.header import match_header
from cmsc.ingest.layouts.layout import SOURCES
from cmsc.ingest.read.job import FileReader


def input_folder_of(path: Path) -> Path | None:
    """The nearest folder above a file that has `sources.toml` or the resources."""
    for folder in path.parents[:4]:
        if any(entry.name == SOURCES or table_named(entry.name) == "resources" for entry in folder.glob("*")):
            return folder
    return None


def draft_entry(job: FileReader, path: Path, folder: Path | None, table: InputTable) -> Draft:
    """`folder` is the input folder that holds the file, if that is known."""
    name = path.relative_to(folder).as_posix() if folder else f"**/{path.name}"
    # Dates and serial numbers become wildcards, so that the entry also reads the next file.
    draft = Draft({"files": re.sub(r"\d{4}[-\d]*", "*", name), "table": table.name})
    if folder is None:
        draft.notes.append("`files` matches this name in any folder. --input names the input folder, to narrow it.")
    sample = sample_of(job, path)
    survey = FileSurvey(table, sample, name, draft, list(sample.columns))
    survey.use([], *(part.partition("=")[0] for part in name.split("/")[:-1] if "=" in part))
    header = match_header(table, [column.heading for column in sample.columns])
    for ours, place in header.places.items():
        survey.use([sample.columns[place]], ours)
    if header.stamped:
        survey.use([], "trading_date", "hour", "interval")

    draft_spread(survey)
    draft_times(survey)
    draft_products(survey)
    draft_wide(survey)
    draft_sheet(survey)
    draft_names(survey, ask=False)
    draft_values(survey)
    draft_names(survey, ask=True)
    draft_codes(survey)
    draft_register(survey)
    draft_sayings(survey)
    if survey.spare:
        draft.notes.append(f"Not read: {some_of(column.heading for column in survey.spare)}.")
    return draft
