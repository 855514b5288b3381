"""The home's open questions, for the commands that answer them and for those that must wait until they are."""

from __future__ import annotations

from dataclasses import replace

from cmsc.deliveries.reading import Folder, look
from cmsc.deliveries.storage import load
from cmsc.faults import CmscError
from cmsc.runs.request import Request
from cmsc.store import DAY, PERIOD, Home


def last_folder(home: Home) -> Folder:
    """The folder that the last run read, since the questions are about that one. Else the one in the settings."""
    request, kept = Request.of(home, remembered=True), load(home)
    path = home.path / kept.folder if kept and kept.folder else request.input
    return replace(request, input=path if path and path.is_dir() else None).folder()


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
