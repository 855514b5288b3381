"""`cmsc dispute`: a folder with the notice of disagreement for one statement, and its evidence."""

from __future__ import annotations

from contextlib import ExitStack
from datetime import date
from pathlib import Path

from cmsc.billing.owners import require_participant
from cmsc.disputes.caveats import caveats_of
from cmsc.disputes.decisions import entries_by_id
from cmsc.disputes.evidence import write_evidence
from cmsc.disputes.notice import NOTICE, Item, notice_text
from cmsc.disputes.our_runs import OurRuns
from cmsc.disputes.recorded import Compared, compare_recorded
from cmsc.disputes.review import review
from cmsc.disputes.tracking import key_of
from cmsc.engine.files import sha256_of
from cmsc.engine.folders import filling
from cmsc.faults import CmscError
from cmsc.rulebook import Calendar
from cmsc.store import Home
from cmsc.store.audit import Signature
from cmsc.store.reading import current_rules
from cmsc.store.register import DISPUTED, OPEN, Entry, entries_in, log_change
from cmsc.store.register_statements import recorded_statements

HASHES = "SHA256SUMS"
CHANGED = "The register changed while the notice was being written, so it was not kept. Run the command again."


def write_dispute(
    home: Home, participant: str, day: date, out: Path, signature: Signature
) -> tuple[list[Item], list[str]]:
    """Returns the notice's items and its caveats. Each difference's history then says that it was written."""
    review(home, signature)
    entries = _disputed(home, participant, day)
    compared = _latest_statement(home, participant, day)
    items = [_item(number, entry, compared) for number, entry in enumerate(entries, 1)]
    caveats = caveats_of(home, compared.ours, [line for item in items for line in item.lines])
    with ExitStack() as draft:
        folder = draft.enter_context(filling(out))
        pages = write_evidence(home, compared, items, folder)
        text = notice_text(compared, items, caveats, pages, Calendar(current_rules(home, None)))
        (folder / NOTICE).write_text(text, encoding="utf-8")
        _write_hashes(folder)
        with home.catalog.database.transaction(write=True) as transaction:
            if entries_by_id(transaction, [str(entry.id) for entry in entries]) != entries:
                raise CmscError(CHANGED)
            note = f"the notice in {out.resolve()}, whose {HASHES} has SHA-256 {sha256_of(folder / HASHES)}"
            for entry in entries:
                log_change(transaction, entry, "notice", DISPUTED, note, signature)
            draft.close()  # so that the history is committed only once the folder is filled
    return items, caveats


def _disputed(home: Home, participant: str, day: date) -> list[Entry]:
    with home.catalog.database.transaction() as transaction:
        entries = [entry for entry in entries_in(transaction, day, day) if entry.participant_id == participant]
    if disputed := [entry for entry in entries if entry.state == DISPUTED]:
        return disputed
    if not entries:
        require_participant(home, participant)
    ids = " ".join(str(entry.id) for entry in entries if entry.state == OPEN)
    remedy = (
        f"Mark those that you dispute with `cmsc differences set {ids} --state disputed --note TEXT`."
        if ids
        else "`cmsc differences` lists the register, and `cmsc reconcile --record` adds a statement to it."
    )
    raise CmscError(f"{participant} has no disputed difference on {day}. {remedy}")


def _latest_statement(home: Home, participant: str, day: date) -> Compared:
    key = (participant, day)
    recorded = [
        statement for statement in recorded_statements(home) if (statement.participant_id, statement.day) == key
    ]
    return compare_recorded(home, {key: recorded}, OurRuns(home, [day]), (), [])[key].statements[-1]


def _item(number: int, entry: Entry, compared: Compared) -> Item:
    keys = [key_of(entry, line) for line in entry.lines if line.differs]
    if any(key not in compared.differing for key in keys):
        raise CmscError(CHANGED)
    return Item(number, entry, [compared.differing[key] for key in keys])


def _write_hashes(folder: Path) -> None:
    """As `sha256sum --check` reads them."""
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    lines = (f"{sha256_of(path)}  {path.relative_to(folder).as_posix()}\n" for path in files)
    (folder / HASHES).write_text("".join(lines), encoding="utf-8")
