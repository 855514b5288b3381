"""Congestion Management Settlement Credits for Ontario's two-schedule electricity market."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cmsc.api import CmscError, Warehouse, open, settle

__all__ = ["CmscError", "Warehouse", "open", "settle"]


def __getattr__(name: str) -> object:
    """The API is imported on first use, as every command imports this package and few need pandas."""
    if name not in __all__:
        raise AttributeError(f"module 'cmsc' has no attribute {name!r}")
    from cmsc import api

    return getattr(api, name)
