"""Every input table, declared once. Readers, checks, templates and the manual's page follow from this."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

TEXT, DATE, SMALL, FLAG = "VARCHAR", "DATE", "TINYINT", "BOOLEAN"
PRICE, MW, KWH, MONEY = "DECIMAL(9,2)", "DECIMAL(12,3)", "DECIMAL(15,3)", "DECIMAL(18,2)"
FACTOR, MARKET_MWH = "DECIMAL(13,9)", "DECIMAL(18,9)"


@dataclass(frozen=True)
class Column:
    name: str
    sql_type: str
    about: str


@dataclass(frozen=True)
class Table:
    name: str
    about: str
    # What a row belongs to: a trading day, the days that it is valid, or a billing period's close.
    span: Literal["day", "standing", "period"]
    key: tuple[str, ...]
    columns: tuple[Column, ...]

    @property
    def stored(self) -> tuple[Column, ...]:
        """The columns of a parsed file."""
        return (*self.columns, *REVISION)


REVISION = (
    Column("received", DATE, "When the row arrived. Blank is from the start."),
    Column("void", FLAG, "`true` withdraws the row's key."),
)
RESOURCE = Column("resource_id", TEXT, "The resource.")
DAY = Column("trading_date", DATE, "The trading day.")
HOUR = Column("hour", SMALL, "Hour ending, 1 to 24, Eastern Standard Time.")
INTERVAL = Column("interval", SMALL, "Five-minute interval, 1 to 12. Blank is the whole hour.")
PRODUCT = Column("product", TEXT, "Energy or a reserve class.")
VALID = (
    Column("valid_from", DATE, "First day. Blank is open."),
    Column("valid_to", DATE, "Last day. Blank is open."),
)

_DECLARED = (
    Table(
        "resources",
        "Who owns each resource, and what and where it is.",
        "standing",
        ("resource_id", "valid_from"),
        (
            RESOURCE,
            Column("participant_id", TEXT, "Its owner."),
            Column("kind", TEXT, "What it is."),
            Column("zone", TEXT, "Its price zone: `ONZN` inside Ontario."),
            Column("name", TEXT, "A name for reports."),
            Column("fuel", TEXT, "Its fuel, for reports."),
            Column("mlp_mw", MW, "Minimum loading point."),
            Column("tie_point_id", TEXT, "The intertie metering point of an import or export."),
            *VALID,
        ),
    ),
    Table(
        "totalization",
        "Links from a resource or summary meter down to its meters.",
        "standing",
        ("point_id", "meter_id", "valid_from"),
        (
            Column("point_id", TEXT, "A resource or a summary meter."),
            Column("meter_id", TEXT, "A physical or summary meter."),
            Column("weight", FACTOR, "The point's share of the meter. Negative subtracts it."),
            Column("mec", FACTOR, "Measurement error correction."),
            Column("loss_pct", FACTOR, "Loss between the meter and the point, in per cent."),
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
            Column("method", TEXT, "The study's Option B (loss) or Option A (correlation)."),
            Column("value", FACTOR, "The loss in per cent, or the correlation factor."),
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
            Column("zone", TEXT, "The price zone."),
            PRODUCT,
            Column("price", PRICE, "Dollars per MWh."),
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
            Column("market_mw", MW, "The unconstrained schedule."),
            Column("dispatch_mw", MW, "The constrained schedule."),
            Column("predispatch_mw", MW, "The last pre-dispatch constrained schedule (3.5.10)."),
            Column("actual_mw", MW, "Reserve actually provided. Blank is the dispatch."),
            Column("reason_code", TEXT, "Why an intertie transaction was cut (3.5.5)."),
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
            Column("price", PRICE, "Dollars per MWh, up to this quantity."),
            Column("quantity_mw", MW, "Cumulative quantity, which orders the curve."),
        ),
    ),
    Table(
        "meters",
        "Revenue meter readings.",
        "day",
        ("meter_id", "trading_date", "hour", "interval"),
        (
            Column("meter_id", TEXT, "A physical meter."),
            DAY,
            HOUR,
            INTERVAL,
            Column("injected_kwh", KWH, "Energy into the grid."),
            Column("withdrawn_kwh", KWH, "Energy out of the grid."),
            Column("quality", TEXT, "The meter system's own flag. It is kept, and changes no amount."),
        ),
    ),
    Table(
        "telemetry",
        "Operational meter readings. They never change or block a settlement.",
        "day",
        ("resource_id", "trading_date", "hour", "interval"),
        (RESOURCE, DAY, HOUR, INTERVAL, Column("mw", MW, "Output or consumption.")),
    ),
    Table(
        "events",
        "Circumstances that exclude or recover a credit.",
        "day",
        ("resource_id", "trading_date", "kind", "from_hour", "from_interval"),
        (
            RESOURCE,
            DAY,
            Column("from_hour", SMALL, "First hour."),
            Column("to_hour", SMALL, "Last hour."),
            Column("kind", TEXT, "What happened."),
            Column("from_interval", SMALL, "First interval of the first hour."),
            Column("to_interval", SMALL, "Last interval of the last hour."),
            Column("mw", MW, "What the operator added (+) or cut (−) under 3.5.1B."),
            Column("price", PRICE, "The earlier offer (3.5.6B) or the limit (3.5.6D)."),
            Column("original_resource_id", TEXT, "The resource that was replaced (3.5.9)."),
            Column("case_id", TEXT, "The case that decides the recovery (3.5.6E)."),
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
            Column("response_due", DATE, "The deadline. Blank is the shortest allowed."),
            Column("responded_on", DATE, "When the participant made representations."),
            Column("information_requested_on", DATE, "When more information was asked for."),
            Column("determined_on", DATE, "When the amount was determined."),
            Column("amount", MONEY, "The amount determined. Blank is the calculated sum."),
        ),
    ),
    Table(
        "period_amounts",
        "Amounts to charge (4.8.1) or pay out (4.8.2) over a billing period.",
        "period",
        ("billing_period", "section", "participant_id", "comment"),
        (
            Column("billing_period", TEXT, "The month, as `2012-10`."),
            Column("section", TEXT, "The item, as `4.8.2.1`."),
            Column("amount", MONEY, "Dollars, positive."),
            Column("participant_id", TEXT, "Who gets the opposite line."),
            Column("comment", TEXT, "Shown on that line."),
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
            Column("cmsc_amount", MONEY, "CMSC paid to the whole market in the hour."),
            Column("withdrawn_mwh", MARKET_MWH, "Energy withdrawn by the whole market in the hour."),
        ),
    ),
    Table(
        "adjustments",
        "The user's own manual lines.",
        "day",
        ("trading_date", "participant_id", "charge_type", "comment", "resource_id"),
        (
            DAY,
            Column("participant_id", TEXT, "Who is paid (+) or charged (−)."),
            Column("charge_type", "INTEGER", "The charge type to book it under."),
            Column("amount", MONEY, "Dollars."),
            Column("comment", TEXT, "Why."),
            Column("resource_id", TEXT, "The resource concerned."),
        ),
    ),
)
TABLES = {table.name: table for table in _DECLARED}
