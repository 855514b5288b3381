"""DuckDB as this product uses it: connections, SQL files, macros and the dbt models' SQL."""

from cmsc.engine.connection import (
    Connection,
    bundled,
    connect,
    identifier,
    install_macros,
    literal,
    parquet,
    query_on,
    records,
    scalar,
    sql_beside,
    values,
)

__all__ = [
    "Connection",
    "bundled",
    "connect",
    "identifier",
    "install_macros",
    "literal",
    "parquet",
    "query_on",
    "records",
    "scalar",
    "sql_beside",
    "values",
]
