from decimal import Decimal

import duckdb
import pytest

from cmsc.faults import CmscError
from tests.billing.records import run
from tests.reports.studies import answer, folder_of
from tests.support import Market, csv_rows, settle_directly

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    """Each generator delivers 120 MW. Its telemetry covers half of the day."""
    market = Market(tmp_path_factory.mktemp("factors"))
    for name, mw in {"OLD": 121, "DRIFTED": 125, "SOUND": 121, "DEAD": 0, "DARK": None}.items():
        market.resource(name, "generator", mw=120)
        for hour in range(1, 13):
            market.add("telemetry", resource_id=name, hour=hour, mw=mw)
    market.add("dmp_factors", resource_id="OLD", method="correlation", value="0.99", valid_from="2011-10-14")
    market.add("dmp_factors", resource_id="SOUND", method="correlation", value="0.99", valid_from="2011-10-15")
    market.add("dmp_factors", resource_id="DRIFTED", method="loss", received="2012-10-20")
    market.add("schedules", resource_id="OLD", hour=1, product="energy", market_mw=120, dispatch_mw=120)
    assert settle_directly(market.home, market.write()).ok
    return market


def test_less_than_a_year_is_refused(settled):
    with pytest.raises(CmscError, match=r"OLD \(1 of 365 days\).*--min-days"):
        run(settled.home, "factors", "derive")


def test_a_derived_file_replaces_the_old_factors_from_its_first_day(settled, tmp_path):
    market = Market(tmp_path)
    market.tables = settled.tables
    out = market.write() / "dmp_factors_new.csv"
    done = run(settled.home, "factors", "derive", "--min-days", 1, "--valid-from", "2012-10-15", "--out", out)
    assert "No factor for DARK: no interval has both" in done.stderr
    assert "No factor for DEAD: the telemetry adds up to zero" in done.stderr
    derived = {row["resource_id"]: (row["value"], row["coverage_pct"]) for row in csv_rows(out.read_text())}
    assert derived == {"DRIFTED": ("0.960000", "50.00"), "OLD": ("0.991736", "50.00"), "SOUND": ("0.991736", "50.00")}

    outcome = settle_directly(market.home, market.input)
    assert outcome.ok
    assert not outcome.warnings
    rows, _ = answer(market.home, "factors", "review", "--all")
    assert {(row["drift_pct"], row["finding"]) for row in rows} == {("0.000", "")}


def test_review_lists_factors_that_are_due_or_have_drifted(settled):
    rows, _ = answer(settled.home, "factors", "review")
    assert [(row["resource_id"], row["finding"], row["drift_pct"]) for row in rows] == [
        ("DRIFTED", "drifted", "-3.030"),
        ("OLD", "due", "0.175"),
    ]


@pytest.mark.parametrize(("name", "message"), [("DARK", "no interval has both"), ("SOUN", "Did you mean SOUND")])
def test_a_named_resource_without_a_factor_is_an_error(settled, name, message):
    with pytest.raises(CmscError, match=message):
        run(settled.home, "factors", "derive", "OLD", name, "--min-days", 1)


@pytest.mark.long
def test_a_noisy_synthetic_year_gives_back_its_known_losses(tmp_path):
    folder = folder_of(
        tmp_path / "input",
        resources="resource_id,participant_id,kind,zone\nA,P,generator,ONZN\nB,P,generator,ONZN\nC,Q,load,ONZN\n",
        totalization="point_id,meter_id\nA,M-A\nB,M-B\nC,M-C\n",
    )
    # True output wanders from 100 to 300 MW. Telemetry is off by up to 2 % either way, and one hour in 20 is missing.
    duckdb.connect().execute(
        f"""create table truth as
        select *, date '2013-01-01' + (n // 24)::int as trading_date, n % 24 + 1 as hour, null as "interval",
            100 + hash(n, resource_id) % 201 as true_mw, (hash(resource_id, n, 1) % 4001)::int - 2000 as noise
        from range(365 * 24) as hours (n), (values ('A', 0.995), ('B', 1.003), ('C', 1.012)) as known (resource_id, f);
        copy (select 'M-' || resource_id as meter_id, trading_date, hour, "interval",
                if(resource_id = 'C', 0, true_mw * f * 1000) as injected_kwh,
                if(resource_id = 'C', true_mw * f * 1000, 0) as withdrawn_kwh from truth) to '{folder}/meters.csv';
        copy (select resource_id, trading_date, hour, "interval", round(true_mw * (1 + noise * 0.00001), 3) as mw
            from truth where n % 20 != 0) to '{folder}/telemetry.csv';
        copy (select resource_id, trading_date, hour, "interval", 'energy' as product,
                true_mw as market_mw, true_mw as dispatch_mw from truth) to '{folder}/schedules.csv'"""
    )
    assert settle_directly(tmp_path / "home", folder).ok
    rows, _ = answer(tmp_path / "home", "factors", "derive")
    for row, known in zip(rows, ("0.995", "1.003", "1.012"), strict=True):
        assert abs(Decimal(row["value"]) - Decimal(known)) < Decimal("0.0005")  # four standard errors
        assert (row["days"], row["coverage_pct"], row["valid_from"]) == (365, "95.00", "2014-01-01")
        assert Decimal("0.15") < Decimal(row["spread_pct"]) < Decimal("0.25")
