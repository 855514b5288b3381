"""The baseline: a vectorised pandas script that totalizes meters and computes energy CMSC in floats.

It reads the synthetic market's monthly files. It has no checks, revisions, reserves, exclusions,
recoveries or allocation, and keeps only its amounts, as a pickle for `off_by_a_cent.py`.

python -m benchmarks.baseline INPUT OUTPUT
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]
SIDES = {"generator": 1, "import": 1, "load": -1, "export": -1}
PRICE_FLOORS = {"generator": 0, "import": 0, "load": -50, "export": -125}
LINE_KEY = ["resource_id", "trading_date", "hour", "interval"]


def read_month(folder: Path, table: str, month: str, columns: list[str]) -> pd.DataFrame:
    """One monthly file, with the hours since the start of its first day as `hour_no`."""
    labels = dict.fromkeys(("resource_id", "meter_id", "trading_date", "zone", "product"), "category")
    frame = pd.read_csv(
        folder / table / f"{month}.csv",
        usecols=["trading_date", "hour", *columns],
        dtype=labels | {"hour": "int16", "interval": "int16"},
    )
    frame["hour_no"] = frame.trading_date.cat.codes.astype("int16") * 24 + frame.hour - 1
    if "interval" in frame:
        frame["interval_no"] = frame.hour_no * 12 + frame.interval - 1
    return frame[frame["product"] == "energy"] if "product" in frame else frame


def read_resources(folder: Path) -> pd.DataFrame:
    resources = pd.read_csv(folder / "resources.csv", index_col="resource_id")
    resources = resources.join(pd.read_csv(folder / "dmp_factors.csv", index_col="resource_id"))
    resources["side"] = resources.kind.map(SIDES)
    resources["price_floor"] = resources.kind.map(PRICE_FLOORS)
    from_loss = 1 - resources.side * resources.value / 100
    resources["factor"] = from_loss.where(resources.method == "loss", resources.value).fillna(1)
    return resources


def read_paths(folder: Path, resources: pd.DataFrame) -> pd.DataFrame:
    """Each resource's physical meters, with the coefficients multiplied through the summary meters."""
    links = pd.read_csv(folder / "totalization.csv")
    links["injection"] = links.weight * links.mec * (1 - links.loss_pct / 100)
    links["withdrawal"] = links.weight * links.mec * (1 + links.loss_pct / 100)
    links = links[["point_id", "meter_id", "injection", "withdrawal"]]
    paths = links[links.point_id.isin(resources.index)]
    while paths.meter_id.isin(links.point_id).any():
        paths = paths.join(links.set_index("point_id"), on="meter_id", rsuffix="_below")
        paths = paths.assign(
            meter_id=paths.meter_id_below.fillna(paths.meter_id),
            injection=paths.injection * paths.injection_below.fillna(1),
            withdrawal=paths.withdrawal * paths.withdrawal_below.fillna(1),
        )[links.columns]
    return paths


def totalize(meters: pd.DataFrame, paths: pd.DataFrame) -> pd.DataFrame:
    """Net MWh, with a row for each resource and a column for each interval."""
    rows = meters.meter_id.cat.categories.get_indexer(pd.Index(paths.meter_id))

    def along_paths(channel: str, coefficient: str) -> Floats:
        grid = np.full((len(meters.meter_id.cat.categories), meters.interval_no.max() + 1), np.nan)
        grid[meters.meter_id.cat.codes, meters.interval_no] = meters[channel]
        gappy = np.isnan(grid).any(axis=1)
        grid[gappy] = pd.DataFrame(grid[gappy].T).interpolate().to_numpy().T
        return np.asarray(grid[rows] * paths[[coefficient]].to_numpy())

    kwh = along_paths("injected_kwh", "injection") - along_paths("withdrawn_kwh", "withdrawal")
    return (pd.DataFrame(kwh, copy=False).groupby(paths.point_id.to_numpy()).sum() / 1000).round(3)


def priced_lines(
    schedules: pd.DataFrame, prices: pd.DataFrame, resources: pd.DataFrame, net: pd.DataFrame
) -> pd.DataFrame:
    lines = schedules[schedules.market_mw != schedules.dispatch_mw]
    lines = lines.join(resources[["zone", "side", "price_floor", "factor"]], on="resource_id")
    lines = lines.merge(prices[["zone", "interval_no", "price"]], on=["zone", "interval_no"])
    lines["market_mw"] = (lines.market_mw * lines.factor).round(3)
    lines["dispatch_mw"] = (lines.dispatch_mw * lines.factor).round(3)
    row = net.index.get_indexer(pd.Index(lines.resource_id))
    metered_mw = 12 * np.maximum(lines.side * net.to_numpy()[row, lines.interval_no], 0)
    lines["actual_mw"] = np.where(row >= 0, metered_mw, lines.dispatch_mw)
    return lines


def credits(lines: pd.DataFrame, offers: pd.DataFrame) -> Floats:
    """Lay the curves out as a matrix, then add up operating profit one pair at a time."""
    by_curve = offers.groupby(["resource_id", "hour_no"])
    curve_no, pair_no = by_curve.ngroup(), by_curve.cumcount()
    pair_prices, pair_mw = np.zeros((2, pair_no.max() + 1, by_curve.ngroups))
    pair_prices[pair_no, curve_no], pair_mw[pair_no, curve_no] = offers.price, offers.quantity_mw
    pair_mw = np.maximum.accumulate(pair_mw)  # a short curve's spare pairs have no width
    curve = by_curve.size().index.get_indexer(pd.MultiIndex.from_frame(lines[["resource_id", "hour_no"]]))

    price, factor = lines.price.to_numpy(), lines.factor.to_numpy()
    limit = np.minimum(lines.price_floor.to_numpy(), price)
    mw = np.ascontiguousarray(lines[["market_mw", "dispatch_mw", "actual_mw"]].to_numpy().T)
    profit, below = np.zeros_like(mw), np.zeros_like(mw)
    for offered, quantity in zip(pair_prices, pair_mw, strict=True):
        upto = np.minimum(mw, (quantity[curve] * factor).round(3))
        profit += (price - np.maximum(offered[curve], limit)) * (upto - below)
        below = upto
    profit = (lines.side.to_numpy() * profit / 12).round(2)
    followed = np.sign(mw[1] - mw[0]) == np.sign(mw[2] - mw[0])
    return np.where(followed, profit[0] - profit[1:].max(axis=0), 0)


def settle_month(folder: Path, month: str, resources: pd.DataFrame, paths: pd.DataFrame) -> pd.DataFrame:
    def read(table: str, *columns: str) -> pd.DataFrame:
        return read_month(folder, table, month, list(columns))

    net = totalize(read("meters", "meter_id", "interval", "injected_kwh", "withdrawn_kwh"), paths)
    schedules = read("schedules", "resource_id", "interval", "product", "market_mw", "dispatch_mw")
    lines = priced_lines(schedules, read("prices", "interval", "zone", "product", "price"), resources, net)
    offers = read("offers", "resource_id", "product", "price", "quantity_mw")
    return lines[LINE_KEY].assign(amount=credits(lines, offers))


def main(folder: Path, output: Path) -> None:
    resources = read_resources(folder)
    paths = read_paths(folder, resources)
    months = sorted(path.stem for path in (folder / "schedules").glob("*.csv"))
    lines = pd.concat(settle_month(folder, month, resources, paths) for month in months)
    lines.to_pickle(output)
    print(f"{len(lines):,} lines, ${lines.amount.sum():,.2f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
