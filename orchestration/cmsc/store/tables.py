"""The published tables, declared once for publishing, export, the warehouse, the UI and the manual."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from cmsc.engine.connection import identifier, unnested
from cmsc.settlement.charges import LINE_TABLES, SWITCHED

TEXT, DATE, SMALL, WHOLE, FLAG = "VARCHAR", "DATE", "TINYINT", "INTEGER", "BOOLEAN"
MONEY, MW, FINE, WEIGHT = "DECIMAL(18,2)", "DECIMAL(18,3)", "DECIMAL(18,6)", "DECIMAL(30,9)"


@dataclass(frozen=True)
class OutputColumn:
    name: str
    sql_type: str
    about: str
    default: object = None  # stands in for it in a version that was published before it existed


@dataclass(frozen=True)
class OutputTable:
    name: str
    about: str
    order: str
    columns: tuple[OutputColumn, ...]
    kinds: tuple[str, ...] = ("day",)  # the kinds of version that publish it


def rows_query(table: OutputTable, rows: Sequence[Sequence[object]] = ()) -> str:
    """A query that gives these rows, each with the table's columns in order."""
    columns = (
        f"{unnested([row[index] for row in rows], 'varchar')}::{column.sql_type} as {identifier(column.name)}"
        for index, column in enumerate(table.columns)
    )
    return f"select {', '.join(columns)}"


RUN = OutputColumn("run", TEXT, "preliminary, final or recalculated.")
VERSION = OutputColumn("version", WHOLE, "The run's version, from 1.")
PARTICIPANT = OutputColumn("participant_id", TEXT, "The participant: a resource's owner on the trading day.")
RESOURCE = OutputColumn("resource_id", TEXT, "The resource.")
TRADING_DATE = OutputColumn("trading_date", DATE, "The trading day.")
HOUR = OutputColumn("hour", SMALL, "Hour ending, 1 to 24, Eastern Standard Time.")
INTERVAL = OutputColumn("interval", SMALL, "Five-minute interval, 1 to 12.")
PRODUCT = OutputColumn("product", TEXT, "energy, 10S, 10N or 30R.")
CHARGE_TYPE = OutputColumn("charge_type", WHOLE, "The statement's charge type.")
CHARGE = OutputColumn("charge", TEXT, "The name of the charge.")
CREDIT = OutputColumn("credit", MONEY, "The amount by 3.5.2 and the price limits, before any other rule.")
AMOUNT = OutputColumn("amount", MONEY, "Dollars; positive is paid to the participant.")
WEIGHED = OutputColumn("weight", WEIGHT, "The participant's MW withdrawn, summed over intervals.")
SHARE = (
    OutputColumn("pool", MONEY, "What was shared, with the sign of its shares."),
    WEIGHED,
    OutputColumn("total_weight", WEIGHT, "The same for the whole market."),
    OutputColumn("remainder_cent", FLAG, "Whether the share took one of the cents left over."),
)
SPAN = (
    OutputColumn("from_hour", SMALL, "First hour."),
    OutputColumn("from_interval", SMALL, "First interval of that hour."),
    OutputColumn("to_hour", SMALL, "Last hour."),
    OutputColumn("to_interval", SMALL, "Last interval of that hour."),
)

