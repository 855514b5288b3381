"""Files over time as the manual has them, row by row and in plain dictionaries. It shares no code with the product."""

import re
from collections import defaultdict
from copy import deepcopy
from dataclasses import dataclass, field

from tests.reference.inputs import KEYS, Inputs, Refused, parsed, spread

STANDING = ("resources", "totalization", "dmp_factors")
LISTS = ("events", "adjustments", "cases", "period_amounts")


def month_of(table, row):
    if table == "period_amounts":
        return row["billing_period"]
    return f"{row['determined_on'] or row['notice_received']:%Y-%m}"


def version_of(name):
    plain = re.sub(r"\.csv(\.gz)?$", "", name).rpartition("/")[2]
    found = re.search(r"_v(\d+)", plain)
    return re.sub(r"_v\d+", "", plain), int(found[1]) if found else 1


@dataclass(frozen=True)
class File:
    name: str
    table: str
    cells: tuple  # each row as (column, text) pairs

    def revisions(self, day):
        """The rows of each key and `received` date."""
        found = defaultdict(list)
        for row in map(parsed, map(dict, self.cells)):
            for one in spread(self.table, row) if row["trading_date"] == day else ():
                found[tuple(one[column] for column in KEYS[self.table]), one["received"]].append(one)
        return dict(found)

    @property
    def days(self):
        return {parsed(dict(cells))["trading_date"] for cells in self.cells}


@dataclass(eq=False)
class Delivery:
    """One content of one file, on one day. That day is None in a table without trading days."""

    file: File
    day: object
    rows: dict
    came: int
    since: int  # when the same rows first came under its name
    names: list
    left: int = 0
    wins_over: set = field(default_factory=set)
    archived: bool = False
    answered: bool = False
    withdrawn: bool = False
    held: bool = False  # rows were taken out of force while it was in the folder

    def is_higher(self, other):
        ours, theirs = (dict(sorted(map(version_of, it.names))) for it in (self, other))
        return any(ours[name] > theirs[name] for name in ours.keys() & theirs.keys())


