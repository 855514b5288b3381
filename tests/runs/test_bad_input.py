"""Each fault names its place, its cause and its remedy, and the other days still settle."""

from datetime import date

import pytest

from cmsc.faults import CmscError, listed
from cmsc.ingest.tables import TABLES
from tests.support import Market, cmsc, settle_directly

NEXT_DAY = "2012-10-16"


@pytest.fixture
def two_days(market):
    """Both days have a line for G. Faults are then added to the second."""
    market.resource("G", "generator", mw=60)
    market.line("G", 120, 60, [(28, 120)])
    for table in ("meters", "prices", "schedules", "offers"):
        market.tables[table] += [row | {"trading_date": NEXT_DAY} for row in market.tables[table]]
    return market


def row_of(table, **changes):
    """Adds a copy of the table's last row, changed."""
    return lambda market: market.tables[table].append(market.tables[table][-1] | changes)


def copied(table, **changes):
    """Adds a copy of the day's last row of the table, or of its last standing row, valid on that day alone."""

    def spoil(market, day):
        if TABLES[table].span == "day":
            row = [row for row in market.tables[table] if row["trading_date"] == day][-1]
        else:
            row = market.tables[table][-1] | {"valid_from": day, "valid_to": day}
        market.tables[table].append(row | changes)

    return spoil


def without(table):
    def spoil(market, day):
        market.tables[table] = [row for row in market.tables[table] if row["trading_date"] != day]

    return spoil


def event(*events):
    return lambda market, day: [market.event("G", kind, trading_date=day, **more) for kind, more in events]


# Each spoils a day of its own. A table's name in braces is the line of its last row.
# Rows are removed first, so that no line moves later.
DAY_FAULTS = [
    (without("prices"), "schedules.csv, line 3, column dispatch_mw: the energy schedules of G differ on 2012-10-02 "),
    (without("offers"), "hour 10 interval 1, but it has no offer or bid for that hour. Add the curve"),
    (without("meters"), "hour 10 interval 1, but it has no meter reading then"),
    (copied("schedules", hour=25), "schedules.csv, line {schedules}, column hour"),
    (copied("prices", zone="MISI", price="forty"), "prices.csv, line {prices}, column price"),
    (copied("schedules", resource_id="g"), "line {schedules}, column resource_id: unknown resource g. Did you mean G?"),
    (copied("offers", price=27, quantity_mw=130), "offers.csv, line {offers}, column price: the curve is out of order"),
    (copied("offers", price=29), "line {offers}, column price: two rows of one curve conflict"),
    (copied("offers", void="true"), "line {offers}, column void: this row conflicts with offers.csv, line 10"),
    (copied("schedules", market_mw=1), "{schedules}, column market_mw: this row conflicts with schedules.csv, line 12"),
    (copied("meters", interval=3), "line {meters}, column injected_kwh: this row conflicts with meters.csv, line 529"),
    (copied("totalization", point_id="M-G", meter_id="G"), "line 4, column meter_id: totalization has a cycle"),
    (copied("resources"), "line 4, column valid_from: resource G is valid on the same days"),
    (event(("own_limitation", {})), "events.csv, line 2, column kind: the event own_limitation (3.5.1A) is for load"),
    (event(("related_fuel", {})), "line 3, column price: the related_fuel event (3.5.6D) of G needs price"),
    (event(("next_day_mlp", {})), "needs mlp_mw, which is blank. Give its minimum loading point"),
    (event(("replacement_energy", {"original_resource_id": "TOWN"})), "3.5.9 needs the energy offer of TOWN"),
    (event(("related_fuel", {"price": 1}), ("related_fuel", {"price": 2, "from_hour": 5})), "line 7, column from_h"),
]


@pytest.fixture(scope="module")
def spoilt(tmp_path_factory):
    """A month whose first day is sound, and for each fault the message expected and those given for its day."""
    market = Market(tmp_path_factory.mktemp("spoilt"), "2012-10-01")
    market.resource("G", "generator", mw=60)
    market.line("G", 120, 60, [(28, 120)])
    days = [date(2012, 10, 2 + number) for number in range(len(DAY_FAULTS))]
    for table in ("meters", "prices", "schedules", "offers"):
        market.tables[table] += [row | {"trading_date": day} for day in days for row in market.tables[table]]
    expected = []
    for day, (spoil, message) in zip(days, DAY_FAULTS, strict=True):
        spoil(market, day)
        expected.append(message.format(**{table: len(rows) + 1 for table, rows in market.tables.items()}))
    told = {plan.day: "\n".join(listed(plan.faults)) for plan in market.settle(ok=False).days}
    return market, [(message, told[day]) for message, day in zip(expected, days, strict=True)]


