"""A tiny market that is valid in every run, and awkward in every way that we could think of."""

import random
from datetime import date
from functools import partial
from itertools import pairwise
from pathlib import Path

from tests.reference import random_values as values
from tests.reference.dates import DAY, business_days_after, month_end
from tests.reference.random_history import History
from tests.reference.random_values import PARTICIPANTS, between

# Each has a month's end, and the days on both sides of a change in the rules.
ERAS = (
    ("2003-07-31", "2003-08-01", "2003-08-02"),
    ("2004-08-31", "2004-09-01"),
    ("2006-03-31", "2006-04-06", "2006-04-07"),
    ("2010-11-30", "2010-12-02", "2010-12-03"),
    ("2012-09-30", "2012-10-01"),
    ("2015-08-31", "2015-09-17", "2015-09-18"),
    ("2015-12-10", "2015-12-11", "2015-12-31"),
    ("2003-06-25", "2003-06-26", "2003-06-30"),
    ("2015-12-31", "2016-01-01"),
)
TRADERS = {  # kind, zone, reserve class
    "DEEP": ("generator", "ONZN", "10S"),
    "SOLD": ("generator", "ONZN", None),
    "LOAD": ("load", "ONZN", "30R"),
    "IN-MB": ("import", "MBSI", "10N"),
    "IN-NY": ("import", "NYSI", None),
    "OUT": ("export", "NYSI", "30R"),
}
METERS = {  # the channel that carries most, and up to how many MW
    "M-DEEP": ("injected_kwh", 120),
    "M-SOLD": ("injected_kwh", 120),
    "M-LOAD": ("withdrawn_kwh", 120),
    "0042": ("withdrawn_kwh", 12),
}
EVENTS = {
    "generator": ("mlp_offer_raised", "safety_or_law", "related_fuel", "next_day_mlp", "replacement_energy"),
    "load": ("own_limitation",),
    "import": ("linked_wheel",),
    "export": ("linked_wheel", "net_interchange_limit"),
}
TRADED_HOURS = (1, 2, 24)
GAP_HOURS = (2, 7, 23)  # apart, and inside the day, so that each gap can be filled
AGREED_HOUR = 12  # left alone by chance, so that a case's amount is sure to fit


def write_random_market(folder, seed, *, long_gaps=False):
    """Write the market, and return the first and last day of the billing periods that it touches.

    With `long_gaps` it settles only if gaps are allowed.
    """
    days = [date.fromisoformat(day) for day in ERAS[seed % len(ERAS)]]
    market = RandomMarket(random.Random(seed), days)
    market.add_resources()
    market.add_totalization()
    for day in days:
        market.add_trading(day)
        market.add_readings(day, long_gaps)
        market.add_events(day)
        market.add_totals_and_adjustments(day)
    market.add_agreed_case()
    last = month_end(month_end(days[-1]) + DAY)
    for end in sorted({last, *map(month_end, days)}):
        market.add_period_amounts(end)
    market.write(Path(folder))
    return days[0].replace(day=1), last


