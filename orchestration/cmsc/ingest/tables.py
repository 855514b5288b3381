"""Every input table, declared once. Readers, checks, templates and the manual's page follow from this."""

from __future__ import annotations

from dataclasses import replace

from cmsc.faults import UsageError, nearest
from cmsc.ingest.columns import (
    DATE,
    FACTOR,
    HOURS,
    INTERVALS,
    KWH,
    LOSS,
    MARKET_MWH,
    MONEY,
    MOST_MARKET_MWH,
    MOST_MONEY,
    MW,
    POSITIVE_FACTOR,
    PRICE,
    QUANTITY,
    READING,
    SIGNED_FACTOR,
    SIGNED_MONEY,
    SIGNED_MW,
    SMALL,
    TEXT,
    Bounds,
    InputColumn,
    InputTable,
)

RESOURCE = InputColumn(
    "resource_id", TEXT, "The resource.", aliases=("Resource", "Delivery Point", "Delivery Point ID")
)
PARTICIPANT = InputColumn("participant_id", TEXT, "", aliases=("Participant", "Market Participant"))
DAY = InputColumn(
    "trading_date", DATE, "The trading day.", aliases=("Trade Date", "Trading Day", "Delivery Date", "Date")
)
HOUR = InputColumn(
    "hour",
    SMALL,
    "Hour ending, Eastern Standard Time.",
    aliases=("Hour Ending", "HE", "Delivery Hour", "Trading Hour", "Trade Hour"),
    bounds=HOURS,
)
INTERVAL = InputColumn(
    "interval",
    SMALL,
    "Five-minute interval. Blank is the whole hour.",
    blank=True,
    aliases=("Trading Interval", "Delivery Interval"),
    bounds=INTERVALS,
)
PRODUCT = InputColumn("product", TEXT, "Energy or a reserve class.", choices=("energy", "10S", "10N", "30R"))
ZONE = InputColumn(
    "zone", TEXT, "The price zone: `ONZN` inside Ontario.", aliases=("Price Zone", "Zone ID"), form="zone"
)
VALID = (
    InputColumn("valid_from", DATE, "First day. Blank is open.", required=False, aliases=("Effective From",)),
    InputColumn("valid_to", DATE, "Last day. Blank is open.", required=False, aliases=("Effective To",)),
)

