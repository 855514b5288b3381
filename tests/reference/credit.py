"""3.5.2 and 3.5.6: a line, its operating profits and its amount."""

from datetime import date
from fractions import Fraction

from tests.reference.exact import rounded, sign
from tests.reference.market import needed

CHARGE_TYPES = {"energy": 105, "10S": 106, "10N": 107, "30R": 108}
FLOORS = {
    "generator": (0, date(2004, 9, 1)),
    "import": (0, date(2004, 9, 1)),
    "load": (-50, date(2010, 12, 3)),
    "export": (-125, date(2010, 12, 3)),
}


class Line:
    def __init__(self, market, key, issued):
        self.resource_id, self.hour, self.interval, self.product = key
        self.issued = issued
        self.resource = needed(market.resources, self.resource_id, "resource")
        self.kind = self.resource["kind"]
        where = (self.hour, self.interval, self.resource["zone"], self.product)
        self.price = needed(market.prices, where, "price")["price"]
        self.side, self.floor = 1, None
        if self.product == "energy":
            self.measure_energy(market)
        else:
            self.market, self.dispatch = issued["market_mw"], issued["dispatch_mw"]
            self.actual = issued.get("actual_mw", self.dispatch)
            self.curve = needed(market.offers, (self.resource_id, self.hour, self.product), "offer")
        self.credit = self.amount_with()
        self.amount, self.section = self.credit, None  # what is paid on the day, and why it differs

    def measure_energy(self, market):
        self.side = 1 if self.kind in ("generator", "import") else -1
        self.market = market.converted(self.resource_id, self.issued["market_mw"])
        self.actual = self.dispatch = market.converted(self.resource_id, self.issued["dispatch_mw"])
        self.curve = market.energy_curve(self.resource_id, self.hour, offered_by=self.resource_id)
        if self.kind in ("generator", "load"):
            net, _ = needed(market.energy, (self.resource_id, self.hour, self.interval), "reading")
            self.actual = 12 * max(self.side * net, 0)
        floor, since = FLOORS[self.kind]
        if market.day >= since:
            self.floor = floor

    def limited(self, curve, floor):
        if floor is None:
            return curve
        return [(max(price, min(floor, self.price)), quantity) for price, quantity in curve]

    @property
    def price_limit(self):
        return None if self.limited(self.curve, self.floor) == self.curve else min(self.floor, self.price)

    def operating_profit(self, mw, curve=None):
        total, below = Fraction(0), 0
        for price, quantity in self.limited(curve or self.curve, self.floor):
            total += (self.price - price) * (min(mw, quantity) - min(mw, below))
            below = quantity
        return rounded(self.side * total / 12, 2)

    def amount_with(self, *, curve=None, dispatch=None, actual=None):
        dispatch = self.dispatch if dispatch is None else dispatch
        actual = self.actual if actual is None else actual
        if sign(dispatch - self.market) != sign(actual - self.market):
            return Fraction(0)
        on_market, *others = (self.operating_profit(mw, curve) for mw in (self.market, dispatch, actual))
        return on_market - max(others)


def lines_of(market):
    return [
        Line(market, key, row)
        for key, row in sorted(market.own_schedules.items())
        if row["market_mw"] != row["dispatch_mw"]
    ]
