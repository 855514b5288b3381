"""Energy and reserve, in exact fractions."""

from collections import Counter

from tests.reference.exact import decimal, rounded
from tests.reference.inputs import Refused

RESERVE = {"10S": 200, "10N": 202, "30R": 204}


def charge_lines(market):
    for resource_id, hour, interval, product, charge_type, quantity in quantities(market):
        resource = market.resources[resource_id]
        if quantity:
            keys = [(hour, one, resource["zone"], product) for one in ([interval] if interval else range(1, 13))]
            if any(key not in market.prices for key in keys):
                raise Refused(f"no price for {keys[0]}")
            price = rounded(sum(market.prices[key]["price"] for key in keys) / len(keys), 2)
            yield {
                "participant_id": resource["participant_id"],
                "resource_id": resource_id,
                "trading_date": market.day,
                "hour": hour,
                "interval": interval,
                "charge_type": charge_type,
                "quantity": decimal(quantity, 6),
                "price": decimal(price, 2),
                "amount": decimal(quantity * price, 2),
            }


def quantities(market):
    hours = Counter()
    for (resource_id, hour, interval), (net, _) in market.energy.items():
        if (kind := market.resources[resource_id]["kind"]) == "non_dispatchable":
            hours[resource_id, hour] += net
        elif kind in ("generator", "load"):
            yield resource_id, hour, interval, "energy", 100, net
    for (resource_id, hour), net in hours.items():
        yield resource_id, hour, 0, "energy", 101, net
    for (resource_id, hour, interval, product), row in market.own_schedules.items():
        sign = {"import": 1, "export": -1}.get(market.resources[resource_id]["kind"], 0)
        if product in RESERVE:
            yield resource_id, hour, interval, product, RESERVE[product], row["dispatch_mw"] / 12
        else:
            yield resource_id, hour, interval, product, 100, sign * row["dispatch_mw"] / 12