class RandomMarket(History):
    def __init__(self, rng, days):
        super().__init__(rng, days[0])
        self.days = days
        self.before, self.after = {"valid_to": days[0]}, {"valid_from": days[0] + DAY}

    def standing(self, table, key, draw, **options):
        self.revised(table, key, draw, self.rng.choice(self.days), **options)

    def add_resources(self):
        def resource(kind, zone, owners):
            mlp = between(self.rng, 10, 90, self.rng.choice([0, 3])) if kind == "generator" else None
            return {"participant_id": self.rng.choice(owners), "kind": kind, "zone": zone, "mlp_mw": mlp}

        towns = dict.fromkeys(("TOWN", "TWIN"), ("non_dispatchable", "ONZN", None))
        for resource_id, (kind, zone, _) in (TRADERS | towns).items():
            key, draw = {"resource_id": resource_id}, partial(resource, kind, zone)
            if resource_id == "SOLD" or self.chance(0.3):
                self.standing("resources", key | self.before, partial(draw, PARTICIPANTS[:3]))
                self.standing("resources", key | self.after, partial(draw, PARTICIPANTS[3:]))
            elif resource_id in towns:
                retired = self.before if self.chance(0.2) else {}
                self.standing("resources", key | retired, partial(draw, PARTICIPANTS))
            else:
                self.standing("resources", key, partial(draw, PARTICIPANTS))
            if kind in ("generator", "load"):
                for span in self.rng.choice([[{}], [self.after], [self.before, self.after]]):
                    self.standing("dmp_factors", key | span, partial(values.dmp_factor, self.rng), optional=True)

    def add_totalization(self):
        def link(point, meter, weight, span=None, **options):
            key = {"point_id": point, "meter_id": meter} | (span or {})
            self.standing("totalization", key, partial(values.coefficients, self.rng, weight), **options)

        chain = ["DEEP", *(f"SUM{level}" for level in range(self.rng.randint(1, 5))), "M-DEEP"]
        for point, meter in pairwise(chain):
            link(point, meter, 1)
        link("DEEP", "0042", 0.4, optional=True)  # a second path to the same meter
        link(chain[-2], "0042", 0.3, optional=True)
        link("LOAD", "M-LOAD", 1, self.before)
        link("LOAD", "M-LOAD", 0.9, self.after)
        link("LOAD", "0042", -1, optional=True)
        # Plain links let a reading equal a schedule, and give two owners equal weights.
        for point, meter in (("SOLD", "M-SOLD"), ("TOWN", "0042"), ("TWIN", "0042")):
            self.add("totalization", {"point_id": point, "meter_id": meter}, {})

    def add_trading(self, day):
        markets = {}
        for resource_id, (kind, zone, reserve) in TRADERS.items():
            for product in filter(None, ("energy", reserve)):
                markets[zone, product] = None
                falling = product == "energy" and kind in ("load", "export")
                # With few curves to choose from, a bid is often the same as next door's.
                curves = [values.curve(self.rng, falling) for _ in range(2)]
                for hour in TRADED_HOURS:
                    key = {"resource_id": resource_id, "trading_date": day, "hour": hour, "product": product}
                    self.revised("offers", key, partial(self.rng.choice, curves), day)
                    # A generator or load that runs in an hour that it offered must have a schedule row in it.
                    runs = product == "energy" and kind in ("generator", "load")
                    if self.chance(0.9 if product == "energy" else 0.3) or runs:
                        draw = partial(self.schedule, kind, product)
                        self.revised_hour("schedules", key, draw, optional=True, never_empty=runs, hourly=0.3)
        for zone, product in markets:
            for hour in TRADED_HOURS:
                key = {"trading_date": day, "hour": hour, "zone": zone, "product": product}
                self.revised_hour("prices", key, lambda _: {"price": values.price(self.rng)})

    def schedule(self, kind, product, _intervals):
        return values.schedule(self.rng, kind, product)

    def add_readings(self, day, long_gaps):
        lost = self.rng.choice(list(METERS)) if long_gaps else None
        for meter, (channel, most_mw) in METERS.items():
            draw = partial(values.reading, self.rng, channel, most_mw)
            for hour in range(1, 25):
                key = {"meter_id": meter, "trading_date": day, "hour": hour}
                if meter == lost and hour in (16, 17):
                    continue
                if (meter, hour) == ("M-SOLD", AGREED_HOUR):
                    self.add("meters", key, {"injected_kwh": 60000})
                elif hour in GAP_HOURS and self.chance(0.15):
                    self.add("meters", key, {})  # both channels blank: the longest gap that is filled
                elif hour in GAP_HOURS or hour in TRADED_HOURS:
                    self.revised_hour("meters", key, draw, optional=hour in GAP_HOURS, hourly=0.3)
                else:
                    self.add("meters", key, draw(12))

    def add_events(self, day):
        for resource_id, (resource_kind, _, _) in TRADERS.items():
            for kind in EVENTS[resource_kind]:
                case_id = None
                if kind in EVENTS["generator"][:3] and self.chance(0.85):
                    case_id = f"{resource_id}-{kind}-{day}"
                    self.add_case(case_id, day, optional=True)
                for from_hour, to_hour in ((1, 2), (23, 24)):
                    if self.chance(0.5):
                        key = {
                            "resource_id": resource_id,
                            "trading_date": day,
                            "kind": kind,
                            "from_hour": from_hour,
                        }
                        key["from_interval"] = self.rng.choice([None, self.rng.randint(1, 12)])
                        draw = partial(self.event, resource_id, kind, to_hour, case_id)
                        self.revised("events", key, draw, day, optional=True)

    def event(self, resource_id, kind, to_hour, case_id):
        row = {
            "to_hour": to_hour,
            "to_interval": self.rng.choice([None, self.rng.randint(1, 12)]),
            "case_id": case_id,
        }
        if kind in ("mlp_offer_raised", "related_fuel"):
            row["price"] = values.price(self.rng)
        elif kind == "replacement_energy":
            row["original_resource_id"] = "SOLD" if resource_id == "DEEP" else "DEEP"
        elif kind == "net_interchange_limit":
            row["mw"] = self.rng.choice([1, -1]) * (values.megawatts(self.rng) or 1)
        return row

    def add_case(self, case_id, day, optional, most=None):
        notice = business_days_after(day, 1)
        deadline = business_days_after(notice, 5)
        responded = self.rng.choice([None, notice + DAY])
        determined = (responded or deadline + DAY) + self.rng.choice([0, 3, 30]) * DAY

        def steps():
            return {
                "notice_received": notice,
                "response_due": self.rng.choice([None, deadline]),
                "responded_on": responded,
                "determined_on": None if optional and self.chance(0.2) else determined,
                "amount": between(self.rng, 0.01, most, 2) if most else None,
            }

        self.revised("cases", {"case_id": case_id}, steps, month_end(determined), optional=optional)

    def add_agreed_case(self):
        """A case across SOLD's two owners. Each line is paid over $200, and about $100 of it is claimed."""
        lines = 0
        for day in self.days:
            when = {"trading_date": day, "hour": AGREED_HOUR, "product": "energy"}
            sold = when | {"resource_id": "SOLD"}
            self.add("prices", when, {"zone": "ONZN", "price": 40})
            self.add("offers", sold, {"price": between(self.rng, 90, 95, 2), "quantity_mw": 120})
            self.add("schedules", sold, {"market_mw": 0, "dispatch_mw": 60})
            intervals = self.rng.randint(1, 12)
            lines += intervals
            span = {"from_hour": AGREED_HOUR, "to_hour": AGREED_HOUR, "to_interval": intervals}
            claim = {"kind": "related_fuel", "price": 70, "case_id": "AGREED"}
            self.add("events", {"resource_id": "SOLD", "trading_date": day}, span | claim)
        self.add_case("AGREED", self.days[-1], optional=False, most=200 * lines)

    def money(self, low, high):
        return {"amount": between(self.rng, low, high, 2)}

    def add_totals_and_adjustments(self, day):
        def totals():
            return {
                "cmsc_amount": between(self.rng, -9000, 9000, 2),
                "withdrawn_mwh": between(self.rng, 900, 2000, 9),
            }

        patchy = self.chance(0.15)
        for hour in range(1, 25):
            self.revised("market_totals", {"trading_date": day, "hour": hour}, totals, day, optional=patchy, share=0.1)
        for resource_id in (None, "DEEP"):
            key = {"trading_date": day, "participant_id": self.rng.choice(PARTICIPANTS), "charge_type": 105}
            key |= {"comment": '=Seal, "broken"', "resource_id": resource_id}
            self.revised("adjustments", key, partial(self.money, -99, 99), day, optional=True)

    def add_period_amounts(self, end):
        for section in ("4.8.1.5", "4.8.1.16", "4.8.2.1", "4.8.2.5", "4.8.2.6"):
            for participant_id in (None, self.rng.choice(PARTICIPANTS)):
                if self.chance(0.4):
                    key = {
                        "billing_period": f"{end:%Y-%m}",
                        "section": section,
                        "participant_id": participant_id,
                    }
                    self.revised("period_amounts", key, partial(self.money, 0.01, 999), end, optional=True)
