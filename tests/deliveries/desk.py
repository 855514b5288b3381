"""A synthetic market of two days, as files that a test can revise, move and take away.

The price is $40 and G offers at $10, so each MW that G is constrained off for an interval pays $2.50.
On each day it is off by 12 MW in intervals 1 and 2 of hour 10, which pays $60.00.
"""

import gzip
import shutil
from datetime import date

from cmsc.deliveries import answers
from cmsc.deliveries.files import list_files
from cmsc.deliveries.records import Answer
from cmsc.faults import listed
from cmsc.runs.questions import last_folder
from cmsc.runs.request import Request
from cmsc.store import DAY, Home
from cmsc.store.audit import Signature
from cmsc.store.reverting import revert
from tests.support import published, settle_directly

FIRST, SECOND = date(2012, 10, 15), date(2012, 10, 16)
OCTOBER = (date(2012, 10, 1), date(2012, 10, 31))
LATE = date(2012, 11, 5)  # after both days' preliminary runs, and before their final runs
HEADERS = {
    "resources": "resource_id,participant_id,kind,zone,name",
    "totalization": "point_id,meter_id",
    "dmp_factors": "resource_id,method,value",
    "prices": "trading_date,hour,interval,zone,product,price",
    "schedules": "resource_id,trading_date,hour,interval,product,market_mw,dispatch_mw",
    "offers": "resource_id,trading_date,hour,product,price,quantity_mw",
    "meters": "meter_id,trading_date,hour,interval,injected_kwh,withdrawn_kwh",
    "telemetry": "resource_id,trading_date,hour,interval,mw",
    "events": "resource_id,trading_date,from_hour,to_hour,kind,case_id",
    "adjustments": "trading_date,participant_id,charge_type,amount,comment",
    "period_amounts": "billing_period,section,amount",
    "cases": "case_id,notice_received,determined_on",
}
DAILY = ("prices", "schedules", "offers", "meters")


def schedule(interval, market_mw, day=FIRST):
    return f"G,{day},10,{interval},energy,{market_mw},100"


def rows_of(table, *days):
    def own(day):
        return {
            "prices": [f"{day},{hour},,ONZN,energy,40" for hour in range(1, 25)],
            "schedules": [schedule(1, 112, day), schedule(2, 112, day)],
            "offers": [f"G,{day},10,energy,10,200"],
            "meters": [f"MG,{day},{hour},,100000,0" for hour in range(1, 25)]
            + [f"MT,{day},{hour},,0,120000" for hour in range(1, 25)],
        }[table]

    return [row for day in days for row in own(day)]


class Desk:
    def __init__(self, folder):
        self.input, self.home = folder / "home" / "input", folder / "home"

    def deliver_all(self):
        self.put("resources.csv", "G,P,generator,ONZN,Gas", "TOWN,T,non_dispatchable,ONZN,Town")
        self.put("totalization.csv", "G,MG", "TOWN,MT")
        for table in DAILY:
            self.put(f"{table}.csv", *rows_of(table, FIRST, SECOND))
        return self

    def copy_to(self, folder):
        return Desk(shutil.copytree(self.home.parent, folder))

    def put(self, name, *rows, received=None, header=None):
        header = header or next(header for table, header in HEADERS.items() if name.startswith(table))
        lines = [f"{header},received", *(f"{row},{received}" for row in rows)] if received else [header, *rows]
        (self.input / name).parent.mkdir(parents=True, exist_ok=True)
        (self.input / name).write_text("\n".join(lines) + "\n")

    def take(self, *names):
        for name in names:
            (self.input / name).unlink()

    def archive_all(self):
        self.take(*(f"{table}.csv" for table in DAILY))

    def settle(self, run="preliminary", first=None, last=None, ok=True, **options):
        outcome = settle_directly(self.home, self.input, first, last, run=run, **options)
        assert outcome.ok == ok, listed(outcome.faults)
        return outcome

    def read(self):
        return Request.of(Home.open(self.home), input=self.input).read_input()

    def pack(self, name):
        (self.input / f"{name}.gz").write_bytes(gzip.compress((self.input / name).read_bytes()))
        self.take(name)

    def questions(self):
        return [str(question) for question in self.read().questions]

    def asks(self, *names, run="preliminary", **options):
        """A run is refused with questions about just these files, and its days get no new version."""
        outcome, questions = self.settle(run, ok=False, **options), self.read().questions
        assert sorted(name for question in questions for name in question.files) == sorted(names)
        assert {question.fault for question in questions} == set(outcome.faults)
        assert not any(plan.published and plan.asked(self.read()) for plan in outcome.days)
        return "\n".join(map(str, questions))

    def answer(self, answer, *names):
        home = Home.open(self.home)
        return answers.answer(home, last_folder(home), Answer(answer), names, Signature.here("as agreed"))

    def withdraw(self, name, first=None, last=None):
        home = Home.open(self.home)
        return sorted(answers.withdraw(home, last_folder(home), name, first, last, Signature.here("in error")).days)

    def revert(self, number=1, kind=DAY, day=FIRST):
        revert(Home.open(self.home), kind, day, "preliminary", number, Signature.here("a wrong file"))

    def states(self):
        home = Home.open(self.home)
        return [(line.name, line.state) for line in list_files(home, last_folder(home))[0]]

    def owners(self, day=FIRST):
        return {row["participant_id"] for row in published(self.home, "cmsc_lines") if row["trading_date"] == day}

    def period_lines(self):
        return sorted((row["kind"], str(row["amount"])) for row in published(self.home, "manual_lines"))

    def total(self, table="cmsc_lines", run=None, day=FIRST):
        return str(sum(row["amount"] for row in published(self.home, table, run) if row["trading_date"] == day))

    def versions(self):
        return len(Home.open(self.home).catalog.history(DAY))
