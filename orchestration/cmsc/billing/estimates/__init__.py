"""Estimates: days priced before their data is complete. `pricing` makes them."""

from cmsc.store.estimates import Estimate, estimates_between

__all__ = ["Estimate", "estimates_between"]
