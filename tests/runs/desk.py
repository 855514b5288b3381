"""A generator that is paid $60 on 2012-10-15, and what a desk does to it. Its runs are dated 10-29 and 11-12."""

from datetime import date

from cmsc.runs.request import Request
from cmsc.store import Home
from cmsc.trace.outcome import restatements_of, warnings_of
from tests.billing.records import run
from tests.support import Market, csv_rows, settle_directly

OCTOBER, NOVEMBER = (date(2012, 10, 1), date(2012, 10, 31)), (date(2012, 11, 1), date(2012, 11, 30))


def paid_generator(folder):
    market = Market(folder)
    market.resource("G", "generator", mw=60)
    market.line("G", 120, 60, [(28, 60), (28, 120)])
    return market


def reading(market, mw, received=None):
    """G's output in hour 10. Each MW above 60 costs it a dollar. Without a date, the first reading is overwritten."""
    if received is None:
        market.tables["meters"] = [r for r in market.tables["meters"] if (r["meter_id"], r["hour"]) != ("M-G", 10)]
    market.add("meters", meter_id="M-G", hour=10, injected_kwh=mw * 1000, received=received)


def settle_range(market, first, last, **options):
    outcome = settle_directly(market.home, market.write(), first, last, **{"partial": True} | options)
    assert outcome.ok, outcome.faults
    return outcome


def told(market, outcome):
    """The warnings and restatements that `cmsc settle` prints."""
    request = Request(Home.open(market.home), run=outcome.run)
    return "\n".join([*warnings_of(request, outcome), *restatements_of(request, outcome)])


def rows_of(market, *command):
    return csv_rows(run(market.home, *command, "--format", "csv").stdout)


def invoiced(market, *invoice):
    """Issue an invoice, and give P's CMSC lines on it."""
    lines = rows_of(market, "invoice", *invoice, "--issue")
    return [(r["for_period"], r["amount"]) for r in lines if (r["participant_id"], r["charge_type"]) == ("P", "105")]