_DECLARED = (
    OutputTable(
        "delivered_energy",
        "Metered energy at each resource's defined metering point (3.1.4A).",
        'resource_id, hour, "interval"',
        (
            RESOURCE,
            TRADING_DATE,
            HOUR,
            INTERVAL,
            OutputColumn("injected_mwh", MW, "AQEI."),
            OutputColumn("withdrawn_mwh", MW, "AQEW."),
            OutputColumn("estimated", FLAG, "Whether a reading behind it was estimated."),
        ),
    ),
    OutputTable(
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
            OutputColumn("price", MONEY, "The product's price in the resource's zone."),
            OutputColumn("market_mw", MW, "M: the market schedule, converted."),
            OutputColumn("dispatch_mw", MW, "D: the dispatch schedule, converted."),
            OutputColumn("actual_mw", MW, "A: the actual quantity."),
            OutputColumn("op_market", MONEY, "Operating profit at M."),
            OutputColumn("op_dispatch", MONEY, "Operating profit at D."),
            OutputColumn("op_actual", MONEY, "Operating profit at A."),
            OutputColumn("price_limit", MONEY, "The limit of 3.5.6 or 3.5.6A, if a price was below it."),
            OutputColumn("amount", MONEY, "What is paid on the day."),
            OutputColumn("section", TEXT, "The rule that excluded or withheld it, if any."),
            CREDIT,
            OutputColumn("reason_code", TEXT, "The code that made 3.5.4 apply."),
            OutputColumn("issued_market_mw", MW, "The market schedule as issued."),
            OutputColumn("issued_dispatch_mw", MW, "The dispatch schedule as issued."),
            OutputColumn("kind", TEXT, "The kind of resource."),
            OutputColumn("zone", TEXT, "Its price zone."),
            OutputColumn("fuel", TEXT, "Its fuel."),
            OutputColumn("tie_point_id", TEXT, "Its intertie metering point."),
        ),
    ),
    OutputTable(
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
            OutputColumn("section", TEXT, "The rule."),
            OutputColumn(
                "treatment",
                TEXT,
                "`excluded` or `withheld` on the day; `recovered` in the same period; `next_period` (3.5.7); "
                "or `case`, held until it is determined.",
            ),
            CREDIT,
            OutputColumn("claim", MONEY, "What the rule would take from the whole line."),
            OutputColumn("amount", MONEY, "What it takes, after the rules before it. Positive is taken."),
            OutputColumn("left_on_line", MONEY, "What is left after every rule."),
            OutputColumn("pool", TEXT, "The 4.8.2 item that redistributes it."),
            OutputColumn("case_id", TEXT, "The case that decides it."),
            OutputColumn("position", SMALL, "The rule's place in the order."),
        ),
    ),
    OutputTable(
        "uplift_lines",
        "Each participant's share of an hour's CMSC (3.9).",
        "hour, participant_id",
        (PARTICIPANT, TRADING_DATE, HOUR, AMOUNT, CHARGE_TYPE, *SHARE),
    ),
    OutputTable(
        "manual_lines",
        "Postings, the shares and counterparty lines of 4.8, and the user's adjustments.",
        "kind, charge_type, section, participant_id, resource_id, comment",
        (
            OutputColumn("billing_period", TEXT, "The month, as 2012-10."),
            OutputColumn("trading_date", DATE, "The period's last day, or an adjustment's own day."),
            PARTICIPANT,
            RESOURCE,
            OutputColumn("kind", TEXT, "posting, share, counterparty or adjustment."),
            OutputColumn("section", TEXT, "A posting's rule, or the 4.8 item."),
            CHARGE_TYPE,
            AMOUNT,
            OutputColumn("comment", TEXT, "Shown on the statement."),
            *SHARE,
        ),
        kinds=("day", "period"),
    ),
    OutputTable(
        "charge_lines",
        f"Lines of {', '.join(charge.label for charge in SWITCHED)} and the desk's own charges, if the rules have any.",
        'resource_id, hour, "interval", charge_type',
        (
            PARTICIPANT,
            RESOURCE,
            TRADING_DATE,
            HOUR,
            OutputColumn("interval", SMALL, "Five-minute interval, 1 to 12, or 0 for the whole hour."),
            CHARGE,
            CHARGE_TYPE,
            OutputColumn("quantity", FINE, "MWh, negative where withdrawn; or what the desk's own query gave."),
            OutputColumn("price", FINE, "Dollars for each unit of the quantity."),
            AMOUNT,
            OutputColumn("zone", TEXT, "The resource's price zone."),
            OutputColumn("product", TEXT, "The product that is priced. A desk's own charge has none."),
        ),
    ),
    OutputTable(
        "withdrawals",
        "The weights by which pools are shared (4.8).",
        "hour, participant_id",
        (PARTICIPANT, TRADING_DATE, HOUR, WEIGHED),
    ),
    OutputTable(
        "gaps",
        "Runs of missing readings: estimated, or left out under --allow-gaps.",
        "meter_id, from_hour, from_interval",
        (
            OutputColumn("meter_id", TEXT, "The physical meter."),
            TRADING_DATE,
            *SPAN,
            OutputColumn("estimated", FLAG, "Whether it was filled on a straight line."),
        ),
    ),
    OutputTable(
        "case_events",
        "Events whose recovery needs a case (3.5.6E).",
        "resource_id, section, from_hour, from_interval",
        (
            PARTICIPANT,
            RESOURCE,
            TRADING_DATE,
            OutputColumn("section", TEXT, "3.5.6B, 3.5.6C or 3.5.6D."),
            OutputColumn("case_id", TEXT, "Its case, if it names one."),
            *SPAN,
            OutputColumn("file", TEXT, "The file that gave the event."),
            OutputColumn("line", WHOLE, "Its line there."),
        ),
    ),
    OutputTable(
        "market_totals",
        "The whole market's totals, as the run saw them.",
        "hour",
        (
            TRADING_DATE,
            HOUR,
            OutputColumn("cmsc_amount", MONEY, "CMSC paid to the whole market."),
            OutputColumn("withdrawn_mwh", WEIGHT, "Energy withdrawn by the whole market."),
        ),
    ),
)
OUTPUTS = {table.name: table for table in _DECLARED}

AMOUNTS = OutputTable(
    "amounts",
    "Every dollar of every table of lines.",
    'participant_id, charge_type, resource_id, hour, "interval", amount',
    (
        PARTICIPANT,
        OutputColumn("resource_id", TEXT, "The resource. A share has none."),
        TRADING_DATE,
        OutputColumn("hour", SMALL, "Hour ending. A manual line has none."),
        OutputColumn("interval", SMALL, "Five-minute interval. It is 0 for a resource's hour, and blank for a share."),
        CHARGE_TYPE,
        AMOUNT,
        OutputColumn("charge", TEXT, "cmsc, uplift, manual, energy, reserve, or the name of the desk's own charge."),
    ),
    kinds=("day", "period"),
)


def stored_tables(names: Iterable[str]) -> list[str]:
    """The published tables that a reader of these needs, since `amounts` is a view of several."""
    return list(dict.fromkeys(it for name in names for it in (LINE_TABLES if name == AMOUNTS.name else [name])))


VERSIONS = OutputTable(
    "versions",
    "The version of each day and period whose rows the schema holds.",
    "trading_date, kind, run",
    (
        OutputColumn("kind", TEXT, "day, period, revised_schedules or compliance."),
        RUN,
        OutputColumn("trading_date", DATE, "The trading day, or a period's last day."),
        VERSION,
        OutputColumn("as_of", DATE, "The run's date: it saw the rows received by then."),
        OutputColumn("input_hash", TEXT, "Changes when the rows that it saw do."),
        OutputColumn("rules_hash", TEXT, "Changes when the rules that settled it do."),
        OutputColumn("published_at", TEXT, "When it was published, in UTC."),
        OutputColumn("publication", "BIGINT", "Its folder under `published/` in the home."),
    ),
)
