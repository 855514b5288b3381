"""Who did what, and why. A version keeps its signature; locks, withdrawals and invoices go in one log."""

from __future__ import annotations

import getpass
import shlex
import sys
from dataclasses import astuple, dataclass
from datetime import UTC, date, datetime

from cmsc.engine.text import storable
from cmsc.store.database import Database, Transaction


@dataclass(frozen=True)
class Signature:
    """Who and why. All of it is blank for what a home of format 1 held."""

    user: str = ""
    command: str = ""  # or the schedule or sensor
    reason: str = ""
    release: str = ""

    @staticmethod
    def here(reason: str | None = None, command: str | None = None, user: str | None = None) -> Signature:
        """This process's release and, unless others are given, its command line and user."""
        from importlib.metadata import version  # slow to import, and only writers need it

        command = command or shlex.join(["cmsc", *sys.argv[1:]])
        texts = (user or _user(), command, reason or "", version("cmsc-warehouse"))
        return Signature(*map(storable, texts))


@dataclass(frozen=True)
class Action:
    """Something done to the trading days from `first` to `last`."""

    name: str  # such as lock, unlock, withdraw or invoice
    first: date
    last: date
    signature: Signature
    run: str = ""  # blank for every run
    detail: str = ""  # such as the file that was withdrawn
    done_at: str = ""


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def log_action(transaction: Transaction, action: Action) -> None:
    """Call it in the transaction that does the thing, so that neither is stored without the other."""
    what = (action.name, str(action.first), str(action.last), action.run, action.detail, now())
    transaction.execute(
        "insert into cmsc_actions select coalesce(max(number), 0) + 1, ?, ?, ?, ?, ?, ?, ?, ?, ?, ? from cmsc_actions",
        (*what, *astuple(action.signature)),
    )


def actions_on(database: Database, first: date = date.min, last: date = date.max) -> list[Action]:
    """Those that touch any of these days, oldest first."""
    with database.transaction() as transaction:
        rows = transaction.execute(
            """select name, first_day, last_day, run, detail, done_at, user_name, command, reason, release_name
            from cmsc_actions where first_day <= ? and last_day >= ? order by number""",
            (str(last), str(first)),
        )
    return [
        Action(name, date.fromisoformat(start), date.fromisoformat(end), Signature(*signed), run, detail, done_at)
        for name, start, end, run, detail, done_at, *signed in rows
    ]


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"
