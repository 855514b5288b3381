"""Tells the addresses in the setting `notify` what is new on the to-do list, and which deadlines are near."""

from __future__ import annotations

import hashlib
import json
import logging
import os
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from cmsc.desk.addresses import address
from cmsc.desk.todo import Task
from cmsc.desk.todo.survey import Survey
from cmsc.engine.files import lock, write_atomically
from cmsc.engine.text import dollars
from cmsc.ingest.stored import read_notes
from cmsc.rulebook import today
from cmsc.store import Home
from cmsc.store.settings import SETTINGS_FILE

TOLD_FILE = "notified.json"  # for each address, the tasks that it was told of, and whether as near their deadline
PORT_VARIABLE = "CMSC_UI_PORT"  # `cmsc ui` sets it for its daemon
NEAR_BUSINESS_DAYS = 2
TASKS_LISTED = 20


def notify(survey: Survey, tasks: Sequence[Task]) -> tuple[int, list[str]]:
    """Send each address one message, if it has news. Returns how many were sent, and a warning for each that was not.

    What an address did not take is sent by the next call.
    """
    home = survey.home
    if not home.settings.notify:
        return 0, [f"Nothing was sent, because {home.path / SETTINGS_FILE} has no `notify`."]
    if not home.writable:
        return 0, ["Nothing was sent, because the home cannot be written to, and so could not note what was."]
    soon = survey.request.calendar.add_business_days(survey.today, NEAR_BUSINESS_DAYS)
    near = {task.key: task.due is not None and task.due <= soon for task in tasks}
    # A task that has left the list is forgotten, so that it is news if it returns. Only today's whole list shows that.
    forgets = survey.today == today() and not survey.unreadable
    sent, warnings = 0, []
    with lock(home.work / "notify.lock"):
        notes = read_notes(home.path / TOLD_FILE)
        for number, url in enumerate(home.settings.notify, 1):
            # An address may hold a password, so its hash must be slow to guess.
            name = hashlib.scrypt(url.encode(), salt=b"cmsc", n=2**14, r=8, p=1, dklen=8).hex()
            told = {key: was for key, was in notes.get(name, {}).items() if key in near or not forgets}
            news = [task for task in tasks if task.key not in told or (near[task.key] and not told[task.key])]
            if news and (failure := _send(url, *_message(home, news, survey.today))):
                warnings.append(f"Address {number} of `notify` was not told, and will be tried again. {failure}")
            elif news:
                sent, told = sent + 1, told | {task.key: near[task.key] for task in news}
            notes[name] = told
            write_atomically(home.path / TOLD_FILE, json.dumps(notes))
    return sent, warnings


def _message(home: Home, tasks: Sequence[Task], on: date) -> tuple[str, str]:
    """The title and the body. A link holds no token, so it opens only for someone who has that."""
    site = (home.settings.desk_url or f"http://127.0.0.1:{os.environ.get(PORT_VARIABLE, 3000)}").rstrip("/")
    first = sorted(tasks, key=lambda task: not task.is_urgent(on))[:TASKS_LISTED]
    parts = [f"{task.heading(on)}\n{task.subject}\n{site}{task.page}" for task in first]
    if rest := [task for task in tasks if task not in first]:
        amount = dollars(sum((task.amount.copy_abs() for task in rest if task.amount), Decimal(0)))
        parts.append(f"And {len(rest):,} more, of {amount} in all.\n{site}{address()}")
    more = f", and {len(tasks) - 1:,} more" if len(tasks) > 1 else ""
    return f"cmsc: {first[0].heading(on)}{more}", "\n\n".join(parts)


def _send(url: str, title: str, body: str) -> str:
    """Returns why the message was not sent, or a blank. Neither that nor any log quotes the address."""
    try:
        import apprise
    except ImportError:
        return "Install cmsc-warehouse with its extra `notify`."
    logging.getLogger("apprise").disabled = True
    sender = apprise.Apprise()
    if not sender.add(url):
        return "Apprise does not know its form. Correct it."
    return "" if sender.notify(body, title, body_format=apprise.NotifyFormat.TEXT) else "It did not take the message."
