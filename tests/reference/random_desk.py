"""What a desk does to the files of a tiny market. Each action changes a `Files`, or returns False if it cannot."""

from dataclasses import replace
from datetime import date
from itertools import count

from tests.reference.dates import DAY
from tests.reference.files import STANDING, File, version_of

DAYS = (date(2012, 10, 30), date(2012, 10, 31), date(2012, 11, 1))
LAST_RECEIVED = date(2013, 2, 28)
HOURS = (1, 24)  # on both sides of midnight, so that 3.5.1D reads the days next door
RESOURCES = {"GAS": ("P", "generator"), "MILL": ("Q", "load"), "TOWN": ("T", "non_dispatchable")}
REVISED = ("schedules", "schedules", "meters", "prices", "offers", "adjustments")


def file_of(name, table, rows):
    return File(name, table, tuple(tuple((column, str(cell)) for column, cell in row.items()) for row in rows))


class RandomDesk:
    def __init__(self, rng):
        self.rng, self.numbers = rng, count(2)
        self.away = []  # the files that were taken away, and may be put back

    def standing(self, files):
        resources = [
            {"resource_id": name, "participant_id": owner, "kind": kind, "zone": "ONZN"}
            for name, (owner, kind) in RESOURCES.items()
        ]
        links = [{"point_id": name, "meter_id": f"M-{name}"} for name in RESOURCES]
        factors = [{"resource_id": "GAS", "method": "loss", "value": 1}]
        for table, rows in zip(STANDING, (resources, links, factors), strict=True):
            files.folder[f"{table}.csv"] = file_of(f"{table}.csv", table, rows)

    def rows(self, table, day, intervals=("",)):
        """A day's rows, with new values each time. GAS is always constrained on, and MILL off."""
        number, when = self.rng.randint, {"trading_date": day}
        times = [when | {"hour": hour, "interval": interval} for hour in HOURS for interval in intervals]
        if table == "prices":
            return [time | {"zone": "ONZN", "product": "energy", "price": number(30, 50)} for time in times]
        if table == "schedules":
            ranges = {"GAS": ((20, 40), (60, 70)), "MILL": ((60, 70), (20, 22))}
            return [
                time | {"resource_id": name, "product": "energy", "market_mw": number(*market)}
                | {"dispatch_mw": number(*dispatch)}
                for name, (market, dispatch) in ranges.items()
                for time in times
            ]  # fmt: skip
        if table == "offers":
            curves = [when | {"resource_id": name, "hour": hour} for name in ("GAS", "MILL") for hour in HOURS]
            return [curve | {"product": "energy", "price": number(80, 82), "quantity_mw": 100} for curve in curves]
        if table == "meters":
            hours = range(1, 25) if intervals == ("",) else HOURS
            return [
                when | {"meter_id": f"M-{name}", "hour": hour, "interval": interval}
                | {"injected_kwh": 0, "withdrawn_kwh": 0, channel: number(*mw) * (83 if interval else 1000)}
                for name, channel, mw in (
                    ("GAS", "injected_kwh", (55, 75)),
                    ("MILL", "withdrawn_kwh", (18, 30)),
                    ("TOWN", "withdrawn_kwh", (5, 50)),
                )
                for hour in hours
                for interval in intervals
            ]  # fmt: skip
        if table == "events":
            event = {"resource_id": "GAS", "from_hour": 1, "to_hour": 1, "kind": "safety_or_law", "case_id": f"C{day}"}
            return [when | event]
        owed = {"participant_id": "P", "charge_type": 105, "amount": number(1, 99), "comment": f"note {number(1, 2)}"}
        return [when | owed]

    def daily_files(self, files):
        return [file for file in files.folder.values() if None not in file.days]

    def deliver(self, files):
        """The next day: in files of its own, added to those of the day before, or over them."""
        if not (waiting := [day for day in DAYS if day not in files.settled]):
            return False
        owed = {"billing_period": f"{waiting[0]:%Y-%m}", "section": "4.8.2.1", "amount": 50, "comment": waiting[0]}
        name = f"period_amounts_{waiting[0]}.csv"
        files.folder[name] = file_of(name, "period_amounts", [owed])
        for table in ("prices", "schedules", "offers", "meters", "events", "adjustments"):
            name = self.rng.choice([f"{table}.csv", f"{table}.csv", f"{table}_{waiting[0]}.csv"])
            new = file_of(name, table, self.rows(table, waiting[0]))
            earlier = files.folder[name].cells if name in files.folder and self.rng.random() < 0.6 else ()
            files.folder[name] = replace(new, cells=earlier + new.cells)
        return True

    def revise(self, files):
        """Some keys again: received later, as a higher `_vN`, or plainly over archived rows."""
        table, day = self.rng.choice(REVISED), self.rng.choice(sorted(files.settled))
        rows = self.rows(table, day, self.rng.choice([("",), (3, 7)]))
        rows, name = self.rng.sample(rows, self.rng.randint(1, min(3, len(rows)))), f"{table}_{next(self.numbers)}.csv"
        how = self.rng.choice(["received", "version", "plain"])
        if how == "received":
            received = day + self.rng.choice([5, 20, 60]) * DAY + self.rng.randint(0, 6) * DAY
            rows = [row | {"received": received} for row in rows]
        elif how == "version" and (
            lower := [it.file.name for it in files.on(table, day) if it.file.name.count("/") == 0]
        ):
            name = f"{version_of(self.rng.choice(lower))[0]}_v{next(self.numbers)}.csv"
        files.folder[name] = file_of(name, table, rows)
        return True

    def overwrite(self, files):
        """Other rows for one of a file's days."""
        if not (daily := self.daily_files(files)):
            return False
        file = self.rng.choice(daily)
        day = self.rng.choice(sorted(file.days))
        kept = tuple(cells for cells in file.cells if ("trading_date", str(day)) not in cells)
        intervals = self.rng.choice([("",), (1, 12)]) if file.table == "schedules" else ("",)
        new = file_of(file.name, file.table, self.rows(file.table, day, intervals))
        files.folder[file.name] = replace(new, cells=kept + new.cells)
        return True

    def any_file(self, files):
        """Each table is as likely as any other, however many files it has."""
        table = self.rng.choice(sorted({file.table for file in files.in_folder()}))
        return self.rng.choice(files.in_folder(table))

    def take_away(self, files):
        self.away.append(files.folder.pop(self.any_file(files).name))
        return True

    def archive(self, files):
        day = self.rng.choice(files.settled)
        leaving = [file for file in files.in_folder() if day in file.days]
        self.away += [files.folder.pop(file.name) for file in leaving]
        return bool(leaving)

    def switch_folder(self, files):
        """The next folder has standing data of its own, and nothing else."""
        self.away += [file for file in files.in_folder() if file.table not in STANDING]
        files.folder = {}
        self.standing(files)
        return self.edit_standing(files)

    def put_back(self, files):
        given = {file.table for file in files.in_folder()} & set(STANDING)
        kept = {it.file for it in files.deliveries if it.left} - {it.file for it in files.deliveries if not it.left}
        gone = [it for it in self.away if it.name not in files.folder and it.table not in given]
        if gone := [file for file in gone if file in kept or file.table in STANDING]:
            self.away.remove(file := self.rng.choice(gone))
            files.folder[file.name] = file
        return bool(gone)

    def truncate(self, files):
        file = self.any_file(files)
        files.folder[file.name] = replace(file, cells=file.cells[: len(file.cells) // 2])
        return len(file.cells) > 1

    def pack(self, files):
        file = self.any_file(files)
        files.move(file.name, replace(file, name=f"{file.name}.gz"))
        return not file.name.endswith(".gz")

    def rename(self, files):
        file = self.any_file(files)
        files.move(file.name, replace(file, name=f"{file.table}_{next(self.numbers)}.csv"))
        return True

    def split(self, files):
        if not (daily := self.daily_files(files)):
            return False
        file = self.rng.choice(daily)
        halves = filter(None, (file.cells[::2], file.cells[1::2]))
        files.move(file.name, *(File(f"{file.table}/{next(self.numbers)}.csv", file.table, it) for it in halves))
        return True

    def edit_standing(self, files):
        """GAS gets another owner, or another loss factor."""
        table, column = self.rng.choice([("resources", "participant_id"), ("dmp_factors", "value")])
        value = f"P{next(self.numbers)}" if table == "resources" else f"1.{next(self.numbers):03}"
        for file in files.in_folder(table):
            first, *others = map(dict, file.cells)
            files.folder[file.name] = file_of(file.name, table, [first | {column: value}, *others])
        return bool(files.in_folder(table))

    def determine(self, files):
        """A case's first row, or a later one that moves its date or changes its amount."""
        day = self.rng.choice(sorted(files.settled)[:2])
        case = {
            "case_id": f"C{day}",
            "notice_received": day,
            "responded_on": day,
            "determined_on": self.rng.choice([DAYS[1], date(2012, 11, 20), date(2012, 12, 5), ""]),
            "amount": self.rng.choice(["", self.rng.randint(1, 400)]),
            "received": self.rng.choice([date(2012, 11, 1), date(2012, 11, 20), date(2012, 12, 17), date(2013, 1, 17)])
            + self.rng.randint(0, 9) * DAY,
        }
        name = f"cases_{next(self.numbers)}.csv"
        files.folder[name] = file_of(name, "cases", [case])
        return True
