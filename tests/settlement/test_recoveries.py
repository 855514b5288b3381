"""3.5.7 and the recoveries. The price is $40, and each MW of a step earns (40 - its price) / 12."""

from datetime import date

import pytest

from cmsc.faults import listed
from tests.support import Market


def constrained_on(market, name="G", curve=((100, 120),), **resource):
    """From 0 to 120 MW. On the default curve it is paid $600."""
    market.resource(name, "generator", mw=120, **{"mlp_mw": 48} | resource)
    market.line(name, 0, 120, curve)


def postings(market):
    return market.rows("manual_lines", "billing_period", "resource_id", "section", "amount", kind="posting")


def determined(market, case_id="C", **steps):
    steps = {"notice_received": date(2012, 10, 16), "determined_on": date(2012, 10, 24)} | steps
    market.add("cases", case_id=case_id, **steps)


@pytest.mark.parametrize(
    ("day", "posted"),
    [
        ("2003-06-25", []),
        ("2003-06-26", [("2003-07", "ONE-MW", "3.5.7", "-100.00")]),
        ("2004-08-31", [("2004-09", "ONE-MW", "3.5.7", "-100.00")]),
        ("2004-09-01", []),
    ],
)
def test_negative_offers_constrained_off_by_a_megawatt_are_adjusted_a_period_later(tmp_path, day, posted):
    market = Market(tmp_path, day)
    for name, scheduled, dispatched in (("ONE-MW", 61, 60), ("LESS", "60.999", 60), ("ON", 50, 60)):
        market.resource(name, "generator", mw=60)
        market.line(name, scheduled, dispatched, [(-1200, 120)])
    market.settle(months=2)
    assert postings(market) == posted


def test_a_load_held_down_by_its_own_equipment_gives_everything_back(market):
    for name, scheduled, bid in (("DOWN", 120, 100), ("UP", 0, 10)):
        market.resource(name, "load", mw=60)
        market.line(name, scheduled, 60, [(bid, 120)])
        market.event(name, "own_limitation")
    market.settle()
    assert market.rows("cmsc_lines", "amount") == ["300.00", "150.00"]
    assert postings(market) == [("2012-10", "DOWN", "3.5.1A", "-300.00")]


@pytest.mark.parametrize(
    ("event", "price", "section", "taken", "item"),
    [
        ("mlp_offer_raised", 70, "3.5.6B", "120.00", "4.8.2.5"),  # 48 MW at $70, not $100
        ("safety_or_law", None, "3.5.6C", "600.00", "4.8.2.5"),
        ("related_fuel", 70, "3.5.6D", "300.00", "4.8.2.5"),  # 120 MW at $70
        ("next_day_mlp", None, "3.5.7A", "240.00", "4.8.2.6"),  # the credit for 48 MW
    ],
)
def test_a_generators_event_takes_its_part_and_its_item_pays_that_out(market, event, price, section, taken, item):
    constrained_on(market)
    market.event("G", event, price=price, case_id="C")
    determined(market)
    market.settle()
    assert market.rows("manual_lines", "participant_id", "section", "amount") == [
        ("P", section, f"-{taken}"),
        ("T", item, taken),
    ]


def test_replacement_energy_keeps_what_the_original_offer_converted_by_its_own_factor_would_earn(market):
    constrained_on(market, curve=[(100, 240)])
    market.add("dmp_factors", resource_id="G", method="correlation", value="0.5")
    market.resource("ORIGINAL", "generator")
    market.line("ORIGINAL", 0, 0, [(52, 48), (64, 240)])
    market.event("G", "replacement_energy", original_resource_id="ORIGINAL")
    market.settle()
    # 60 MW are paid $300; 24 MW at $52 and 36 MW at $64 would have been paid $96.
    assert postings(market) == [("2012-10", "G", "3.5.9", "-204.00")]


@pytest.mark.parametrize(
    ("day", "recovered", "withheld"),
    [
        ("2012-09-30", "", ""),
        ("2012-10-01", "MANITOBA", ""),
        ("2015-09-17", "MANITOBA", ""),
        ("2015-09-18", "EXPORT MANITOBA NEW-YORK", ""),
        ("2015-12-10", "EXPORT MANITOBA NEW-YORK", ""),
        ("2015-12-11", "", "EXPORT MANITOBA NEW-YORK"),
    ],
)
def test_what_predispatch_had_already_cut_is_taken_as_each_amendment_says(tmp_path, day, recovered, withheld):
    market = Market(tmp_path, day)
    for name, kind, zone in (
        ("MANITOBA", "import", "MBSI"),
        ("NEW-YORK", "import", "NYSI"),
        ("EXPORT", "export", "MBSI"),
    ):
        market.resource(name, kind, zone=zone)
        market.line(name, 100, 0, [(28 if kind == "import" else 52, 100)], predispatch_mw=70)
    market.settle()
    assert [posting[1:] for posting in postings(market)] == [(name, "3.5.10", "-30.00") for name in recovered.split()]
    assert market.rows("cmsc_lines", "resource_id", amount=70, section="3.5.10") == withheld.split()


