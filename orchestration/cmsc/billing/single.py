"""One participant's statement, computed when it is asked for."""

from __future__ import annotations

from pathlib import Path
from tempfile import TemporaryDirectory

from cmsc.billing.layout import FIELDS
from cmsc.billing.lines import open_lines
from cmsc.billing.locations import load_locations, locations_of
from cmsc.billing.owners import require_participant
from cmsc.billing.statement_days import StatementDay
from cmsc.billing.writing import LINE_ORDER, LOCATED_LINES, written
from cmsc.engine import Connection, identifier, values
from cmsc.engine.workbook import Sheet, write_workbook
from cmsc.store import Home


def statement_of(home: Home, participant: str, statement_day: StatementDay, workbook: Path | None = None) -> bytes:
    with open_lines(home, [statement_day], participant) as con, TemporaryDirectory(prefix="cmsc-") as scratch:
        load_locations(con, locations_of(home, [statement_day.day]))
        addressee = f"values {values([(statement_day.day, statement_day.run, participant)])}"
        [statement] = written(con, addressee, Path(scratch))
        if not statement.lines:
            require_participant(home, participant, statement_day)
        if workbook:
            write_workbook(workbook, {"Summary": _summary(con, participant, statement_day), "Lines": _lines(con)})
    return statement.content


def _summary(con: Connection, participant: str, statement_day: StatementDay) -> Sheet:
    query = "select charge_type, sum(amount), sum(tax), count(*) from statement_lines group by all order by all"
    rows = [(participant, statement_day.day, statement_day.run, *row) for row in con.execute(query).fetchall()]
    return ("Participant", "Trading Date", "Run", "Charge Type", "Amount", "Tax Amount", "Lines"), rows


def _lines(con: Connection) -> Sheet:
    cells = ", ".join(identifier(field.column) if field.column else "null" for field in FIELDS)
    rows = con.execute(f"select {cells} from {LOCATED_LINES} order by {LINE_ORDER}").fetchall()
    return [field.heading for field in FIELDS], rows
