"""Every input table, declared once. Readers, checks, templates and the manual's page follow from this."""

from __future__ import annotations

from dataclasses import replace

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
    Column,
    Table,
)

RESOURCE = Column("resource_id", TEXT, "The resource.", aliases=("Resource", "Delivery Point", "Delivery Point ID"))
PARTICIPANT = Column("participant_id", TEXT, "", aliases=("Participant", "Market Participant"))
DAY = Column("trading_date", DATE, "The trading day.", aliases=("Trade Date", "Trading Day", "Delivery Date", "Date"))
HOUR = Column(
    "hour",
    SMALL,
    "Hour ending, Eastern Standard Time.",
    aliases=("Hour Ending", "HE", "Delivery Hour", "Trading Hour", "Trade Hour"),
    bounds=HOURS,
)
INTERVAL = Column(
    "interval",
    SMALL,
    "Five-minute interval. Blank is the whole hour.",
    blank=True,
    aliases=("Trading Interval", "Delivery Interval"),
    bounds=INTERVALS,
)
PRODUCT = Column("product", TEXT, "Energy or a reserve class.", choices=("energy", "10S", "10N", "30R"))
ZONE = Column("zone", TEXT, "The price zone: `ONZN` inside Ontario.", aliases=("Price Zone", "Zone ID"), form="zone")
VALID = (
    Column("valid_from", DATE, "First day. Blank is open.", required=False, aliases=("Effective From",)),
    Column("valid_to", DATE, "Last day. Blank is open.", required=False, aliases=("Effective To",)),
)

