from datetime import date
from decimal import Decimal

import pytest

from cmsc.faults import CmscError
from cmsc.rulebook import Calendar, Rulebook
from tests.support import cmsc, csv_rows

BOOK = Rulebook.load()
D = date.fromisoformat


@pytest.mark.parametrize(("day", "statement"), [("2015-12-11", "2015-12-29"), ("2015-12-31", "2016-01-15")])
def test_preliminary_dates_are_those_that_the_operator_published(day, statement):
    assert Calendar(BOOK).run_date("preliminary", D(day), date.max) == D(statement)


@pytest.mark.parametrize(
    ("year", "days_off"),
    [
        (2007, "01-01 04-06 05-21 07-02 08-06 09-03 10-08 12-25 12-26"),
        (2010, "01-01 02-15 04-02 05-24 07-01 08-02 09-06 10-11 12-27 12-28"),
        (2011, "01-03 02-21 04-22 05-23 07-01 08-01 09-05 10-10 12-26 12-27"),
    ],
)
def test_holidays_on_a_weekend_move_to_the_next_free_weekday(year, days_off):
    days = (date.fromordinal(n) for n in range(date(year, 1, 1).toordinal(), date(year + 1, 1, 1).toordinal()))
    off = [f"{day:%m-%d}" for day in days if day.weekday() < 5 and not Calendar(BOOK).is_business_day(day)]
    assert off == days_off.split()


def test_a_dated_override_leaves_earlier_days_and_other_entries_alone():
    book = BOOK.overridden("price_limit_load.from.2012-01-01 = -60.5")
    limits = [book.value("price_limit_load", D(day)) for day in ("2010-12-02", "2011-12-31", "2012-01-01")]
    assert limits == [None, -50, Decimal("-60.5")]
    assert book.digest(D("2011-12-31")) == BOOK.digest(D("2011-12-31"))
    assert book.digest(D("2012-01-01")) != BOOK.digest(D("2012-01-01"))


def test_a_stored_rulebook_reads_back_the_same():
    book = BOOK.overridden('holidays = ["Christmas", 2012-10-16]\nflat_loss_pct = 0.5\nlinked_wheel = false')
    assert BOOK.overridden(book.to_toml()).on(D("2012-10-01")) == book.on(D("2012-10-01"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "\nprice_limit_lod = -60",
            "line 2: the rulebook has no entry price_limit_lod. Did you mean price_limit_load?",
        ),
        ('safety_or_law = "withhold"', 'one of "recover", "off"'),
        ("price_limit_load = -50.001", "at most 2 decimals"),
        ("final_lag_days = true", "a whole number"),
        ("tax_rate = nan", "a number"),
        ('holidays = ["Xmas"]', '"Xmas" is neither an ISO date nor'),
        ("tax_rate.since.2012-01-01 = 0.1", "tax_rate.from.2012-10-01 = VALUE"),
        ("tax_rate: 0.1", "line 1"),
    ],
)
def test_a_wrong_override_is_an_error(text, message):
    with pytest.raises(CmscError) as error:
        BOOK.overridden(text)
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("day", "digest"),
    [
        ("2004-08-15", "a71b7745a00f76ee"),
        ("2010-09-15", "c5ec1e3ce7ad255c"),
        ("2012-10-15", "ef94aa06e444b9d6"),
        ("2019-05-15", "a15c7742546a0242"),
    ],
)
def test_no_entry_added_since_the_first_release_outdates_its_versions(day, digest):
    assert BOOK.digest(D(day)).startswith(digest)


def test_the_rules_command_prints_what_is_in_force_and_marks_the_unconfirmed():
    rows = {row["entry"]: row for row in csv_rows(cmsc("rules", "2010-12-03", "--format", "csv").stdout)}
    assert (rows["price_limit_load"]["value"], rows["predispatch_cut_scope"]["value"]) == ("-50", "off")
    assert rows["price_limit_load"]["note"].startswith("unconfirmed")
    assert rows["price_limit_generator"]["note"] == ""
