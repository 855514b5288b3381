"""The operator's statements, set against our own runs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Any

from cmsc.disputes.causes import DifferingLine
from cmsc.disputes.caveats import caveats_of
from cmsc.disputes.comparing import compare, differing_lines, open_records
from cmsc.disputes.files import StatementFile, statement_files
from cmsc.disputes.pairing import pair_up
from cmsc.disputes.pieces import Piece
from cmsc.disputes.wording import StatementKey, by_statement
from cmsc.engine import Connection, sql_beside
from cmsc.faults import CmscError, Fault, listed
from cmsc.rulebook import RUNS
from cmsc.store import Home
from cmsc.store.reading import current_rules

_WORKING = ("cause_kind", "finding")  # columns that `cause` says in full


class NothingToCompare(CmscError):
    """The files hold no statement of anything that is settled here."""


@dataclass(frozen=True)
class Reconciliation:
    columns: list[str]
    differences: list[DifferingLine]  # largest first
    pieces: list[Piece]  # all that the files hold
    statements: int
    runs: list[str]  # ours, that they were compared with
    lines: int  # compared
    unchecked: int  # shares that a participant's own data cannot give
    notes: list[str]  # what was skipped or tolerated
    warnings: list[str]
    caveats: dict[StatementKey, list[str]]  # of each statement that differs

    @cached_property
    def rows(self) -> list[tuple[Any, ...]]:
        return [tuple(line[column] for column in self.columns) for line in self.differences]

    @property
    def days(self) -> set[tuple[str, date]]:
        """Each participant and day that the files have a statement for."""
        return {(str(piece.participant), piece.day) for piece in self.pieces}

    @property
    def net(self) -> Decimal:
        return sum((line["difference"] for line in self.differences), Decimal("0.00"))


def reconcile(
    home: Home,
    files: Sequence[Path],
    run: str | None = None,
    tolerance: Decimal = Decimal(0),
    participant: str | None = None,
) -> Reconciliation:
    """Compare each statement with `run`, such as `final` or `preliminary:1`, else with our run of its own kind."""
    skipped: list[str] = []
    found = reconcile_files(home, statement_files(files, skipped), run, tolerance, participant)
    found.warnings.extend(skipped)
    return found


def reconcile_files(
    home: Home, files: Sequence[StatementFile], run: str | None, tolerance: Decimal, participant: str | None
) -> Reconciliation:
    with open_records(home, [file.path for file in files], [file.name for file in files]) as con:
        warnings = _require_comparable(con, files)
        pieces, pairs = pair_up(con, home, run, participant, warnings)
        compare(con, home, current_rules(home, None), pairs, tolerance, by_comment=True)
        con.execute(sql_beside(__file__, "sql/remarks"))
        remarks = con.execute("select is_warning, remark from remarks order by position, remark").fetchall()
        warnings += [remark for is_warning, remark in remarks if is_warning]
        notes = [remark for is_warning, remark in remarks if not is_warning]
        [(lines, unchecked)] = con.execute("select countif(not unchecked), countif(unchecked) from compared").fetchall()
        if unchecked and not lines:
            raise CmscError("\n".join(["There is nothing to compare.", *warnings]))
        columns = [name for name, *_ in con.execute("describe differing_lines").fetchall() if name not in _WORKING]
        differences = sorted(differing_lines(con), key=lambda line: -abs(line["difference"]))
    runs = sorted({pair.ours.run for pair in pairs}, key=RUNS.index)
    ours = {(pair.ours.day, pair.ours.run): pair.ours for pair in pairs}
    caveats = {key: caveats_of(home, ours[key[1:]], own) for key, own in by_statement(differences).items()}
    warnings += dict.fromkeys(f"{day}: {caveat}" for (_, day, _), own in caveats.items() for caveat in own)
    counts = lines or 0, unchecked or 0
    return Reconciliation(columns, differences, pieces, len(pairs), runs, *counts, notes, warnings, caveats)


def _require_comparable(con: Connection, files: Sequence[StatementFile]) -> list[str]:
    """A file with nothing to compare must not pass. One that only lay in a folder gives a warning."""
    faults = [
        Fault(
            "there is nothing to compare: "
            + (f"its charge types ({types}) and days are not settled" if types else "it has no DP or MP record"),
            "Give pipe-delimited statements of CMSC or its uplift",
            file,
            line,
        )
        for file, line, types in con.execute(sql_beside(__file__, "sql/incomparable")).fetchall()
    ]
    named = {file.name for file in files if file.named}
    any_left = con.execute("from sheet_days limit 1").fetchall()
    if any(fault.file in named for fault in faults) or not any_left:
        raise NothingToCompare("\n".join(listed(faults)))
    return [f"{fault.file} is skipped: {fault.cause}." for fault in faults]
