"""Keeps the user's settings for dbt, Dagster, DuckDB and Celery away from the product's own use of them.

These libraries take options from the environment. `DBT_EMPTY=true`, for one, would settle every day as empty.
"""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager

PREFIXES = ("DBT_", "DAGSTER_", "DUCKDB_", "CELERY_")


@contextmanager
def without_variables(prefixes: tuple[str, ...] = PREFIXES) -> Iterator[None]:
    """Hides them from this process and its children. They come back afterwards, as a notebook may need them."""
    hidden = {name: os.environ.pop(name) for name in list(os.environ) if name.startswith(prefixes)}
    try:
        yield
    finally:
        os.environ.update(hidden)
