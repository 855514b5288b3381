"""Count the baseline's amounts that differ from the product's credits.

python -m benchmarks.off_by_a_cent BASELINE_PICKLE CMSC_LINES_CSV
"""

import sys

import pandas as pd

from benchmarks.baseline import LINE_KEY


def main(baseline_path: str, export_path: str) -> None:
    exact = pd.read_csv(export_path, usecols=[*LINE_KEY, "product", "credit"])
    both = exact[exact["product"] == "energy"].merge(pd.read_pickle(baseline_path), on=LINE_KEY, how="outer")
    if unmatched := both[["credit", "amount"]].isna().any(axis=1).sum():
        sys.exit(f"{unmatched:,} energy lines are in only one of the baseline and the product")
    cents = ((both.amount - both.credit) * 100).round().abs()
    off = cents >= 1
    print(f"{off.sum():,} of {len(both):,} ({off.mean():.2%}), by at most ${cents.max() / 100:,.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
