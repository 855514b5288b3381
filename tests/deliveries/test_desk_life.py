"""A desk's life, in seeded random steps, against the exact reference. CMSC_SEEDS=50 plays more lives."""

import csv
import gzip
import os
import random
from collections import Counter
from datetime import date
from decimal import Decimal
from itertools import cycle

import pytest
from typer.testing import CliRunner

from cmsc.billing.invoices import invoice_of, issue_invoice
from cmsc.cli import app
from cmsc.deliveries.storage import load
from cmsc.faults import CmscError, listed
from cmsc.rulebook import RUNS, Period
from cmsc.store import DAY, Home
from tests.reference import Refused
from tests.reference.dates import run_date
from tests.reference.exact import decimal
from tests.reference.files import STANDING, Files, month_of
from tests.reference.periods import taken_by
from tests.reference.random_desk import DAYS, LAST_RECEIVED, RandomDesk, file_of
from tests.reference.settlement import SettledDay, cases_by, close
from tests.support import published, settle_directly

SEEDS = range(int(os.environ.get("CMSC_SEEDS", 1)))
STEPS_IN_A_RUN = 7
FIRST, ENDS = date(2012, 10, 1), (date(2012, 10, 31), date(2012, 11, 30), date(2012, 12, 31))
TABLES = ("cmsc_lines", "uplift_lines", "manual_lines")
REMOVALS = ("take_away", "archive")
FILE_ACTIONS = ("deliver", "revise", "overwrite", "put_back", "truncate", "pack", "rename", "split", "determine")
FILE_ACTIONS += (*REMOVALS, "edit_standing", "switch_folder")
ACTIONS = (*FILE_ACTIONS, "withdraw", "revert", "lock", "invoice", "earlier_run", "deliver", "revise", "take_away")
LOOKS = (
    ["status"],
    ["files"],
    ["check", "INPUT"],
    ["estimate", "--from", DAYS[0], "--to", DAYS[0], "--as-of", LAST_RECEIVED],
    ["whatif", "--from", DAYS[0], "--to", DAYS[0], "--input", "INPUT"],
    ["report", "2012-10"],
    ["journal", "2012-11"],
)