_DECLARED = (
    InputTable(
        "resources",
        "Who owns each resource, and what and where it is.",
        "standing",
        ("resource_id", "valid_from"),
        (
            replace(RESOURCE, form="new_id"),
            replace(PARTICIPANT, about="Its owner.", form="new_id"),
            InputColumn(
                "kind", TEXT, "What it is.", choices=("generator", "load", "import", "export", "non_dispatchable")
            ),
            ZONE,
            InputColumn("name", TEXT, "A name for reports.", required=False),
            InputColumn("fuel", TEXT, "Its fuel, for reports.", required=False, aliases=("Fuel Type",)),
            InputColumn(
                "mlp_mw",
                MW,
                "Minimum loading point.",
                required=False,
                aliases=("MLP", "Minimum Loading Point"),
                bounds=QUANTITY,
            ),
            InputColumn(
                "tie_point_id",
                TEXT,
                "The intertie metering point of an import or export.",
                required=False,
                aliases=("Tie Point",),
                form="new_id",
            ),
            InputColumn(
                "location_id",
                TEXT,
                "The operator's name for it, in statements and data files. Blank is the `resource_id`.",
                required=False,
                form="new_id",
            ),
            *VALID,
        ),
    ),
    InputTable(
        "totalization",
        "Links from a resource or summary meter down to its meters.",
        "standing",
        ("point_id", "meter_id", "valid_from"),
        (
            InputColumn("point_id", TEXT, "A resource or a summary meter.", aliases=("Point", "Delivery Point")),
            InputColumn("meter_id", TEXT, "A physical or summary meter.", aliases=("Meter",), form="new_id"),
            InputColumn(
                "weight",
                FACTOR,
                "The point's share of the meter. Negative subtracts it.",
                required=False,
                default=1,
                bounds=SIGNED_FACTOR,
            ),
            InputColumn(
                "mec", FACTOR, "Measurement error correction.", required=False, default=1, bounds=POSITIVE_FACTOR
            ),
            InputColumn(
                "loss_pct",
                FACTOR,
                "Loss between the meter and the point, in per cent.",
                required=False,
                default=0,
                aliases=("Loss %", "Loss Percent"),
                bounds=LOSS,
            ),
            *VALID,
        ),
    ),
    InputTable(
        "dmp_factors",
        "How a resource's schedules convert to its defined metering point.",
        "standing",
        ("resource_id", "valid_from"),
        (
            RESOURCE,
            InputColumn(
                "method",
                TEXT,
                "The study's Option B (loss) or Option A (correlation).",
                choices=("loss", "correlation"),
            ),
            InputColumn(
                "value", FACTOR, "The loss in per cent, or the correlation factor.", blank=True, bounds=SIGNED_FACTOR
            ),
            *VALID,
        ),
    ),
    InputTable(
        "prices",
        "Market prices.",
        "day",
        ("trading_date", "hour", "interval", "zone", "product"),
        (
            DAY,
            HOUR,
            INTERVAL,
            ZONE,
            PRODUCT,
            InputColumn("price", PRICE, "Dollars per MWh.", aliases=("MCP", "Price $/MWh")),
        ),
    ),
    InputTable(
        "schedules",
        "Market and dispatch schedules, as issued.",
        "day",
        ("resource_id", "trading_date", "hour", "interval", "product"),
        (
            RESOURCE,
            DAY,
            HOUR,
            INTERVAL,
            PRODUCT,
            InputColumn(
                "market_mw",
                MW,
                "The unconstrained schedule.",
                aliases=("MQSI", "MQSW", "Market Schedule"),
                bounds=QUANTITY,
            ),
            InputColumn(
                "dispatch_mw",
                MW,
                "The constrained schedule.",
                aliases=("DQSI", "DQSW", "Dispatch Schedule"),
                bounds=QUANTITY,
            ),
            InputColumn(
                "predispatch_mw",
                MW,
                "The last pre-dispatch constrained schedule (3.5.10).",
                required=False,
                bounds=QUANTITY,
            ),
            InputColumn(
                "actual_mw", MW, "Reserve actually provided. Blank is the dispatch.", required=False, bounds=QUANTITY
            ),
            InputColumn("reason_code", TEXT, "Why an intertie transaction was cut (3.5.5).", required=False),
        ),
    ),
    InputTable(
        "offers",
        "Offers and bids: one row for each price-quantity pair. The key names a whole curve.",
        "day",
        ("resource_id", "trading_date", "hour", "product"),
        (
            RESOURCE,
            DAY,
            HOUR,
            PRODUCT,
            InputColumn("price", PRICE, "Dollars per MWh, up to this quantity.", aliases=("Price $/MWh",)),
            InputColumn(
                "quantity_mw",
                MW,
                "Cumulative quantity, which orders the curve.",
                aliases=("Quantity", "MW"),
                bounds=QUANTITY,
            ),
        ),
    ),
    InputTable(
        "meters",
        "Revenue meter readings.",
        "day",
        ("meter_id", "trading_date", "hour", "interval"),
        (
            InputColumn("meter_id", TEXT, "A physical meter.", aliases=("Meter", "Meter Point", "Delivery Point")),
            DAY,
            HOUR,
            INTERVAL,
            InputColumn("injected_kwh", KWH, "Energy into the grid.", blank=True, bounds=READING),
            InputColumn("withdrawn_kwh", KWH, "Energy out of the grid.", blank=True, bounds=READING),
            InputColumn(
                "quality",
                TEXT,
                "The meter system's own flag. `missing`, `invalid` and the like make a gap.",
                required=False,
            ),
        ),
    ),
    InputTable(
        "telemetry",
        "Operational meter readings. No settlement reads them, unless a desk's own charge does.",
        "day",
        ("resource_id", "trading_date", "hour", "interval"),
        (RESOURCE, DAY, HOUR, INTERVAL, InputColumn("mw", MW, "Output or consumption.", blank=True, bounds=SIGNED_MW)),
    ),
    InputTable(
        "events",
        "Circumstances that exclude or recover a credit.",
        "day",
        ("resource_id", "trading_date", "kind", "from_hour", "from_interval"),
        (
            RESOURCE,
            DAY,
            InputColumn("from_hour", SMALL, "First hour.", bounds=HOURS),
            InputColumn("to_hour", SMALL, "Last hour.", bounds=HOURS),
            InputColumn("kind", TEXT, "What happened.", form="event_kind"),
            InputColumn(
                "from_interval", SMALL, "First interval of the first hour.", required=False, default=1, bounds=INTERVALS
            ),
            InputColumn(
                "to_interval", SMALL, "Last interval of the last hour.", required=False, default=12, bounds=INTERVALS
            ),
            InputColumn(
                "mw", MW, "What the operator added (+) or cut (−) under 3.5.1B.", required=False, bounds=SIGNED_MW
            ),
            InputColumn("price", PRICE, "The earlier offer (3.5.6B) or the limit (3.5.6D).", required=False),
            InputColumn("original_resource_id", TEXT, "The resource that was replaced (3.5.9).", required=False),
            InputColumn("case_id", TEXT, "The case that decides the recovery (3.5.6E).", required=False),
        ),
    ),
    InputTable(
        "cases",
        "The steps of each recovery case (3.5.6E).",
        "period",
        ("case_id",),
        (
            InputColumn("case_id", TEXT, "The case."),
            InputColumn("notice_received", DATE, "When the participant received the notice of intent."),
            InputColumn("response_due", DATE, "The deadline. Blank is the shortest allowed.", required=False),
            InputColumn("responded_on", DATE, "When the participant made representations.", required=False),
            InputColumn("information_requested_on", DATE, "When more information was asked for.", required=False),
            InputColumn("determined_on", DATE, "When the amount was determined.", required=False),
            InputColumn(
                "amount",
                MONEY,
                "The amount determined. Blank is the calculated sum.",
                required=False,
                bounds=Bounds(0, MOST_MONEY),
            ),
        ),
    ),
    InputTable(
        "period_amounts",
        "Amounts to charge (4.8.1) or pay out (4.8.2) over a billing period.",
        "period",
        ("billing_period", "section", "participant_id", "comment"),
        (
            InputColumn("billing_period", TEXT, "The month, as `2012-10`.", form="month"),
            InputColumn("section", TEXT, "The item, as `4.8.2.1`."),
            InputColumn("amount", MONEY, "Dollars, positive.", bounds=Bounds(0, MOST_MONEY, above_low=True)),
            replace(PARTICIPANT, about="Who gets the opposite line.", required=False),
            InputColumn("comment", TEXT, "Shown on that line.", required=False),
        ),
    ),
    InputTable(
        "market_totals",
        "The whole market's hourly totals, for settling one participant's own data.",
        "day",
        ("trading_date", "hour"),
        (
            DAY,
            HOUR,
            InputColumn("cmsc_amount", MONEY, "CMSC paid to the whole market in the hour.", bounds=SIGNED_MONEY),
            InputColumn(
                "withdrawn_mwh",
                MARKET_MWH,
                "Energy withdrawn by the whole market in the hour.",
                bounds=Bounds(0, MOST_MARKET_MWH),
            ),
        ),
    ),
    InputTable(
        "adjustments",
        "The user's own manual lines.",
        "day",
        ("trading_date", "participant_id", "charge_type", "comment", "resource_id"),
        (
            DAY,
            replace(PARTICIPANT, about="Who is paid (+) or charged (−)."),
            InputColumn("charge_type", "INTEGER", "The charge type to book it under.", bounds=Bounds(1, 999_999)),
            InputColumn("amount", MONEY, "Dollars.", bounds=SIGNED_MONEY),
            InputColumn("comment", TEXT, "Why.", blank=True),
            replace(RESOURCE, about="The resource concerned.", required=False),
        ),
    ),
)
TABLES = {table.name: table for table in _DECLARED}


def input_table(name: str) -> InputTable:
    if name not in TABLES:
        raise UsageError(f"There is no input table {name}.{nearest(name, TABLES)} They are {', '.join(TABLES)}.")
    return TABLES[name]