@dataclass
class Files:
    folder: dict = field(default_factory=dict)  # by name
    deliveries: list = field(default_factory=list)
    standing: dict = field(default_factory=dict)  # by table: its rows as the folder last gave them
    serving: set = field(default_factory=set)  # the tables that have left, and were answered `keep`
    had: dict = field(default_factory=dict)  # by table and settled day: its rows
    declined: dict = field(default_factory=dict)  # the same for the rows that were answered `keep`
    step: int = 0

    def copy(self):
        return deepcopy(self)

    @property
    def settled(self):
        return sorted({day for _, day in self.had})

    def on(self, table, day):
        return [it for it in self.deliveries if (it.file.table, it.day) == (table, day)]

    def in_folder(self, table=None):
        return [file for file in self.folder.values() if table in (None, file.table)]

    def move(self, name, *pieces):
        """The same rows under other names have not left."""
        old = self.folder.pop(name)
        self.folder |= {piece.name: piece for piece in pieces}
        for delivery in [it for it in self.deliveries if it.file == old and not it.left]:
            self.deliveries.remove(delivery)
            for piece in (piece for piece in pieces if delivery.day in piece.days):
                heir = Delivery(**vars(delivery) | {"file": piece, "names": [*delivery.names, piece.name]})
                heir.rows = {key: rows for key, rows in piece.revisions(heir.day).items() if key in delivery.rows}
                heir.wins_over = set(delivery.wins_over)
                for other in (other for other in self.deliveries if delivery in other.wins_over):
                    other.wins_over.add(heir)
                self.deliveries.append(heir)

    def run(self):
        """A run keeps what it reads. Returns the questions, each as a table, its days and what `accept` withdraws."""
        self.step += 1
        had = {it.file.name: it.file for it in self.deliveries if not it.left}
        last_left = {it.file.name: it.left for it in sorted(self.deliveries, key=lambda it: it.left)}
        for delivery in self.deliveries:
            if not delivery.left and self.folder.get(delivery.file.name) != delivery.file:
                delivery.left = self.step
        for file in (it for it in self.in_folder() if it.table not in STANDING and had.get(it.name) != it):
            for old in (it for it in self.deliveries if it.file.name == file.name and file.name not in had):
                if old.left == last_left[file.name]:  # a name that comes back is compared with its last delivery
                    old.archived, old.answered = False, old.answered and old.day not in file.days
            for day in file.days:
                self._come(file, day, overwrites=file.name in had)
        here = [delivery for delivery in self.deliveries if not delivery.left]
        for one, other in ((one, other) for one in here for other in here if one.is_higher(other)):
            one.wins_over.add(other)
            other.wins_over.discard(one)
        gone = [(it.file.table, it, keys) for it in self.deliveries if (keys := self._gone(it))]
        for delivery in self.deliveries:
            delivery.archived = bool(delivery.left) and all(delivery is not it for _, it, _ in gone)
        return gone + [(table, day, None) for table in STANDING for day in self._differing(table)]

    def _come(self, file, day, overwrites):
        rows, others = file.revisions(day), self.on(file.table, day)
        named = [old for old in others if old.file.name == file.name]
        for old in named:
            if old.file == file and not overwrites and (old.held or (old.rows == rows and not old.withdrawn)):
                old.left, old.answered = 0, old.held and old.answered
                return
        new = Delivery(file, day, rows, self.step, self.step, [file.name], wins_over={it for it in others if it.left})
        for old in named:
            if old.left == self.step and old.file.revisions(day) == rows:  # it has only grown, so decisions stand
                new.rows, new.since, new.answered, new.withdrawn = old.rows, old.since, old.answered, old.withdrawn
                new.names, new.held = old.names, old.held
            old.rows = {key: own for key, own in old.rows.items() if key not in rows}
        for old in (it for it in self.deliveries if file.table in LISTS and new.is_higher(it)):
            old.archived = False
        self.deliveries.append(new)

    def _gone(self, old):
        table, others = old.file.table, [it for it in self.on(old.file.table, old.day) if it is not old]
        of_table = [it for it in self.deliveries if it.file.table == table and it.rows]
        outdone = table in LISTS and any(it.is_higher(old) and not it.left for it in of_table)
        if old.archived or old.answered or not (old.left or outdone):
            return set()
        givers = [it for it in others if old in it.wins_over and (not it.left or it.archived or it.answered)]
        givers += [it for it in others if old.left and not it.left and it not in old.wins_over]
        given = [revision for giver in givers for revision in giver.rows]
        lost = {(key, on) for key, on in old.rows if not any(key == other and on <= its for other, its in given)}
        if table not in LISTS:
            dates = [received for it in others if not it.left for _, received in it.rows]
            return {(key, received) for key, received in lost if dates and min(dates) <= received}
        successors = [it for it in of_table if it.file.name == old.file.name or it.is_higher(old)]
        if outdone or any(it.came >= old.left for it in of_table if not it.left or it in successors):
            return lost
        if any(it.is_higher(old) and it.left >= old.left for it in successors):
            return lost
        scheduled = {day for file in self.in_folder("schedules") for day in file.days}
        months = {f"{day:%Y-%m}" for day in scheduled}
        return {it for it in lost if (old.day in scheduled if old.day else month_of(table, old.rows[it][0]) in months)}

    def _differing(self, table):
        if given := self.in_folder(table):
            self.standing[table] = [parsed(dict(cells)) for file in given for cells in file.cells]
            self.serving.discard(table)
        elif self.standing.get(table):
            days = {day for file in self.in_folder() if file.table in ("schedules", "meters") for day in file.days}
            concerned = {*(days - set(self.settled)), *(day for day in self.settled if self.had[table, day])}
            if days and not concerned:
                self.standing[table] = []
            return concerned if days and table not in self.serving else set()
        rows = self.standing.get(table, [])
        return {day for day in self.settled if rows not in (self.had[table, day], self.declined.get((table, day)))}

    def answer(self, questions, accept):
        for table, subject, keys in questions:
            if keys:
                subject.answered, subject.held = True, accept and not subject.left
                subject.rows = {key: rows for key, rows in subject.rows.items() if not (accept and key in keys)}
            elif not accept:
                self.serving |= {table} - {file.table for file in self.in_folder()}
                self.declined[table, subject] = self.standing[table]
            else:
                self.standing[table] = self.standing[table] if self.in_folder(table) else []
                self.declined.pop((table, subject), None)
                if (table, subject) in self.had:
                    self.had[table, subject] = self.standing[table]

    def withdraw(self, name):
        for delivery in (delivery for delivery in self.deliveries if delivery.file.name == name):
            delivery.rows, delivery.withdrawn, delivery.held = {}, True, not delivery.left

    def settle(self, days):
        self.had = {(table, day): self.standing.get(table, []) for table in STANDING for day in days} | self.had

    def inputs(self, day=None):
        """The rows in force, with the standing data of that day."""
        inputs, rivals = Inputs(), defaultdict(list)
        for table in STANDING:
            inputs.rows[table, None] = self.had.get((table, day), self.standing.get(table, []))
        for delivery in self.deliveries:
            for revision in delivery.rows:
                rivals[delivery.file.table, delivery.day, revision].append(delivery)
        for (table, on, revision), own in rivals.items():
            first, *others = (it.rows[revision] for it in own if not any(it in other.wins_over for other in own))
            if any(rows != first for rows in others):
                raise Refused(f"{[it.file.name for it in own]} conflict")
            inputs.rows[table, on] += first
        return inputs
