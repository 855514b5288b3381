"""Reading statements back as a participant would, by splitting on `|`; and a market that is corrected twice."""

import shutil
from collections import defaultdict
from datetime import date, datetime
from decimal import Decimal
from functools import cache

from typer.testing import CliRunner

from cmsc.billing.single import statement_of
from cmsc.billing.statement_days import statement_day_of
from cmsc.cli import app
from cmsc.rulebook import RUNS
from cmsc.store import Home
from tests.support import Market

DAY, LAST_DAY = date(2012, 10, 15), date(2012, 10, 31)
AFTER_PRELIMINARY, AFTER_FINAL = "2012-11-05", "2013-01-15"


def run(home, *arguments):
    """A command, in this process."""
    return CliRunner().invoke(app, [*map(str, arguments), "--home", str(home)], catch_exceptions=False)


def statement(home, participant, day=DAY, run=None):
    opened = Home.open(home)
    return statement_of(opened, participant, statement_day_of(opened, day, run)).decode()


def lines(text, *types):
    """The DP and MP records, each as a dict by field number."""
    records = (dict(enumerate(record.split("|"), 1)) for record in text.splitlines())
    return [fields for fields in records if fields[1] in ("DP", "MP") and (not types or fields[9] in types)]


def picked(text, *numbers):
    return [tuple(fields[number] for number in numbers) for fields in lines(text)]


def summed(amounts):
    totals = defaultdict(Decimal)
    for key, amount in amounts:
        totals[key] += Decimal(amount)
    return {key: total for key, total in totals.items() if total}


def by_line(text, *types):
    return summed(
        ((f[1], int(f[2]), datetime.strptime(f[3], "%d-%b-%Y").date(), int(f[4]), int(f[5]), f[8]), f[6])
        for f in lines(text, *types)
    )


def corrected_market(folder):
    """P's generator has credits of 100.00 in intervals 1 to 3. By the final run the second has halved, the third
    has gone and a fourth has come; by the recalculation the first is 30.00. P is paid 70.00 at month's end."""
    market = Market(folder)
    market.resource("GEN", "generator", mw=0)
    market.resource("IMP", "import", zone="NYSI", tie_point_id="TIE-1")
    market.add("resources", resource_id="IDLE", participant_id="QUIET", kind="import", zone="NYSI")
    market.line("GEN", 60, 0, [(20, 100)])
    market.line("GEN", 60, 0, [], interval=2)
    market.line("GEN", 60, 0, [], interval=3)
    market.line("GEN", 30, 0, [], interval=2, received=AFTER_PRELIMINARY)
    market.line("GEN", 0, 0, [], interval=3, received=AFTER_PRELIMINARY)
    market.line("GEN", 6, 0, [], interval=4, received=AFTER_PRELIMINARY)
    market.line("GEN", 18, 0, [], received=AFTER_FINAL)
    market.line("GEN", 12, 0, [(-10, 100)], hour=12)
    market.line("IMP", 24, 0, [(10, 100)], hour=13, reason_code="TLRe")
    market.line("IMP", 24, 0, [(10, 100)], hour=11, predispatch_mw=24)
    market.add("period_amounts", billing_period="2012-10", section="4.8.1.1", amount=70, participant_id="P")
    return market


@cache
def corrected_homes(temporary):
    """The corrected market's home after each run, made once for all tests. Do not change them."""
    folder = temporary / "corrected"
    folder.mkdir()
    market = corrected_market(folder)
    for kind in RUNS:
        market.settle(run=kind)
        shutil.copytree(market.home, folder / kind)
    return {kind: folder / kind for kind in RUNS}
