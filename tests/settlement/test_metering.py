"""Totalization, estimates and conversion to the defined metering point."""

from datetime import date

import pytest

from cmsc.faults import listed
from tests.support import Market


def energy(market, resource, hour=1):
    return market.rows("delivered_energy", "injected_mwh", "withdrawn_mwh", resource_id=resource, hour=hour)


def five_minute_meter(market, name, without=()):
    """It reads 1000 kWh times the interval of the half day."""
    market.add("resources", resource_id=name, participant_id="P", kind="generator", zone="ONZN")
    market.add("totalization", point_id=name, meter_id=f"M-{name}")
    market.line(name, 0, 0, [], hour=24)
    for slot in set(range(288)) - set(without):
        market.add(
            "meters",
            meter_id=f"M-{name}",
            hour=slot // 12 + 1,
            interval=slot % 12 + 1,
            injected_kwh=1000 * (slot % 144),
        )


def test_coefficients_multiply_through_summary_meters_and_losses_count_against_both_channels(market):
    market.resource("G", "generator", mw=1200)
    market.line("G", 1200, 1200, [])
    market.add("resources", resource_id="NET", participant_id="P", kind="generator", zone="ONZN")
    market.add("totalization", point_id="NET", meter_id="SUM", loss_pct=1)
    market.add("totalization", point_id="SUM", meter_id="M-G", weight="0.5", mec="1.02")
    market.add("totalization", point_id="SUM", meter_id="M-TOWN")
    market.settle()
    # 100 MWh x 0.5 x 1.02 x 0.99 - 10 MWh x 1.01
    assert energy(market, "NET")[0] == ("40.390", "0.000")


def test_a_gap_of_twelve_intervals_is_filled_on_a_straight_line_and_marked(market):
    five_minute_meter(market, "G", without=range(12, 24))
    market.settle()
    filled = market.rows("delivered_energy", "injected_mwh", resource_id="G", estimated=True)
    assert filled == [f"{slot}.000" for slot in range(12, 24)]


@pytest.mark.parametrize(
    ("gap", "span"),
    [
        (range(12, 25), "from hour 2 interval 1 to hour 3 interval 1"),
        ([0], "from hour 1 interval 1 to hour 1 interval 1"),
        ([287], "from hour 24 interval 12 to hour 24 interval 12"),
    ],
)
def test_a_longer_gap_or_one_at_the_days_edge_refuses_the_day(market, gap, span):
    five_minute_meter(market, "G", without=gap)
    assert (
        f"totalization.csv, line 3, column meter_id: meter M-G has no reading on 2012-10-15 {span}" in market.faults()
    )


def test_with_gaps_allowed_the_resource_has_no_quantity_and_the_gap_is_listed(market):
    five_minute_meter(market, "G", without=range(24))
    market.add("totalization", point_id="G", meter_id="M-TOWN")
    [day] = [plan for plan in market.settle(allow_gaps=True).days if plan.issued]
    assert len(market.rows("delivered_energy", "hour", resource_id="G")) == 264
    assert market.rows("gaps", "meter_id", "from_hour", "to_hour", "estimated") == [("M-G", "1", "2", "False")]
    assert "meter M-G has no reading" in listed(day.issued.warnings)[0]


def test_a_reading_that_a_line_needs_is_never_optional(market):
    five_minute_meter(market, "G", without=range(24))
    market.line("G", 100, 50, [(20, 100)], hour=1)
    assert "it has no meter reading then" in market.faults(allow_gaps=True)


def test_the_studys_own_examples_come_out_as_printed(tmp_path):
    """The 2003 study, 5.5.3, at a loss of 1 %. Each MW is worth a dollar here."""
    market = Market(tmp_path, "2003-09-02")
    examples = {"ON": (100, 200, 52), "OFF": (200, 100, 28), "OFF150": (200, 150, 28)}
    for name, (scheduled, dispatched, offer) in examples.items():
        for resource in (f"{name}-issued", f"{name}-converted"):
            market.resource(resource, "generator", mw=dispatched * 99 / 100)
            market.line(resource, scheduled, dispatched, [(offer, 250)])
        market.add("dmp_factors", resource_id=f"{name}-converted", method="loss")
    market.settle()
    assert dict(market.rows("cmsc_lines", "resource_id", "amount")) == {
        **{"ON-issued": "98.00", "ON-converted": "99.00"},
        **{"OFF-issued": "100.00", "OFF-converted": "99.00"},
        **{"OFF150-issued": "50.00", "OFF150-converted": "49.50"},
    }


@pytest.mark.parametrize(
    ("day", "converted"),
    [
        ("2003-08-01", ["100.000"] * 5),
        ("2003-08-02", ["100.250", "98.000", "100.000", "100.000", "102.000"]),
    ],
)
def test_conversion_starts_when_the_exemption_ends_and_spares_reserve_and_interties(tmp_path, day, converted):
    market = Market(tmp_path, day)
    factors = {"C": ("generator", "correlation", "1.0025"), "G": ("generator", "loss", 2)}
    factors |= {"I": ("import", "loss", 2), "L": ("load", "loss", 2)}
    for name, (kind, method, value) in factors.items():
        market.resource(name, kind, mw=50)
        market.add("dmp_factors", resource_id=name, method=method, value=value)
        market.line(name, 100, 50, [(20, 100)])
    market.line("G", 100, 50, [(1, 100)], product="10S")
    market.add("prices", hour=10, zone="ONZN", product="10S", price=5)
    market.settle()
    assert market.rows("cmsc_lines", "market_mw") == converted


def test_doubtful_input_that_is_let_through_has_a_warning_for_each_doubt(market):
    market.resource("G", "generator", mw="0.05")
    market.add("dmp_factors", resource_id="G", method="correlation", value=1, valid_from=date(2011, 10, 14))
    market.line("G", 100, 50, [(20, 80)])
    market.add("meters", meter_id="SPARE", hour=1, injected_kwh=1)
    day = market.settle(allow=["far-readings", "beyond-curve"]).days[14]
    warnings = "\n".join(listed(day.issued.warnings))
    for doubt in ("not MWh or Wh", "annual review", "beyond its last offered MW", "SPARE has readings but no"):
        assert doubt in warnings
