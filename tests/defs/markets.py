from tests.support import Market


def trading(folder, first, *others):
    """G is constrained off for an interval of each of these days, and earns $60."""
    market = Market(folder, first)
    market.resource("G", "generator", mw=60)
    market.line("G", 120, 60, [(28, 120)])
    for table in ("meters", "prices", "schedules", "offers"):
        market.tables[table] += [row | {"trading_date": day} for day in others for row in market.tables[table]]
    return market
