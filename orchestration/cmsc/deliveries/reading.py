"""One look at the input folder: what has come and left, what is in force, and what the home must ask."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from cmsc.deliveries import storage
from cmsc.deliveries.arrivals import as_deliveries, follow_folder, replace_for_good
from cmsc.deliveries.gone import GoneRows
from cmsc.deliveries.in_force import snapshot_of
from cmsc.deliveries.precedence import resolved
from cmsc.deliveries.records import Asked, Delivery, Kept
from cmsc.deliveries.reverts import Reverts
from cmsc.deliveries.settled import Settled
from cmsc.deliveries.shelf import Shelf
from cmsc.deliveries.soundness import Examine, forget_faulty
from cmsc.deliveries.standing import StandingData
from cmsc.deliveries.storage import SeenFile
from cmsc.deliveries.upgrade import LAST_READ_FILE, upgraded
from cmsc.engine.connection import DEFAULT_MEMORY
from cmsc.engine.text import storable
from cmsc.faults import CmscError, Fault
from cmsc.ingest.cache import ParsedFiles
from cmsc.ingest.folder import find_files, unread_doubts
from cmsc.ingest.layouts.layout import SOURCES
from cmsc.ingest.parts import InputFile, ReadOptions
from cmsc.ingest.snapshot import Snapshot
from cmsc.ingest.stored import StoredPart
from cmsc.store import Home, audit


@dataclass(frozen=True)
class Folder:
    """An input folder, and how to read it."""

    path: Path | None  # None stands for a folder that is no longer there
    options: ReadOptions
    examine: Examine = lambda snapshot, days: []
    on_file: Callable[[str], None] = lambda name: None  # is told of each file that must be parsed
    allow: Sequence[str] = ()  # the doubts that the command waives

    def files(self) -> tuple[list[InputFile], tuple[str, ...], tuple[Fault, ...]]:
        """The input files, then the warnings and the doubts about the other files."""
        found, skipped = find_files(self.path) if self.path else ([], [])
        doubts = unread_doubts(self.path) if self.path and skipped else []
        doubted = set(map(str, doubts))
        return found, tuple(warning for warning in skipped if warning not in doubted), tuple(doubts)


class Reading:
    """It stores nothing by itself. A run stores `kept`, and any other command lets it go."""

    def __init__(self, home: Home, shelf: Shelf, folder: Folder) -> None:
        self.home, self.shelf, self._settled = home, shelf, Settled(home)
        # The records are read before the folder, so a change to them never rests on an older sight of it.
        self.before = storage.load(home) or upgraded(home, shelf, self._settled)
        self.now = max(time.time_ns(), self.before.read_at + 1)
        found, self._skipped, self._unread = folder.files()
        self.parts = shelf.files.read(found, folder.options, folder.on_file)
        self._read_as = {file.name: file.read_as for file in found}
        given = as_deliveries(shelf, self.parts, self._read_as, self.now)
        in_folder = {delivery: frozenset(stored.counted_days) for delivery, stored in given if stored.counted_days}
        _require_entries(folder, self.before, in_folder)

        self.kept, sound = self.before.copy(), self.before.copy()
        departed = follow_folder(self.kept, shelf, in_folder, self.now)
        if forget_faulty(sound, shelf, self._settled, departed, folder.examine):
            self.kept = sound
            departed = follow_folder(self.kept, shelf, in_folder, self.now)
        replace_for_good(self.kept, shelf, departed)
        for delivery, days in list(self.kept.deliveries.items()) if folder.allow else ():
            if delivery.in_folder:
                waived = tuple(sorted({*delivery.waived, *folder.allow}))
                self.kept.change(delivery, delivery._replace(waived=waived), days)
        self.kept.read_at = self.now
        if folder.path:
            inside = folder.path.is_relative_to(home.path)
            self.kept.folder = str(folder.path.relative_to(home.path) if inside else folder.path)
        self.asked = self.ask()

    def ask(self) -> list[Asked]:
        """Decide in `kept` what needs no question, and return the questions. Those about reverts come first."""
        standing = StandingData(self.kept, self.shelf, self._settled, self.parts, self.now).asked()
        gone = GoneRows(self.kept, self.shelf, self._settled, self.parts, self._read_as, self.now).asked()
        return [*Reverts(self.kept, self.shelf, self._settled, self.now).asked(), *gone, *standing]

    def snapshot(self) -> Snapshot:
        snapshot = snapshot_of(self.kept, self.shelf)
        without_rows = [stored for stored in self.parts if not stored.counted_days]  # these may have faults
        questions = tuple(asked.question for asked in self.asked)
        parts = (*snapshot.parts, *without_rows)
        return replace(snapshot, parts=parts, skipped=self._skipped, unread=self._unread, questions=questions)

    def store(self, kept: Kept, actions: Sequence[audit.Action] = ()) -> bool:
        """False if another process has stored its own records meanwhile. Then the folder must be read again."""
        known = {file[:3] for file in storage.seen_files(self.home)}
        new = [file for file in as_seen(self.parts, audit.now()) if file[:3] not in known]
        if kept == self.before and self.before.read_at and not new and not actions:
            return True
        if stored := storage.store(self.home, kept, self.before.read_at, new, actions):
            (self.home.path / LAST_READ_FILE).unlink(missing_ok=True)
        return stored


def _require_entries(folder: Folder, before: Kept, found: Iterable[Delivery]) -> None:
    """A missing `sources.toml` is no instruction to read the files that it described in another way."""
    entries = {(it.name, it.sha256): it.entry for it in before.deliveries if it.in_folder and it.entry}
    changed = [it.name for it in found if entries.get((it.name, it.sha256), it.entry) != it.entry]
    if changed and folder.path and not (folder.path / SOURCES).exists():
        raise CmscError(
            f"{SOURCES} has left {folder.path}, and {changed[0]} was read as it said. Put it back, or take its files "
            f"away too. To read them without it, leave an empty {SOURCES} there for one run."
        )


@contextmanager
def open_shelf(home: Home, scratch: Path | None = None, *, checks: bool = True) -> Iterator[Shelf]:
    """With `scratch`, whatever must be parsed or cut goes there, and the home is left as it is."""
    with ExitStack() as opened:
        own = opened.enter_context(closing(ParsedFiles(home.parsed, home.settings.memory, work=scratch)))
        new = opened.enter_context(closing(ParsedFiles(scratch, home.settings.memory))) if scratch else own
        new.root.mkdir(parents=True, exist_ok=True)
        yield Shelf(new, own, checks=checks)


def look(home: Home, folder: Folder, scratch: Path | None = None) -> Snapshot:
    """What a run would settle now. Looking changes nothing that a later amount depends on."""
    with open_shelf(home, scratch) as shelf:
        return Reading(home, shelf, folder).snapshot()


def keep(home: Home, folder: Folder) -> Snapshot:
    """The same for a run, which keeps what it reads."""
    with open_shelf(home) as shelf:
        while not (reading := Reading(home, shelf, folder)).store(reading.kept):
            pass
        return reading.snapshot()


def kept_records(home: Home, shelf: Shelf) -> Kept:
    return storage.load(home) or upgraded(home, shelf, Settled(home))


def last_kept(home: Home, *tables: str) -> Snapshot:
    """The input as the last run left it, from the home alone. Naming the tables that are wanted saves time."""
    with open_shelf(home, checks=False) as shelf:
        kept = kept_records(home, shelf)
        if tables:
            kept = Kept(kept.of(*tables), {key: basis for key, basis in kept.bases.items() if key[0] in tables})
        return replace(snapshot_of(kept, shelf), replayed=True)


def read_alone(folder: Folder, cache: Path, unread: Container[str] = (), memory: str = DEFAULT_MEMORY) -> Snapshot:
    """A folder by itself, with no home. Files that plainly hold an `unread` table are passed over."""
    found, skipped, doubts = folder.files()
    with closing(ParsedFiles(cache, memory)) as files:
        parts = files.read([file for file in found if file.holds not in unread], folder.options, folder.on_file)
        return Snapshot(without_rivals(files, parts), time.time_ns(), skipped, doubts)


def without_rivals(files: ParsedFiles, parts: Sequence[StoredPart]) -> tuple[StoredPart, ...]:
    """Parts that were all in a folder together, less the rows that a higher `_vN` replaces."""
    shelf = Shelf(files)
    return tuple(resolved(shelf, as_deliveries(shelf, parts, {}, 1)))


def as_seen(parts: Sequence[StoredPart], when: str) -> list[SeenFile]:
    days: defaultdict[tuple[str, str, str], set[date]] = defaultdict(set)
    for stored in parts:
        days[storable(stored.file), stored.sha256, stored.part.table].update(stored.parse.parts[stored.number].days)
    return [SeenFile(*key, str(min(own, default="")), str(max(own, default="")), when) for key, own in days.items()]