_DECLARED = (
    Table(
        "resources",
        "Who owns each resource, and what and where it is.",
        "standing",
        ("resource_id", "valid_from"),
        (
            replace(RESOURCE, form="new_id"),
            replace(PARTICIPANT, about="Its owner.", form="new_id"),
            Column("kind", TEXT, "What it is.", choices=("generator", "load", "import", "export", "non_dispatchable")),
            ZONE,
            Column("name", TEXT, "A name for reports.", required=False),
            Column("fuel", TEXT, "Its fuel, for reports.", required=False, aliases=("Fuel Type",)),
            Column(
                "mlp_mw",
                MW,
                "Minimum loading point.",
                required=False,
                aliases=("MLP", "Minimum Loading Point"),
                bounds=QUANTITY,
            ),
            Column(
                "tie_point_id",
                TEXT,
                "The intertie metering point of an import or export.",
                required=False,
                aliases=("Tie Point",),
                form="new_id",
            ),
            *VALID,
        ),
    ),
    Table(
        "totalization",
        "Links from a resource or summary meter down to its meters.",
        "standing",
        ("point_id", "meter_id", "valid_from"),
        (
            Column("point_id", TEXT, "A resource or a summary meter.", aliases=("Point", "Delivery Point")),
            Column("meter_id", TEXT, "A physical or summary meter.", aliases=("Meter",), form="new_id"),
            Column(
                "weight",
                FACTOR,
                "The point's share of the meter. Negative subtracts it.",
                required=False,
                default=1,
                bounds=SIGNED_FACTOR,
            ),
            Column("mec", FACTOR, "Measurement error correction.", required=False, default=1, bounds=POSITIVE_FACTOR),
            Column(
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
    Table(
        "dmp_factors",
        "How a resource's schedules convert to its defined metering point.",
        "standing",
        ("resource_id", "valid_from"),
        (
            RESOURCE,
            Column(
                "method",
                TEXT,
                "The study's Option B (loss) or Option A (correlation).",
                choices=("loss", "correlation"),
            ),
            Column(
                "value", FACTOR, "The loss in per cent, or the correlation factor.", blank=True, bounds=SIGNED_FACTOR
            ),
            *VALID,
        ),
    ),
    Table(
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
            Column("price", PRICE, "Dollars per MWh.", aliases=("MCP", "Price $/MWh")),
        ),
    ),
    Table(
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
            Column(
                "market_mw",
                MW,
                "The unconstrained schedule.",
                aliases=("MQSI", "MQSW", "Market Schedule"),
                bounds=QUANTITY,
            ),
            Column(
                "dispatch_mw",
                MW,
                "The constrained schedule.",
                aliases=("DQSI", "DQSW", "Dispatch Schedule"),
                bounds=QUANTITY,
            ),
            Column(
                "predispatch_mw",
                MW,
                "The last pre-dispatch constrained schedule (3.5.10).",
                required=False,
                bounds=QUANTITY,
            ),
            Column(
                "actual_mw", MW, "Reserve actually provided. Blank is the dispatch.", required=False, bounds=QUANTITY
            ),
            Column("reason_code", TEXT, "Why an intertie transaction was cut (3.5.5).", required=False),
        ),
    ),
    Table(
        "offers",
        "Offers and bids: one row for each price-quantity pair. The key names a whole curve.",
        "day",
        ("resource_id", "trading_date", "hour", "product"),
        (
            RESOURCE,
            DAY,
            HOUR,
            PRODUCT,
            Column("price", PRICE, "Dollars per MWh, up to this quantity.", aliases=("Price $/MWh",)),
            Column(
                "quantity_mw",
                MW,
                "Cumulative quantity, which orders the curve.",
                aliases=("Quantity", "MW"),
                bounds=QUANTITY,
            ),
        ),
    ),
    Table(
        "meters",
        "Revenue meter readings.",
        "day",
        ("meter_id", "trading_date", "hour", "interval"),
        (
            Column("meter_id", TEXT, "A physical meter.", aliases=("Meter", "Meter Point", "Delivery Point")),
            DAY,
            HOUR,
            INTERVAL,
            Column("injected_kwh", KWH, "Energy into the grid.", blank=True, bounds=READING),
            Column("withdrawn_kwh", KWH, "Energy out of the grid.", blank=True, bounds=READING),
            Column("quality", TEXT, "The meter system's own flag. It is kept, and changes no amount.", required=False),
        ),
    ),
    Table(
        "telemetry",
        "Operational meter readings. They never change or block a settlement.",
        "day",
        ("resource_id", "trading_date", "hour", "interval"),
        (RESOURCE, DAY, HOUR, INTERVAL, Column("mw", MW, "Output or consumption.", blank=True, bounds=SIGNED_MW)),
    ),
    Table(
        "events",
        "Circumstances that exclude or recover a credit.",
        "day",
        ("resource_id", "trading_date", "kind", "from_hour", "from_interval"),
        (
            RESOURCE,
            DAY,
            Column("from_hour", SMALL, "First hour.", bounds=HOURS),
            Column("to_hour", SMALL, "Last hour.", bounds=HOURS),
            Column("kind", TEXT, "What happened.", form="event_kind"),
            Column(
                "from_interval", SMALL, "First interval of the first hour.", required=False, default=1, bounds=INTERVALS
            ),
            Column(
                "to_interval", SMALL, "Last interval of the last hour.", required=False, default=12, bounds=INTERVALS
            ),
            Column("mw", MW, "What the operator added (+) or cut (−) under 3.5.1B.", required=False, bounds=SIGNED_MW),
            Column("price", PRICE, "The earlier offer (3.5.6B) or the limit (3.5.6D).", required=False),
            Column("original_resource_id", TEXT, "The resource that was replaced (3.5.9).", required=False),
            Column("case_id", TEXT, "The case that decides the recovery (3.5.6E).", required=False),
        ),
    ),
    Table(
        "cases",
        "The steps of each recovery case (3.5.6E).",
        "period",
        ("case_id",),
        (
            Column("case_id", TEXT, "The case."),
            Column("notice_received", DATE, "When the participant received the notice of intent."),
            Column("response_due", DATE, "The deadline. Blank is the shortest allowed.", required=False),
            Column("responded_on", DATE, "When the participant made representations.", required=False),
            Column("information_requested_on", DATE, "When more information was asked for.", required=False),
            Column("determined_on", DATE, "When the amount was determined.", required=False),
            Column(
                "amount",
                MONEY,
                "The amount determined. Blank is the calculated sum.",
                required=False,
                bounds=Bounds(0, MOST_MONEY),
            ),
        ),
    ),
    Table(
        "period_amounts",
        "Amounts to charge (4.8.1) or pay out (4.8.2) over a billing period.",
        "period",
        ("billing_period", "section", "participant_id", "comment"),
        (
            Column("billing_period", TEXT, "The month, as `2012-10`.", form="month"),
            Column("section", TEXT, "The item, as `4.8.2.1`."),
            Column("amount", MONEY, "Dollars, positive.", bounds=Bounds(0, MOST_MONEY, above_low=True)),
            replace(PARTICIPANT, about="Who gets the opposite line.", required=False),
            Column("comment", TEXT, "Shown on that line.", required=False),
        ),
    ),
    Table(
        "market_totals",
        "The whole market's hourly totals, for settling one participant's own data.",
        "day",
        ("trading_date", "hour"),
        (
            DAY,
            HOUR,
            Column("cmsc_amount", MONEY, "CMSC paid to the whole market in the hour.", bounds=SIGNED_MONEY),
            Column(
                "withdrawn_mwh",
                MARKET_MWH,
                "Energy withdrawn by the whole market in the hour.",
                bounds=Bounds(0, MOST_MARKET_MWH),
            ),
        ),
    ),
    Table(
        "adjustments",
        "The user's own manual lines.",
        "day",
        ("trading_date", "participant_id", "charge_type", "comment", "resource_id"),
        (
            DAY,
            replace(PARTICIPANT, about="Who is paid (+) or charged (−)."),
            Column("charge_type", "INTEGER", "The charge type to book it under.", bounds=Bounds(1, 999_999)),
            Column("amount", MONEY, "Dollars.", bounds=SIGNED_MONEY),
            Column("comment", TEXT, "Why.", blank=True),
            replace(RESOURCE, about="The resource concerned.", required=False),
        ),
    ),
)
TABLES = {table.name: table for table in _DECLARED}