@pytest.mark.parametrize(("rules", "taken"), [("", "-20.00"), ("predispatch_cut_whole = true", "-100.00")])
def test_read_as_any_credit_a_cut_in_predispatch_takes_the_whole_line(market, rules, taken):
    market.resource("I", "import", zone="MBSI")
    market.line("I", 100, 0, [(28, 100)], predispatch_mw=80)
    market.line("I", 100, 0, [], interval=2, predispatch_mw=100)
    market.line("I", 100, 0, [], interval=3)
    market.settle(rules=rules)
    assert postings(market) == [("2012-10", "I", "3.5.10", taken)]


def test_a_blank_predispatch_recovers_nothing_and_draws_a_warning(market):
    market.resource("I", "import", zone="MBSI")
    market.line("I", 100, 0, [(28, 100)])
    assert "3.5.10 takes nothing" in listed(market.settle().days[14].issued.warnings)[0]
    assert postings(market) == []


def test_claims_take_in_order_and_one_that_awaits_its_case_holds_its_part(market):
    constrained_on(market)
    market.event("G", "next_day_mlp")
    market.event("G", "related_fuel", price=50)
    market.settle()
    assert market.rows("recoveries", "section", "treatment", "claim", "amount") == [
        ("3.5.6D", "case", "500.00", "500.00"),
        ("3.5.7A", "recovered", "240.00", "100.00"),
    ]
    assert postings(market) == [("2012-10", "G", "3.5.7A", "-100.00")]


def test_overlapping_events_that_agree_take_once(market):
    constrained_on(market)
    market.event("G", "next_day_mlp")
    market.event("G", "next_day_mlp", from_hour=9)
    market.settle()
    assert postings(market) == [("2012-10", "G", "3.5.7A", "-240.00")]


def test_a_case_is_posted_in_the_period_of_its_determination_and_split_among_owners(market):
    constrained_on(market, valid_to=market.day)
    market.add("resources", resource_id="G", participant_id="Q", kind="generator", zone="ONZN", valid_from="2012-10-16")
    for table in ("meters", "prices"):
        market.tables[table] += [row | {"trading_date": "2012-10-16"} for row in market.tables[table]]
    market.line("G", 0, 120, [(70, 120)], trading_date="2012-10-16")
    for day in ("2012-10-15", "2012-10-16"):
        market.event("G", "safety_or_law", case_id="C", trading_date=day)
    determined(market, determined_on=date(2012, 11, 1), amount=100)
    market.settle(months=2)
    assert market.rows("manual_lines", "trading_date", "participant_id", "amount", kind="posting") == [
        ("2012-11-30", "P", "-66.67"),
        ("2012-11-30", "Q", "-33.33"),
    ]


@pytest.mark.parametrize(
    ("steps", "fault"),
    [
        ({"determined_on": "2012-10-23"}, "column determined_on: case C was determined on 2012-10-23, before a resp"),
        ({"response_due": "2012-10-22"}, "column response_due: case C has its deadline on 2012-10-22"),
        ({"information_requested_on": "2012-10-25"}, "column determined_on: case C was determined on 2012-10-24"),
        ({"amount": "360.01"}, "column amount: case C determines 360.01, above the 360.00"),
    ],
)
def test_a_faulty_case_names_its_row_and_keeps_the_period_open(market, steps, fault):
    constrained_on(market)
    market.event("G", "related_fuel", price=90, case_id="C")
    market.event("G", "next_day_mlp")
    determined(market, **steps)
    assert f"cases.csv, line 2, {fault}" in market.faults()
    assert (market.rows("manual_lines", "amount"), market.rows("cmsc_lines", "amount")) == ([], ["600.00"])


def test_a_case_given_twice_must_agree_with_itself(market):
    constrained_on(market)
    market.event("G", "related_fuel", price=90, case_id="C")
    determined(market, amount=500)
    determined(market, amount=400)
    assert "line 3, column amount: this row conflicts with cases.csv, line 2" in market.faults()
    market.tables["cases"][1]["amount"] = 500
    market.settle()
    assert postings(market) == [("2012-10", "G", "3.5.6D", "-500.00")]


def test_a_determination_on_the_day_of_the_response_may_take_all_that_is_left(market):
    constrained_on(market)
    market.event("G", "related_fuel", price=90, case_id="C")
    determined(market, responded_on="2012-10-18", determined_on="2012-10-18", amount=600)
    market.settle()
    assert postings(market) == [("2012-10", "G", "3.5.6D", "-600.00")]


def test_one_case_has_one_resource_and_one_section(market):
    constrained_on(market)
    market.event("G", "related_fuel", price=90, case_id="C")
    market.event("G", "safety_or_law", case_id="C")
    determined(market)
    assert "more than one resource or section: G 3.5.6D (events.csv, line 2); G 3.5.6C" in market.faults()
