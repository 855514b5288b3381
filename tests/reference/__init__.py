"""The settlement rules again, in exact fractions and plain loops, sharing no code with the product."""

from tests.reference.inputs import Refused
from tests.reference.settlement import settle

__all__ = ["Refused", "settle"]
