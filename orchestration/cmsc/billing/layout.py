"""The 35 fields of a DP or MP record, declared once for the writer, the workbook and the reader."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Field:
    heading: str
    column: str = ""  # of `statement_lines`; none for a field that stays empty
    written: str = "{}"  # SQL that writes the column


_TEXT = "escaped({})"
FIELDS = (
    Field("Record Type", "record_type"),
    Field("Charge Type", "charge_type"),
    Field("Trading Date", "trading_date", "printed_date"),
    Field("Trading Hour", "hour"),
    Field("Trading Interval", "interval"),
    Field("Settlement Amount", "amount"),
    Field("Zone ID", "zone", _TEXT),
    Field("Location ID", "location_id", _TEXT),
    Field("Settlement Type", "settlement_type"),
    Field("Billable Quantity", "billable_quantity"),
    Field("Price", "unit_price", "price_text({})"),
    Field("Price 1"),
    Field("Price 2", "price_limit"),
    Field("Sum of AQEW and Scheduled Export Quantity", "market_withdrawn_mwh"),
    Field("Location 1"),
    Field("Location 2"),
    Field("Intertie Metering Point ID", "tie_point_id", _TEXT),
    Field("Intertie Metering Point Zone", "tie_point_zone", _TEXT),
    Field("Total Quantity to Uplift/Allocate", "pool"),
    Field("Constant"),
    Field("Bilateral Tax Rate"),
    Field("Scheduled Import Quantity"),
    Field("Scheduled Export Quantity"),
    Field("AQEW"),
    Field("AQEI"),
    Field("Total Bilateral Quantity Sold"),
    Field("Total Bilateral Quantity Bought"),
    Field("Amount 1", "op_market"),
    Field("Amount 2", "op_dispatch"),
    Field("Amount 3", "op_actual"),
    Field("Per Unit Charge ID"),
    Field("Reason Code", "reason_code", _TEXT),
    Field("Comment", "comment", _TEXT),
    Field("Tax Rate", "tax_rate", "printed_tax_rate"),
    Field("Tax Amount", "tax"),
)
