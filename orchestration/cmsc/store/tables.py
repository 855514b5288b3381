"""The published tables, declared once for publishing, export, the warehouse, the UI and the manual."""

from __future__ import annotations

from dataclasses import dataclass

TEXT, DATE, SMALL, WHOLE, FLAG = "VARCHAR", "DATE", "TINYINT", "INTEGER", "BOOLEAN"
MONEY, MW, WEIGHT = "DECIMAL(18,2)", "DECIMAL(18,3)", "DECIMAL(30,9)"


@dataclass(frozen=True)
class Column:
    name: str
    sql_type: str
    about: str


@dataclass(frozen=True)
class Table:
    name: str
    about: str
    order: str
    columns: tuple[Column, ...]
    kinds: tuple[str, ...] = ("day",)  # the kinds of version that publish it


RUN = Column("run", TEXT, "preliminary, final or recalculated.")
VERSION = Column("version", WHOLE, "The run's version, from 1.")
PARTICIPANT = Column("participant_id", TEXT, "The participant: a resource's owner on the trading day.")
RESOURCE = Column("resource_id", TEXT, "The resource.")
TRADING_DATE = Column("trading_date", DATE, "The trading day.")
HOUR = Column("hour", SMALL, "Hour ending, 1 to 24, Eastern Standard Time.")
INTERVAL = Column("interval", SMALL, "Five-minute interval, 1 to 12.")
PRODUCT = Column("product", TEXT, "energy, 10S, 10N or 30R.")
CHARGE_TYPE = Column("charge_type", WHOLE, "The statement's charge type.")
CREDIT = Column("credit", MONEY, "The amount by 3.5.2 and the price limits, before any other rule.")
AMOUNT = Column("amount", MONEY, "Dollars; positive is paid to the participant.")
WEIGHED = Column("weight", WEIGHT, "The participant's MW withdrawn, summed over intervals.")
SHARE = (
    Column("pool", MONEY, "What was shared, with the sign of its shares."),
    WEIGHED,
    Column("total_weight", WEIGHT, "The same for the whole market."),
    Column("remainder_cent", FLAG, "Whether the share took one of the cents left over."),
)
SPAN = (
    Column("from_hour", SMALL, "First hour."),
    Column("from_interval", SMALL, "First interval of that hour."),
    Column("to_hour", SMALL, "Last hour."),
    Column("to_interval", SMALL, "Last interval of that hour."),
)

