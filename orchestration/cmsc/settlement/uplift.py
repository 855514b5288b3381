"""The books of the hourly uplift, by which each hour's CMSC is charged to those who withdrew energy in it."""

from __future__ import annotations

from cmsc.engine import Connection, records


def unbalanced_hours(con: Connection) -> list[dict[str, object]]:
    """Every hour's CMSC and uplift add to 0.00."""
    return records(
        con,
        """select trading_date, hour, sum(amount) as imbalance
        from (
            select trading_date, hour, amount from cmsc_lines
            union all select trading_date, hour, amount from uplift_lines
        )
        semi join batch.days using (trading_date)
        group by all having imbalance != 0 order by all""",
    )
