"""From the meters to the actual quantity, and from the schedules as issued to the defined metering point."""

from __future__ import annotations

from decimal import Decimal

from cmsc.engine.ratios import rounded
from cmsc.trace.explain.document import Grid, Row, Section, grid, total, trimmed
from cmsc.trace.explain.evidence import Evidence

LINK_COLUMNS = {
    "link": "link",
    "weight": "weight",
    "mec": "mec",
    "loss_pct": "loss %",
    "injection": "injection",
    "withdrawal": "withdrawal",
    "source": "from",
}
READING_COLUMNS = {
    "meter_id": "meter",
    "injected_kwh": "injected kWh",
    "withdrawn_kwh": "withdrawn kWh",
    "net_kwh": "net kWh at the resource",
    "source": "from",
}


def metering(evidence: Evidence, delivered: list[Row]) -> list[Section]:
    links = [_trimmed(link) | {"link": f"{link['point_id']} ← {link['meter_id']}"} for link in evidence.rows("links")]
    if not links:
        own_meter = f"{evidence.resource['resource_id']} has no links, so it is its own meter."
        metered = delivered or evidence.rows("gaps")
        return [Section("Totalization", [own_meter]), _readings(evidence, delivered)] if metered else []
    how = "A link multiplies injection by weight × mec × (1 − loss), and withdrawal by weight × mec × (1 + loss). "
    how += "The last link of each path shows the product of them all."
    return [Section("Totalization", [how, grid(links, LINK_COLUMNS)]), _readings(evidence, delivered)]


def _readings(evidence: Evidence, delivered: list[Row]) -> Section:
    readings = evidence.rows("readings")
    parts: list[str | Grid] = [grid(readings, READING_COLUMNS)] if readings else []
    if evidence.query("from meter_gaps limit 1"):  # most days have none, and planning the next query takes time
        parts += map(_gap, evidence.rows("gaps"))
    if delivered:
        kwh = rounded(exact := total(readings, "exact_net_kwh"), 3)
        about = "" if kwh == exact else "about "
        net = f"Net {about}{trimmed(kwh):,f} kWh, so" if evidence.interval else "By interval,"
        net = "With another participant's meter, which is not shown," if evidence.lacks_meters else net
        aqei, aqew = total(delivered, "injected_mwh"), total(delivered, "withdrawn_mwh")
        verb = "=" if evidence.interval else "adds up to"
        parts.append(f"{net} AQEI {verb} {aqei:,f} MWh and AQEW {verb} {aqew:,f} MWh.")
    return Section("Readings" if evidence.interval else "Readings, over the hour", parts)


def conversion(evidence: Evidence) -> list[Section]:
    resource = evidence.resource
    if resource["kind"] not in ("generator", "load"):
        return []
    if resource["method"] is None:
        why = "the resource has no factor" if evidence.rule("dmp_conversion") else "conversion was not yet in force"
        sentence = f"None: {why}."
    else:
        factor = trimmed(resource["factor"])
        sentence = f"Energy schedules and offered MW × {factor:f}: {_origin(evidence)}."
    return [Section("Conversion to the defined metering point (3.1.4A)", [sentence])]


def _origin(evidence: Evidence) -> str:
    resource = evidence.resource
    if resource["method"] == "correlation":
        return f"its correlation factor ({resource['factor_source']})"
    if (flat := evidence.rule("flat_loss_pct")) is not None:
        return f"the rulebook's flat loss of {trimmed(flat):f} %"
    if resource["factor_value"] is None:
        return f"the default loss of {trimmed(evidence.rule('default_loss_pct')):f} % ({resource['factor_source']})"
    return f"a loss of {trimmed(resource['factor_value']):f} % ({resource['factor_source']})"


def _gap(gap: Row) -> str:
    missing = f"{gap['meter_id']} has no reading from {gap['first_missing']} to {gap['last_missing']}."
    if not gap["estimated"]:
        return f"{missing} That cannot be estimated, so the resource has no quantity there."
    before, after = (
        f"{gap[f'injected_{end}_kwh']:,f} in and {gap[f'withdrawn_{end}_kwh']:,f} out ({gap[f'source_{end}']})"
        for end in ("before", "after")
    )
    return f"{missing} It is estimated on a straight line from {before} to {after}."


def _trimmed(row: Row) -> Row:
    return {name: trimmed(cell) if isinstance(cell, Decimal) else cell for name, cell in row.items()}
