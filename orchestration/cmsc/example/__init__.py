"""A seeded synthetic market of any size. Every name, price and reading in it is made up."""

from cmsc.example.market import DEMO_FIRST_DAY, DEMO_LAST_DAY, write_demo, write_example

__all__ = ["DEMO_FIRST_DAY", "DEMO_LAST_DAY", "write_demo", "write_example"]