@pytest.mark.parametrize("number", range(len(DAY_FAULTS)), ids=[message[-40:] for _, message in DAY_FAULTS])
def test_a_fault_refuses_its_own_day(spoilt, number):
    expected, told = spoilt[1][number]
    assert expected in told


def test_the_sound_day_settles_beside_the_refused_ones_and_their_period_stays_open(spoilt):
    market, _ = spoilt
    assert market.rows("cmsc_lines", "trading_date", "amount") == [("2012-10-01", "60.00")]
    assert set(market.rows("delivered_energy", "trading_date")) == {"2012-10-01"}
    assert market.rows("manual_lines", "amount") == []


def test_a_files_first_twenty_faults_are_told_and_the_rest_counted(market):
    for number in range(25):
        market.line(f"NOBODY-{number}", 1, 1, [])
    faults = market.faults().splitlines()
    assert (len(faults), faults[-1]) == (21, "schedules.csv: and 5 more, 25 faults in all.")


@pytest.mark.parametrize(("registered", "given"), [("000123", "123"), ("23128200000001", "2,31282E+13")])
def test_an_id_that_a_spreadsheet_changed_is_refused_with_the_one_that_was_meant(market, registered, given):
    market.resource(registered, "import")
    market.line(given, 1, 1, [])
    assert f"Did you mean {registered}?" in market.faults()


@pytest.mark.parametrize(("levels", "width", "limit"), [(101, 1, "over 100 links"), (30, 2, "over 200,000 paths")])
def test_totalization_past_its_limits_is_refused_before_a_path_is_listed(market, levels, width, limit):
    above = ["TOWN"]
    for level in range(levels):
        below = [f"S{level}-{n}" for n in range(width)]
        market.tables["totalization"] += [{"point_id": point, "meter_id": meter} for point in above for meter in below]
        above = below
    assert limit in market.faults()


def test_a_bad_row_that_the_run_cannot_see_yet_refuses_only_the_later_run(two_days):
    row_of("schedules", market_mw="many", received="2012-11-05")(two_days)
    assert "It did not affect this run" in two_days.settle().warnings[0]
    assert "column market_mw" in two_days.faults(run="final")


def test_bad_telemetry_never_blocks_a_settlement(two_days):
    two_days.add("telemetry", resource_id="G", hour=1, mw="lots")
    assert "telemetry.csv, line 2" in two_days.settle().warnings[0]


def test_a_day_before_the_market_opened_is_an_error(market):
    market.add("meters", meter_id="M-TOWN", trading_date="2002-04-30", hour=1, injected_kwh=1)
    [fault] = settle_directly(market.home, market.write()).faults
    assert fault.cause == "2002-04-30 is before the market opened on 2002-05-01"


def test_a_folder_without_data_is_an_error(tmp_path):
    (tmp_path / "input").mkdir()
    with pytest.raises(CmscError, match="has no schedules or readings"):
        settle_directly(tmp_path / "home", tmp_path / "input")


def test_check_lists_faults_whatever_their_date_and_what_each_day_lacks_and_stores_nothing(two_days):
    row_of("schedules", resource_id="NOBODY", received="2030-01-01")(two_days)
    two_days.tables["offers"].pop(0)
    report = cmsc("check", two_days.write(), "--home", two_days.home, status=1).stdout.splitlines()
    assert report[0].startswith("schedules.csv, line 4, column resource_id: unknown resource NOBODY")
    assert report[1] == "2012-10-15 still lacks:"
    assert "no offer or bid" in report[2]
    assert not two_days.home.exists()


def test_check_finds_a_curve_out_of_order_that_only_an_earlier_run_would_see(two_days):
    row_of("offers", price=27, quantity_mw=130)(two_days)
    row_of("offers", received="2012-11-05")(two_days)
    assert (
        "offers.csv, line 4, column price: the curve is out of order"
        in cmsc("check", two_days.write(), status=1).stdout
    )


def test_check_shows_one_table_as_it_was_understood_and_needs_no_other(tmp_path):
    rows = (
        "Zone;Trade Date;HE;Interval;Product;Price\nonzn;02-OCT-2012;1;;Energy;(1,50)\nONZN;01-OCT-2012;9;2;10s;3,25\n"
    )
    (tmp_path / "prices.csv").write_text(rows)
    (tmp_path / "meters.csv").write_text("nonsense")
    assert cmsc("check", tmp_path, "--show", "prices").stdout.splitlines() == [
        "trading_date,hour,interval,zone,product,price",
        "2012-10-01,9,2,ONZN,10S,3.25",
        "2012-10-02,1,,ONZN,energy,-1.50",
    ]
    (tmp_path / "prices.csv").write_text(rows + "ONZN;02-OCT-2012;1;4;energy;7,00\n")
    assert "line 4, column price: this row conflicts" in cmsc("check", tmp_path, "--show", "prices", status=1).stderr
