"""`cmsc dispute`: a folder with the notice of disagreement for one statement, and its evidence."""

from __future__ import annotations

from contextlib import ExitStack
from datetime import date
from pathlib import Path

from cmsc.billing.owners import require_participant
from cmsc.disputes.causes import BY_HAND, CAUSES
from cmsc.disputes.comparing import DifferingLine
from cmsc.disputes.decisions import entries_by_id
from cmsc.disputes.evidence import write_evidence
from cmsc.disputes.notice import HASHES, NOTICE, Item, Notice
from cmsc.disputes.recorded import Compared, latest_statement
from cmsc.disputes.review import review
from cmsc.engine.files import sha256_of
from cmsc.engine.folders import filling
from cmsc.faults import CmscError
from cmsc.rulebook import Calendar
from cmsc.store import Home
from cmsc.store.audit import Signature
from cmsc.store.reading import current_rules
from cmsc.store.register import DISPUTED, NOTICE_WRITTEN, OPEN, Entry, Line, entries_in, log_change

CHANGED = "The register changed while the notice was being written, so it was not kept. Run the command again."


def write_dispute(home: Home, participant: str, day: date, out: Path, signature: Signature) -> tuple[Notice, list[int]]:
    """Returns the notice and the ids of its differences, whose history then says that it was written."""
    review(home, signature)
    entries, compared = _disputed(home, participant, day), latest_statement(home, participant, day)
    items = [Item([_line(it, line, compared) for line in it.lines if line.differs], it.argument) for it in entries]
    notice = Notice.of(home, compared.ours, items, [(file.run, file.name, file.sha256) for file in compared.files])
    with ExitStack() as draft:
        folder = draft.enter_context(filling(out))
        text = notice.text(Calendar(current_rules(home, None)), write_evidence(home, notice, compared.ours, folder))
        (folder / NOTICE).write_text(text, encoding="utf-8")
        _write_hashes(folder)
        with home.catalog.database.transaction(write=True) as transaction:
            if entries_by_id(transaction, [str(entry.id) for entry in entries]) != entries:
                raise CmscError(CHANGED)
            note = f"the notice in {out.resolve()}, whose {HASHES} has SHA-256 {sha256_of(folder / HASHES)}"
            for entry in entries:
                log_change(transaction, entry, NOTICE_WRITTEN, DISPUTED, note, signature)
            draft.close()  # so that the history is committed only once the folder is filled
    return notice, [entry.id for entry in entries]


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


def _line(entry: Entry, line: Line, compared: Compared) -> DifferingLine:
    """A line that our run cannot check has only the amounts that the register holds."""
    key, now, cause = compared.key_of(entry, line), line.now, CAUSES[BY_HAND].summary
    if compared.checks(key):
        if key not in compared.differing:
            raise CmscError(CHANGED)
        return compared.differing[key]
    subject = (entry.participant_id, entry.day, compared.ours.run, entry.record_type, entry.charge_type)
    location = next((name for name, it in compared.resources.items() if it == key.resource_id), key.resource_id)
    return DifferingLine(
        "differs",
        *subject,
        key.resource_id or None,
        line.hour or None,
        line.interval or None,
        statement_amount=now.theirs,
        our_amount=now.ours,
        difference=now.gaps[0],
        cause_kind=BY_HAND,
        finding=cause,
        cause=cause,
        amendments=None,
        statement_tax=now.their_tax,
        our_tax=now.our_tax,
        tax_difference=now.gaps[1],
        location=location or None,
    )


def _write_hashes(folder: Path) -> None:
    """The list has the form that `sha256sum --check` reads."""
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    lines = (f"{sha256_of(path)}  {path.relative_to(folder).as_posix()}\n" for path in files)
    (folder / HASHES).write_text("".join(lines), encoding="utf-8")
