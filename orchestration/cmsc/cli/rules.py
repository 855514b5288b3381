"""`cmsc rules`."""

import textwrap
from datetime import date
from decimal import Decimal
from typing import Annotated

import typer

from cmsc.cli.options import FormatOption, HomeOption, RulesOption, iso_date
from cmsc.cli.output import emit, warn
from cmsc.faults import CmscError

app = typer.Typer()
VALUE_WIDTH = 44


@app.command()
def rules(
    day: Annotated[date | None, typer.Argument(parser=iso_date, metavar="[DATE]", help="Default: today.")] = None,
    overrides: RulesOption = None,
    format: FormatOption = "table",
    home: HomeOption = None,
) -> None:
    """Print the rules in force on a trading day, and mark what is unconfirmed."""
    from cmsc.rulebook import Rulebook, today
    from cmsc.store import Home
    from cmsc.store.settings import Settings

    book = Rulebook.load(overrides or Settings.load(Home.locate(home)).rules)
    if day and day < book.opening_day:
        raise CmscError(f"{day} is before the market opened on {book.opening_day}.")
    if day and not book.value("market_open", day):
        warn([f"the two-schedule market had closed by {day}. Such days settle on its last rules."])
    rows = []
    for entry in book.entries.values():
        since, value = entry.since(day or today())
        note = f"unconfirmed: {entry.unconfirmed}" if entry.unconfirmed else ""
        if entry.could_touch:
            note = f"not applied: while true, it could touch {entry.could_touch}; {note}"
        shown = textwrap.fill(_shown(value), VALUE_WIDTH) if format == "table" else _shown(value)
        rows.append((entry.section, entry.name, shown, since, "overridden" if entry.overridden else note))
    for charge in book.charges_on(day or today()):
        since = max(charge.first, book.opening_day)
        rows.append(("statements", charge.name, f"charge type {charge.charge_type}", since, "the desk's own charge"))
    emit(("section", "entry", "value", "since", "note"), rows, format)


def _shown(value: object) -> str:
    if isinstance(value, tuple):
        return ", ".join(value)
    return f"{value:f}" if isinstance(value, Decimal) else str(value).lower()
