"""The operator's statements, set against our own runs."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import date
from decimal import Decimal
from operator import attrgetter
from pathlib import Path

from cmsc.disputes.comparing import DifferingLine, compare, differing_lines
from cmsc.disputes.coverage import Coverage, TypeTotal, by_charge_type, coverage_in, how_much, not_checked
from cmsc.disputes.files import StatementFile, statement_files
from cmsc.disputes.notice import Item, Notice
from cmsc.disputes.our_runs import OurRuns
from cmsc.disputes.pairing import pair_up
from cmsc.disputes.pieces import Piece
from cmsc.disputes.reading import open_records
from cmsc.engine import Connection, scalar, sql_beside
from cmsc.engine.text import counted
from cmsc.faults import CmscError, Fault, listed
from cmsc.rulebook import RUNS
from cmsc.store import Home
from cmsc.store.register import ZERO

# `cause` says in full what the two that are left out do.
COLUMNS = [field.name for field in fields(DifferingLine) if field.name not in ("cause_kind", "finding")]


class NothingToCompare(CmscError):
    """The files hold no statement of anything that is settled here."""


@dataclass(frozen=True)
class Reconciliation:
    differences: list[DifferingLine]  # largest first
    coverage: list[Coverage]
    pieces: list[Piece]  # all that the files hold
    statements: int
    runs: list[str]  # ours, that they were compared with
    behind: bool  # whether any of those days has a later run or version of ours
    lines: int  # compared
    notes: list[str]  # what was skipped or tolerated, and what would check more
    warnings: list[str]
    notices: list[Notice]  # a draft for each statement that differs, with every line as an item

    @property
    def rows(self) -> list[tuple[object, ...]]:
        return list(map(attrgetter(*COLUMNS), self.differences))

    @property
    def days(self) -> set[tuple[str, date]]:
        """Each participant and day that the files have a statement for."""
        return {(str(piece.participant), piece.day) for piece in self.pieces}

    @property
    def net(self) -> Decimal:
        return sum((line.difference for line in self.differences), ZERO)

    @property
    def totals(self) -> list[TypeTotal]:
        return by_charge_type(self.coverage, ((line.charge_type, line.difference) for line in self.differences))

    @property
    def passes(self) -> bool:
        """Statements of which no line could be checked do not pass."""
        return not self.differences and bool(self.lines or not self.coverage)

    @property
    def verdict(self) -> str:
        counts = Counter(line.status for line in self.differences)
        if counts:
            found = f"{counts['differs']:,} different, {counts['missing']:,} missing, {counts['extra']:,} extra. "
            found += f"Statement less ours: {self.net:,f}"
        elif not_checked(self.coverage):
            found = "none of those differs" if self.lines else "nothing could be checked"
        else:
            found = "they agree"
        return (
            f"Compared {counted(self.lines, 'line')} of {counted(self.statements, 'statement')} with our "
            f"{' and '.join(self.runs)} run{'s' if self.runs[1:] else ''}: {found}. {how_much(self.coverage)}"
        )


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
        compare(con, home, pairs, tolerance, by_comment=True)
        con.execute(sql_beside(__file__, "sql/likely_pairs"))
        con.execute(sql_beside(__file__, "sql/remarks"))
        remarks = con.execute("select is_warning, remark from remarks order by position, remark").fetchall()
        lines, coverage = scalar(con, "select count(*) from compared where not unchecked"), coverage_in(con)
        differences = sorted(differing_lines(con), key=lambda line: -abs(line.difference))
    items: defaultdict[tuple[str | None, date, str], list[Item]] = defaultdict(list)
    for line in differences:
        items[line.participant_id, line.trading_date, line.run].append(Item([line]))
    notices = [
        Notice.of(home, ours, own, [(piece.run, Path(piece.file).name, "") for piece in summed])
        for summed, ours in sorted(pairs, key=lambda pair: (pair.pieces[0].participant, pair.ours.day))
        if (own := items[summed[0].participant, ours.day, ours.run])
    ]
    warnings += [remark for is_warning, remark in remarks if is_warning]
    warnings += dict.fromkeys(f"{notice.day}: {caveat}" for notice in notices for caveat in notice.caveats)
    notes = [remark for is_warning, remark in remarks if not is_warning]
    runs = sorted({pair.ours.run for pair in pairs}, key=RUNS.index)
    our_runs = OurRuns(home, [ours.day for _, ours in pairs])
    behind = any(ours != our_runs.latest(ours.day) for _, ours in pairs)
    return Reconciliation(differences, coverage, pieces, len(pairs), runs, behind, lines, notes, warnings, notices)


def _require_comparable(con: Connection, files: Sequence[StatementFile]) -> list[str]:
    """A file with nothing to compare must not pass. One that only lay in a folder gives a warning."""
    faults = [
        Fault(
            "there is nothing to compare: "
            + (f"its charge types ({types}) and days are not settled" if types else "it has no DP or MP record"),
            "Give pipe-delimited statements of days that are settled",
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