class Life:
    def __init__(self, folder, seed):
        self.input, self.home, self.rng = folder / "input", folder / "home", random.Random(seed)
        self.desk, self.files, self.written = RandomDesk(self.rng), Files(), {}
        self.run, self.locked, self.invoices = RUNS[0], set(), []
        self.days, self.closes = {}, {}  # the reference's latest runs
        self.looks = cycle(self.rng.sample(LOOKS, len(LOOKS)))
        self.desk.standing(self.files)

    def step(self, action):
        """Returns whether the action could be done."""
        if not (self.change_files(action) if action in FILE_ACTIONS else getattr(self, action)()):
            return False
        self.settle()
        self.check_latest_runs()
        self.check_cases_are_taken_once()
        return True

    def dated(self, day, run=None):
        return LAST_RECEIVED if (run or self.run) == "recalculated" else run_date(run or self.run, day)

    def expected(self, files, run, locked=()):
        inputs = files.inputs()
        days = {day: SettledDay(files.inputs(day), day, self.dated(day, run)) for day in {*inputs.days(), *self.days}}
        if not all(day.market.has_data for day in days.values()):
            raise Refused("a day has lost all its rows")
        days |= {day: self.days[day] for day in days if day in locked}
        for end in ENDS:
            for case, amount in cases_by(inputs, end, lambda day: self.dated(day, run)).items():
                taken_by([claim for day in days.values() for claim in day.claims if claim.case_id == case], amount)
        closes = {
            end: close(inputs, FIRST, end, lambda day: self.dated(day, run), days.values(), False) for end in ENDS
        }
        return days, closes | {end: self.closes[end] for end in ENDS if end in locked}

    def can_settle(self, files):
        """Only changes after which every run that is still to come can settle are made."""
        try:
            for run in RUNS[RUNS.index(self.run) :]:
                self.expected(files, run)
            self.expected(files, self.run, self.locked)
        except Refused:
            return False
        return True

    def change_files(self, action):
        """The home must ask just what the reference asks. Then the desk answers."""
        files, answer = self.files.copy(), self.rng.choice(["accept", "keep"])
        if not getattr(self.desk, action)(files):
            return False
        questions, answered = files.run(), files.copy()
        answered.answer(answered.run(), answer == "accept")
        if not (self.can_settle(files) and self.can_settle(answered)) or answered.run():
            return False
        if action == "switch_folder":
            self.input, self.written = self.input.with_name(f"input{self.files.step}"), {}
        before = self.amounts() if action in REMOVALS else None
        self.write(files.folder)
        self.look_around()
        if questions or before:
            self.check_questions(questions)
            assert before in (None, self.amounts()), "a removal changed a published amount"
        if questions:
            self.command("files", answer, "--reason", "as the seed has it")
        self.files = answered
        return True

    def write(self, folder):
        for name in self.written.keys() - folder.keys():
            (self.input / name).unlink()
        for name, file in folder.items() - self.written.items():
            (self.input / name).parent.mkdir(parents=True, exist_ok=True)
            with (gzip.open if name.endswith(".gz") else open)(self.input / name, "wt", newline="") as opened:
                writer = csv.DictWriter(opened, list(dict(cell for cells in file.cells for cell in cells)))
                writer.writeheader()
                writer.writerows(map(dict, file.cells))
        self.written = dict(folder)

    def look_around(self):
        """A command that only looks changes nothing, even while a file is missing."""
        if not (self.days and self.written):
            return
        folder, kept, amounts = dict(self.written), load(Home.open(self.home)), self.amounts()
        self.write(dict(self.rng.sample(sorted(folder.items()), len(folder) - 1)))
        look = [self.input if word == "INPUT" else word for word in next(self.looks)]
        done = CliRunner().invoke(app, [*map(str, look), "--home", str(self.home)])
        assert done.exit_code < 2 and isinstance(done.exception, CmscError | SystemExit | None), done.output
        self.write(folder)
        assert (load(Home.open(self.home)), self.amounts()) == (kept, amounts)

    def amounts(self):
        return [published(self.home, table) for table in TABLES]

    def check_questions(self, questions):
        outcome = self.settled(self.run, asked=bool(questions))
        ours = {(it.table, f"{day:%Y-%m}" if it.of_periods else day) for it in outcome.questions for day in it.days}
        exact = {(table, day) for table, day, _ in questions if table in STANDING}
        for table, delivery, keys in (question for question in questions if question[0] not in STANDING):
            exact |= {(table, delivery.day or month_of(table, delivery.rows[key][0])) for key in keys}
        assert (ours, outcome.ok) == (exact, not exact)
        assert not any(plan.published for plan in outcome.days if plan.day in {day for _, day in exact})

    def command(self, *arguments):
        done = CliRunner().invoke(app, [*map(str, arguments), "--home", str(self.home)], catch_exceptions=False)
        assert done.exit_code == 0, done.output

    def withdraw(self):
        files = self.files.copy()
        files.withdraw(name := self.rng.choice(sorted({it.file.name for it in files.deliveries if it.rows})))
        if done := not files.run() and self.can_settle(files):
            self.command("files", "withdraw", name, "--reason", "sent in error")
            self.files = files
        return done

    def revert(self):
        """A wrong file is settled, and its day goes back a version. The day's next run asks whether the file counts."""
        day, files, answer = DAYS[0], self.files.copy(), self.rng.choice(["accept", "keep"])
        name, owed = f"adjustments_{self.files.step}_wrong.csv", {"comment": f"wrong {self.files.step}"}
        files.folder[name] = file_of(name, "adjustments", [self.desk.rows("adjustments", day)[0] | owed])
        if self.locked or files.run():
            return False
        [version] = Home.open(self.home).catalog.select(DAY, self.run, day, day)
        right = self.days[day].tables["manual_lines"]
        self.files = files
        self.write(files.folder)
        self.settle()
        self.command("revert", day, "--run", self.run, "--to-version", version.number, "--reason", "a wrong file")
        self.command("lock", "--from", day, "--to", day, "--undo")
        assert [plan.day for plan in self.settled(self.run, asked=True).days if plan.faults] == [day]
        assert sum(row["amount"] for row in published(self.home, "manual_lines") if row["trading_date"] == day) == sum(
            row["amount"] for row in right
        )
        self.command("files", answer, name)
        if answer == "keep":
            files.withdraw(name)
        return True

    def lock(self):
        """Lock a day's run, or unlock it. A period's last day takes the period's close with it."""
        day = self.rng.choice(sorted(self.locked or self.days))
        self.command("lock", "--from", day, "--to", day, "--run", self.run, *["--undo"] * (day in self.locked))
        self.locked ^= {day}
        return True

    def next_run(self):
        self.run, self.locked = RUNS[RUNS.index(self.run) + 1], set()
        return True

    def earlier_run(self):
        """Whatever it finds, the latest runs stay as they are."""
        if self.run == RUNS[0]:
            return False
        self.settled(RUNS[RUNS.index(self.run) - 1])
        return True

    def invoice(self):
        home, period = Home.open(self.home), next(map(Period.of, ENDS[len(self.invoices) :]), None)
        try:
            name = issue_invoice(home, period)
        except CmscError:
            assert self.locked, "only a locked run can keep a close from following its days and cases"
            return False
        self.invoices += [name] if name else []
        invoiced = Counter()
        for line in (line for name in self.invoices for line in invoice_of(home, name).lines):
            invoiced[line.participant_id, line.for_period] += line.amount
        for row in (row for table in TABLES for row in self.rows(table)):
            if (month := f"{row['trading_date']:%Y-%m}") in self.invoices:
                invoiced[row["participant_id"], month] -= row["amount"]
        assert invoiced
        assert not any(invoiced.values())
        return True

    def settled(self, run, asked=False):
        as_of = LAST_RECEIVED if run == "recalculated" else None
        outcome = settle_directly(self.home, self.input, FIRST, ENDS[-1], run=run, as_of=as_of, partial=True)
        assert bool(outcome.faults) == asked or run != self.run, listed(outcome.faults)
        return outcome

    def settle(self):
        self.settled(self.run)
        self.days, self.closes = self.expected(self.files, self.run, self.locked)
        self.files.settle(self.days)

    def rows(self, table):
        of_closes = [row for rows in self.closes.values() for row in rows] if table == "manual_lines" else []
        return [row for day in self.days.values() for row in day.tables[table]] + of_closes

    def check_latest_runs(self):
        assert {version.run for version in Home.open(self.home).catalog.select(DAY)} == {self.run}
        assert self.rows("cmsc_lines")
        for table in TABLES:
            ours, exact = published(self.home, table), self.rows(table)
            columns = [column for column in (exact or ours or [{}])[0] if column != "comment"]
            ours, exact = (Counter(tuple(row[column] for column in columns) for row in side) for side in (ours, exact))
            assert (ours - exact, exact - ours) == ({}, {}), table

    def check_cases_are_taken_once(self):
        if self.locked.isdisjoint(ENDS):
            claims = [claim for day in self.days.values() for claim in day.claims]
            cases = cases_by(self.files.inputs(), ENDS[-1], self.dated)
            owed = sum(taken_by([c for c in claims if c.case_id == case], cases[case]).total() for case in cases)
            posted = [row["amount"] for row in published(self.home, "manual_lines") if row["kind"] == "posting"]
            assert sum(posted, Decimal(0)) == -decimal(owed, 2)


@pytest.mark.long
@pytest.mark.parametrize("seed", SEEDS)
def test_after_each_step_the_latest_runs_and_the_invoices_are_exact(tmp_path, seed):
    life, deck = Life(tmp_path, seed), []
    for run in RUNS:
        assert life.step("deliver" if run == RUNS[0] else "next_run")
        steps = 0
        while steps < STEPS_IN_A_RUN:
            # Actions are dealt from a deck, so that a short life has most kinds. One that cannot be done is lost.
            deck = deck or life.rng.sample(ACTIONS, len(ACTIONS))
            print(run, deck[-1], sorted(life.files.folder))  # shown if the life fails
            steps += bool(life.step(deck.pop()))
    while life.locked:
        life.step("lock")
    assert life.invoice()