_DECLARED = (
    Table(
        "delivered_energy",
        "Metered energy at each resource's defined metering point (3.1.4A).",
        'resource_id, hour, "interval"',
        (
            RESOURCE,
            TRADING_DATE,
            HOUR,
            INTERVAL,
            Column("injected_mwh", MW, "AQEI."),
            Column("withdrawn_mwh", MW, "AQEW."),
            Column("estimated", FLAG, "Whether a reading behind it was estimated."),
        ),
    ),
    Table(
        "cmsc_lines",
        "A credit for each resource, product and interval whose schedules differ (3.5.2).",
        'resource_id, hour, "interval", charge_type',
        (
            PARTICIPANT,
            RESOURCE,
            TRADING_DATE,
            HOUR,
            INTERVAL,
            PRODUCT,
            CHARGE_TYPE,
            Column("price", MONEY, "The product's price in the resource's zone."),
            Column("market_mw", MW, "M: the market schedule, converted."),
            Column("dispatch_mw", MW, "D: the dispatch schedule, converted."),
            Column("actual_mw", MW, "A: the actual quantity."),
            Column("op_market", MONEY, "Operating profit at M."),
            Column("op_dispatch", MONEY, "Operating profit at D."),
            Column("op_actual", MONEY, "Operating profit at A."),
            Column("price_limit", MONEY, "The limit of 3.5.6 or 3.5.6A, if a price was below it."),
            Column("amount", MONEY, "What is paid on the day."),
            Column("section", TEXT, "The rule that excluded or withheld it, if any."),
            CREDIT,
            Column("reason_code", TEXT, "The code that made 3.5.4 apply."),
            Column("issued_market_mw", MW, "The market schedule as issued."),
            Column("issued_dispatch_mw", MW, "The dispatch schedule as issued."),
            Column("kind", TEXT, "The kind of resource."),
            Column("zone", TEXT, "Its price zone."),
            Column("fuel", TEXT, "Its fuel."),
            Column("tie_point_id", TEXT, "Its intertie metering point."),
        ),
    ),
    Table(
        "recoveries",
        "Which rule took how much from each line (3.5.1A to 3.5.10).",
        'resource_id, hour, "interval", product, position',
        (
            PARTICIPANT,
            RESOURCE,
            TRADING_DATE,
            HOUR,
            INTERVAL,
            PRODUCT,
            Column("section", TEXT, "The rule."),
            Column(
                "treatment",
                TEXT,
                "`excluded` or `withheld` on the day; `recovered` in the same period; `next_period` (3.5.7); "
                "or `case`, held until it is determined.",
            ),
            CREDIT,
            Column("claim", MONEY, "What the rule would take from the whole line."),
            Column("amount", MONEY, "What it takes, after the rules before it. Positive is taken."),
            Column("left_on_line", MONEY, "What is left after every rule."),
            Column("pool", TEXT, "The 4.8.2 item that redistributes it."),
            Column("case_id", TEXT, "The case that decides it."),
            Column("position", SMALL, "The rule's place in the order."),
        ),
    ),
    Table(
        "uplift_lines",
        "Each participant's share of an hour's CMSC (3.9).",
        "hour, participant_id",
        (PARTICIPANT, TRADING_DATE, HOUR, AMOUNT, CHARGE_TYPE, *SHARE),
    ),
    Table(
        "manual_lines",
        "Postings, the shares and counterparty lines of 4.8, and the user's adjustments.",
        "kind, charge_type, section, participant_id, resource_id, comment",
        (
            Column("billing_period", TEXT, "The month, as 2012-10."),
            Column("trading_date", DATE, "The period's last day, or an adjustment's own day."),
            PARTICIPANT,
            RESOURCE,
            Column("kind", TEXT, "posting, share, counterparty or adjustment."),
            Column("section", TEXT, "A posting's rule, or the 4.8 item."),
            CHARGE_TYPE,
            AMOUNT,
            Column("comment", TEXT, "Shown on the statement."),
            *SHARE,
        ),
        kinds=("day", "period"),
    ),
    Table(
        "withdrawals",
        "The weights by which pools are shared (4.8).",
        "hour, participant_id",
        (PARTICIPANT, TRADING_DATE, HOUR, WEIGHED),
    ),
    Table(
        "gaps",
        "Runs of missing readings: estimated, or left out under --allow-gaps.",
        "meter_id, from_hour, from_interval",
        (
            Column("meter_id", TEXT, "The physical meter."),
            TRADING_DATE,
            *SPAN,
            Column("estimated", FLAG, "Whether it was filled on a straight line."),
        ),
    ),
    Table(
        "case_events",
        "Events whose recovery needs a case (3.5.6E).",
        "resource_id, section, from_hour, from_interval",
        (
            PARTICIPANT,
            RESOURCE,
            TRADING_DATE,
            Column("section", TEXT, "3.5.6B, 3.5.6C or 3.5.6D."),
            Column("case_id", TEXT, "Its case, if it names one."),
            *SPAN,
            Column("file", TEXT, "The file that gave the event."),
            Column("line", WHOLE, "Its line there."),
        ),
    ),
    Table(
        "market_totals",
        "The whole market's totals, as the run saw them.",
        "hour",
        (
            TRADING_DATE,
            HOUR,
            Column("cmsc_amount", MONEY, "CMSC paid to the whole market."),
            Column("withdrawn_mwh", WEIGHT, "Energy withdrawn by the whole market."),
        ),
    ),
)
OUTPUTS = {table.name: table for table in _DECLARED}
