"""From meter readings to each resource's net energy."""

from collections import defaultdict
from fractions import Fraction
from itertools import pairwise

from tests.reference.exact import rounded
from tests.reference.inputs import CHANNELS, Refused

LONGEST_GAP = 12


def paths(point, links, injection=1, withdrawal=1):
    """Each path below a point, as its physical meter and its two running products."""
    for link in links[point]:
        share, loss = link["weight"] * link["mec"], Fraction(link["loss_pct"], 100)
        products = rounded(injection * share * (1 - loss), 9), rounded(withdrawal * share * (1 + loss), 9)
        if link["meter_id"] in links:
            yield from paths(link["meter_id"], links, *products)
        else:
            yield link["meter_id"], *products


def filled(readings):
    """By meter and by interval of the day (0 to 287): injected, withdrawn, and whether estimated."""
    series = defaultdict(dict)
    for (meter, hour, interval), row in readings.items():
        if any(channel in row for channel in CHANNELS):
            series[meter][(hour - 1) * 12 + interval - 1] = (
                *(row[channel] or 0 for channel in CHANNELS),
                False,
            )
    for known in series.values():
        for before, after in pairwise(sorted(known)):
            if after - before - 1 > LONGEST_GAP:
                continue
            for slot in range(before + 1, after):
                part = Fraction(slot - before, after - before)
                ends = zip(known[before][:2], known[after][:2], strict=True)
                known[slot] = (*(rounded(a + (b - a) * part, 3) for a, b in ends), True)
    return series


def net_energy(resources, link_rows, readings, allow_gaps):
    """By resource, hour and interval: MWh injected less withdrawn, and whether it rests on an estimate."""
    links = {}
    for link in link_rows:
        links.setdefault(link["point_id"], []).append(link)
    series, energy = filled(readings), {}
    for resource in sorted(resources.keys() & links.keys()):
        below = list(paths(resource, links))
        for slot in range(288):
            if any(slot not in series[meter] for meter, _, _ in below):
                if allow_gaps:
                    continue
                raise Refused(f"{resource} lacks a reading in hour {slot // 12 + 1}")
            kwh, estimated = Fraction(0), False
            for meter, injection, withdrawal in below:
                injected, withdrawn, is_estimate = series[meter][slot]
                kwh += injected * injection - withdrawn * withdrawal
                estimated |= is_estimate
            energy[resource, slot // 12 + 1, slot % 12 + 1] = rounded(kwh / 1000, 3), estimated
    return energy
