"""One trading day, as a run sees it."""

from collections import Counter, defaultdict
from datetime import date
from fractions import Fraction

from tests.reference.dates import DAY
from tests.reference.exact import rounded
from tests.reference.inputs import Refused
from tests.reference.totalization import net_energy

CONVERTED_FROM = date(2003, 8, 2)
DEADBAND_MW = 15


def needed(table, key, what):
    if key not in table:
        raise Refused(f"no {what} for {key}")
    return table[key]


class MarketDay:
    def __init__(self, inputs, day, as_of, allow_gaps):
        self.day = day
        self.resources = {row["resource_id"]: row for row in inputs.valid("resources", as_of, day)}
        self.factors = {row["resource_id"]: row for row in inputs.valid("dmp_factors", as_of, day)}
        self.prices = inputs.seen("prices", as_of, day)
        self.events = list(inputs.seen("events", as_of, day).values())
        self.totals = {hour: row for (hour,), row in inputs.seen("market_totals", as_of, day).items()}
        # Hours 0 and 25 are the neighbouring days' nearest ones, which 3.5.1D looks at.
        self.schedules, self.offers = {}, {}
        for shift in (-1, 0, 1):
            for mine, theirs in (
                (self.schedules, inputs.seen("schedules", as_of, day + shift * DAY)),
                (self.offers, inputs.curves(as_of, day + shift * DAY)),
            ):
                for (resource, hour, *rest), value in theirs.items():
                    mine[resource, hour + 24 * shift, *rest] = value
        self.own_schedules = {key: row for key, row in self.schedules.items() if 1 <= key[1] <= 24}
        readings = inputs.seen("meters", as_of, day)
        self.has_data = bool(readings or self.own_schedules)
        links = inputs.valid("totalization", as_of, day) if self.has_data else []
        self.energy = net_energy(self.resources, links, readings, allow_gaps)
        self.check_schedules_are_whole(allow_gaps)

    def check_schedules_are_whole(self, allow_gaps):
        scheduled = {(resource_id, hour) for resource_id, hour, _, product in self.own_schedules if product == "energy"}
        running = Counter(
            (resource_id, hour)
            for (resource_id, hour, _), (net, _) in self.energy.items()
            if 12 * net * {"generator": 1, "load": -1}.get(self.resources[resource_id]["kind"], 0) > DEADBAND_MW
        )
        for ran in (ran for ran, intervals in running.items() if intervals == 12):
            if not self.own_schedules or ((*ran, "energy") in self.offers and ran not in scheduled and not allow_gaps):
                raise Refused(f"{ran[0]} ran in hour {ran[1]} without a schedule")

    def converted(self, resource_id, mw):
        """3.1.4A: a quantity at the defined metering point."""
        kind, row = self.resources[resource_id]["kind"], self.factors.get(resource_id)
        if row is None or self.day < CONVERTED_FROM or kind not in ("generator", "load"):
            return mw
        if row["method"] == "correlation":
            return rounded(mw * row["value"], 3)
        loss = Fraction(row.get("value", 1), 100)
        return rounded(mw * (1 - loss if kind == "generator" else 1 + loss), 3)

    def energy_curve(self, resource_id, hour, offered_by):
        curve = needed(self.offers, (offered_by, hour, "energy"), "offer")
        return [(price, self.converted(resource_id, quantity)) for price, quantity in curve]

    def event(self, kind, line):
        """The event of this kind that covers a line, if there is one."""
        for event in self.events:
            if (event["kind"], event["resource_id"]) == (kind, line.resource_id):
                start, end = ((event[f"{edge}_hour"], event[f"{edge}_interval"]) for edge in ("from", "to"))
                if start <= (line.hour, line.interval) <= end:
                    return event
        return None

    def weights(self):
        """By hour and participant: MW withdrawn, summed over the intervals."""
        weights = defaultdict(Counter)
        for (resource_id, hour, _), (net, _) in self.energy.items():
            if net < 0:
                weights[hour][self.resources[resource_id]["participant_id"]] -= 12 * net
        for (resource_id, hour, _, product), row in self.own_schedules.items():
            resource = needed(self.resources, resource_id, "resource")
            if resource["kind"] == "export" and product == "energy":
                weights[hour][resource["participant_id"]] += row["dispatch_mw"]
        return weights
