"""The home's open questions, for the commands that answer them and for those that must wait until they are."""

from __future__ import annotations

from dataclasses import replace
from datetime import date

from cmsc.deliveries.reading import Folder, last_kept, look
from cmsc.deliveries.storage import load
from cmsc.faults import CmscError
from cmsc.ingest.snapshot import Snapshot
from cmsc.runs.request import Request
from cmsc.store import DAY, PERIOD, Home


def last_folder(home: Home) -> Folder:
    """The folder that the last run read, since the questions are about that one. Else the one in the settings."""
    request, kept = Request.of(home, remembered=True), load(home)
    path = home.path / kept.folder if kept and kept.folder else request.input
    return replace(request, input=path if path and path.is_dir() else None).folder()


def input_of(home: Home, today: date | None = None) -> tuple[Request, Snapshot, str]:
    """The input folder as it is now or, if it cannot be read, as the last run read it. The text then says why."""
    request = Request.of(home, remembered=True, today=today)
    try:
        return request, request.read_input() if request.input else last_kept(home), ""
    except (CmscError, OSError) as error:
        return request, last_kept(home), str(error)


def open_questions(home: Home) -> list[str]:
    """Those that hold up invoices and journals. One that waits for a day's next run does so once that is tried."""
    tried = {kind: {day for _, day in home.catalog.refusals(kind)} for kind in (DAY, PERIOD)}
    try:
        questions = look(home, last_folder(home)).questions
    except (CmscError, OSError) as error:
        return [f"The input folder cannot be read, so a question may be open. {error}"]
    return [
        f"A question is open. {question}"
        for question in questions
        if not question.waits or question.days & tried[PERIOD if question.of_periods else DAY]
    ]
