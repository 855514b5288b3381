"""A synthetic market with each screen's pattern at a random place, beside look-alikes that are innocent.

The price is $40. Every plant and look-alike has a resource of its own, named for what it does.
"""

from datetime import date, timedelta
from random import Random

from tests.support import Market

FIRST, DAYS = date(2012, 10, 1), 14
LAST = FIRST + timedelta(DAYS - 1)


class PlantedMarket(Market):
    def __init__(self, folder, seed):
        super().__init__(folder, str(FIRST))
        self.random, self.expected = Random(seed), set()
        self.tables.clear()
        self.plant("TOWN", "non_dispatchable", dict.fromkeys(range(DAYS * 24), (0, 0, 120, None)), owner="T")
        for pattern in (self.offers, self.loads, self.midnights, self.wheels, self.ramps, self.idlers, self.outliers):
            pattern()
        self.dear_sellers()
        for number in range(DAYS * 24):
            for zone in ("ONZN", "NYSI"):
                self.add("prices", **when(number), zone=zone, product="energy", price=40)

    def plant(self, name, kind, hours, owner=None, mlp=None):
        """`hours` gives (market, dispatch, output, price) by hour from the first. An hour left out is all zeros."""
        zone = "NYSI" if kind in ("import", "export") else "ONZN"
        self.add("resources", resource_id=name, participant_id=owner or name, kind=kind, zone=zone, mlp_mw=mlp)
        if zone == "ONZN":
            self.add("totalization", point_id=name, meter_id=f"M-{name}")
        for number in range(DAYS * 24):
            market, dispatch, output, price = hours.get(number, (0, 0, 0, None))
            if zone == "ONZN":
                channel = "injected_kwh" if kind == "generator" else "withdrawn_kwh"
                self.add("meters", meter_id=f"M-{name}", **when(number), **{channel: output * 1000})
            if price is not None:
                own = {"resource_id": name, "product": "energy", **when(number)}
                self.add("schedules", **own, market_mw=market, dispatch_mw=dispatch)
                self.add("offers", **own, price=price, quantity_mw=150)
                self.add("offers", **own, price=price + (-7 if kind in ("load", "export") else 7), quantity_mw=300)

    def expect(self, screen, name, first, last):
        self.expected.add((screen, name, when(first)["trading_date"], when(first)["hour"], when(last)["hour"]))

    def somewhere(self):
        """A daytime hour, on a day with too little history to be an outlier too."""
        return self.random.randrange(1, 8) * 24 + self.random.randrange(5, 14)

    def midnight(self):
        return self.random.randrange(2, 9) * 24

    def offers(self):
        def held(name, start, prices, market=0, mlp=60):
            hours = {start + n: (market, 100, 100, price) for n, price in enumerate(prices)}
            self.plant(name, "generator", {start - 1: (0, 0, 0, 45)} | hours, mlp=mlp)

        raised = self.random.randrange(70, 200)
        held("RAISES", start := self.somewhere(), [45, 45, raised, raised, raised, 45], mlp=self.random.randint(20, 90))
        self.expect("offer_raised", "RAISES", start + 2, start + 4)
        held("RAISES-AT-MIDNIGHT", start := self.midnight() - 2, [45, 45, raised, raised])
        self.expect("offer_raised", "RAISES-AT-MIDNIGHT", start + 2, start + 3)
        held("RAISES-HALF-MARKED", start := self.somewhere(), [45, raised, raised, raised])
        self.event("RAISES-HALF-MARKED", "safety_or_law", **span(start + 1, start + 2))
        self.expect("offer_raised", "RAISES-HALF-MARKED", start + 3, start + 3)
        held("RAISES-BEFORE", self.somewhere(), [raised] * 4)
        held("RAISES-A-LITTLE", self.somewhere(), [45, 45, 49, 49])
        held("RAISES-ABOVE-MLP", self.somewhere(), [45, raised, raised], market=70)
        held("RAISES-WITHOUT-MLP", self.somewhere(), [45, raised, raised], mlp=None)
        held("RAISES-UNCONSTRAINED", self.somewhere(), [45, raised, raised], market=100)

    def loads(self):
        def cut(name, output, dispatch=40):
            start = self.somewhere()
            self.plant(name, "load", {start + n: (120, dispatch, output, 200) for n in range(2)})
            return start

        start = cut("IGNORES", self.random.randrange(60, 110))
        self.expect("load_not_following", "IGNORES", start, start + 1)
        cut("FOLLOWS", self.random.randrange(26, 55))
        cut("IGNORES-UNPAID", 130)
        start = cut("FOLLOWS-BY-TELEMETRY", 90)
        for number in (start, start + 1):
            self.add("telemetry", resource_id="FOLLOWS-BY-TELEMETRY", **when(number), mw=41)

    def midnights(self):
        def held(name, first, last, dispatch=60, market=0):
            hours = dict.fromkeys(range(first, last + 1), (market, dispatch, dispatch, 55))
            self.plant(name, "generator", hours, mlp=60)

        midnight, after = self.midnight(), self.random.randrange(0, 6)
        held("OVERNIGHT", midnight - self.random.randint(1, 4), midnight + after)
        self.expect("next_day_mlp", "OVERNIGHT", midnight, midnight + after)
        held("UNTIL-MIDNIGHT", (midnight := self.midnight()) - 4, midnight - 1)
        held("FROM-MIDNIGHT", midnight := self.midnight(), midnight + 3)
        held("OVERNIGHT-HIGHER", (midnight := self.midnight()) - 2, midnight + 2, dispatch=110)
        held("OVERNIGHT-IN-MERIT", (midnight := self.midnight()) - 2, midnight + 2, market=60)

    def wheels(self):
        def pair(name, imported, exported, other_owner=None):
            start = self.somewhere()
            self.plant(f"{name}-IN", "import", {start: (*imported, 0, 10)}, owner=name)
            self.plant(f"{name}-OUT", "export", {start: (*exported, 0, 90)}, owner=other_owner or name)
            return start

        mw = self.random.randrange(10, 90)
        start = pair("WHEEL", (100, mw), (100, mw))
        self.expect("unmarked_wheel", "WHEEL-IN", start, start)
        self.expect("unmarked_wheel", "WHEEL-OUT", start, start)
        pair("TWO-OWNERS", (100, mw), (100, mw), other_owner="ANOTHER")
        pair("UNEQUAL", (100, mw), (120, mw + 20))
        pair("UNPAID", (mw, mw), (mw, mw))
        start = pair("MARKED", (100, mw), (100, mw))
        for leg in ("MARKED-IN", "MARKED-OUT"):
            self.event(leg, "linked_wheel", **span(start, start))

    def ramps(self):
        def ramp(name, levels, price):
            start = self.somewhere()
            before = {start - n: (140, 140, 140, 20 if price > 100 else price) for n in (1, 2, 3)}
            self.plant(name, "generator", before | {start + n: (0, mw, mw, price) for n, mw in levels})
            return start

        start = ramp("RAMPS", enumerate([100, 50]), self.random.randrange(150, 900))
        self.expect("ramp_down", "RAMPS", start, start + 1)
        ramp("RAMPS-UNRAISED", enumerate([100, 50]), 60)
        ramp("RAMPS-HALF-WAY", enumerate([100, 80, 80, 80]), 200)

    def idlers(self):
        def idle(name, days, dispatch):
            start = self.somewhere() % (4 * 24)
            self.plant(name, "import", {start + day * 24 + n: (100, dispatch, 0, 10) for day in days for n in range(3)})
            return start

        days = range(self.random.randint(3, 6))
        start = idle("IDLE", days, self.random.randrange(0, 10))
        for day in days:
            self.expect("paid_not_to_flow", "IDLE", start + day * 24, start + day * 24 + 2)
        idle("IDLE-NOW-AND-THEN", (0, 1, 3, 4), 0)
        idle("HALF-IDLE", range(5), 50)

    def dear_sellers(self):
        def dear(name, days, price, mw=100):
            start = self.somewhere() % (4 * 24)
            self.plant(name, "import", {start + day * 24 + n: (0, mw, 0, price) for day in days for n in range(3)})
            return start

        days = range(self.random.randint(3, 5))
        start = dear("DEAR", days, self.random.randrange(80, 300))
        for day in days:
            self.expect("high_offer", "DEAR", start + day * 24, start + day * 24 + 2)
        dear("DEAR-NOW-AND-THEN", (0, 1, 3, 4), 200)
        dear("A-LITTLE-DEAR", range(5), 79)
        dear("DEAR-AND-SMALL", range(5), 200, mw=10)

    def outliers(self):
        def daily(name, usual, on, unusual):
            start = self.random.randrange(5, 20)
            cuts = {start + day * 24: unusual if day == on else usual for day in range(DAYS)}
            self.plant(name, "import", {number: (140, 140 - cut, 0, 0) for number, cut in cuts.items()})
            return start + on * 24

        number = daily("SPIKES", 5, self.random.randrange(10, DAYS), self.random.randrange(40, 100))
        self.expect("outlier", "SPIKES", number, number)
        daily("ALWAYS-LARGE", 60, self.random.randrange(10, DAYS), 100)
        daily("SPIKES-IN-CENTS", 1, self.random.randrange(10, DAYS), 20)
        daily("SPIKES-EARLY", 5, self.random.randrange(1, 9), 100)


def when(number):
    return {"trading_date": FIRST + timedelta(number // 24), "hour": number % 24 + 1}


def span(first, last):
    return {"trading_date": when(first)["trading_date"], "from_hour": first % 24 + 1, "to_hour": last % 24 + 1}
