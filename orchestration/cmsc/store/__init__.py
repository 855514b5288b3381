"""The home: its catalog of runs, its published Parquet and the warehouse derived from them."""

from cmsc.store.catalog import DAY, PERIOD, Refusal, Version
from cmsc.store.home import Home

__all__ = ["DAY", "PERIOD", "Home", "Refusal", "Version"]
