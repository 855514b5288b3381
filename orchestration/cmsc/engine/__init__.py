"""DuckDB as this product uses it: connections, SQL files, macros and the dbt models' SQL."""

from cmsc.engine.connection import (
    Connection,
    bundled,
    connect,
    identifier,
    install_macros,
    literal,
    records,
    scalar,
    sql_beside,
)

__all__ = [
    "Connection",
    "bundled",
    "connect",
    "identifier",
    "install_macros",
    "literal",
    "records",
    "scalar",
    "sql_beside",
]
