"""The home: its catalog of runs, its published Parquet and the warehouse derived from them."""

from cmsc.store.catalog import Refusal
from cmsc.store.home import Home
from cmsc.store.version import DAY, PERIOD, Version

__all__ = ["DAY", "PERIOD", "Home", "Refusal", "Version"]
