"""Which rows are in force, as files come and go: the ledger again, in plain dictionaries."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace

from tests.reference.inputs import KEYS, Inputs, Refused, parsed, spread

IN_FOLDER = float("inf")


@dataclass(frozen=True)
class File:
    name: str
    table: str
    cells: tuple  # each row as (column, text) pairs
    archived: float = field(default=IN_FOLDER, compare=False)  # the step at which it was found gone

    def revisions(self, day):
        """The rows of each key and `received` date."""
        found = defaultdict(list)
        for row in map(parsed, map(dict, self.cells)):
            for one in spread(self.table, row) if row["trading_date"] == day else ():
                found[tuple(one[column] for column in KEYS[self.table]), one["received"]].append(one)
        return found

    @property
    def days(self):
        return {parsed(dict(cells))["trading_date"] for cells in self.cells}

    @property
    def version(self):
        found = re.search(r"_v(\d+)", self.name)
        return re.sub(r"_v\d+", "", self.name), int(found[1]) if found else 1


@dataclass
class Files:
    folder: dict = field(default_factory=dict)  # by name
    used: dict = field(default_factory=dict)  # by day: the files that were in force when it was last settled
    step: int = 0

    def copy(self):
        return Files(dict(self.folder), dict(self.used), self.step)

    def look(self):
        """Mark the files that are archived by having left the folder."""
        self.step += 1
        for day, files in self.used.items():
            files = [replace(file, archived=IN_FOLDER) if file in self.folder.values() else file for file in files]
            missed = [file for file in files if file.archived == IN_FOLDER and self.is_missed(file, day)]
            if not any(f.table == "schedules" and (f in missed or f.archived < IN_FOLDER) for f in files):
                missed = [file for file in missed if file.table not in ("events", "adjustments")]
            self.used[day] = [replace(file, archived=self.step) if file in missed else file for file in files]

    def is_missed(self, file, day):
        if file.name in self.folder and day in self.folder[file.name].days:
            return False
        earliest = {}
        for other in self.in_folder(day):
            for key, received in other.revisions(day) if other.table == file.table else ():
                earliest[key] = min(received, earliest.get(key, received))
        return any(key not in earliest or earliest[key] > received for key, received in file.revisions(day))

    def in_folder(self, day):
        return [file for file in self.folder.values() if day in file.days]

    def in_force(self, day):
        contents = {file.cells for file in self.folder.values()}
        archived = [file for file in self.used.get(day, ()) if file.archived < IN_FOLDER and file.cells not in contents]
        return archived + self.in_folder(day)

    def winners(self, day):
        """By table, key and `received` date: the file that gives it, and its rows."""
        won = {}
        for file in sorted(self.in_force(day), key=lambda file: (file.archived, file.version)):
            for revision, rows in file.revisions(day).items():
                rival, its_rows = won.get((file.table, *revision), (None, None))
                if (
                    rival
                    and rival.archived == file.archived
                    and rival.version[0] != file.version[0]
                    and rows != its_rows
                ):
                    raise Refused(f"{file.name} conflicts with {rival.name}")
                won[file.table, *revision] = file, rows
        return won

    def inputs(self):
        inputs = Inputs()
        for day in {*self.used, *(day for file in self.folder.values() for day in file.days)}:
            for (table, *_), (_, rows) in self.winners(day).items():
                inputs.rows[table, day] += rows
        return inputs

    def settled(self, day, published, unchanged):
        """A file that no version has used is held only if it takes the place of one that was."""
        before, now = self.used.get(day, []), self.in_force(day)
        same_names = {file.name for file in now} <= {file.name for file in before}
        if published or (any(file not in now for file in before) and (unchanged or same_names)):
            winning, delivered = [file for file, _ in self.winners(day).values()], {f.name for f in self.in_folder(day)}
            self.used[day] = [f for f in now if f in winning or f.archived == IN_FOLDER or f.name not in delivered]

    def archived_names(self):
        return sorted({file.name for files in self.used.values() for file in files if file.archived < IN_FOLDER})

    def withdraw(self, name):
        for day, files in self.used.items():
            self.used[day] = [file for file in files if file.name != name or file.archived == IN_FOLDER]
