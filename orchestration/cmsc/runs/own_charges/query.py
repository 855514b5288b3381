"""What a charge's query may be: one SELECT on a day's tables, that gives the same rows every time."""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Iterator
from typing import Any

from cmsc.engine import Connection, literal, scalar

CORRECT = "Correct its sql in the rules file; `cmsc sql` tries it"
_TABLE_FUNCTIONS = ("range", "generate_series", "unnest")
_CLOCK = r"current_(date|time|timestamp)|localtime(stamp)?"  # SQL also writes these without brackets
_CHANGING = r"now|today|random|\w*uuid\w*|(get_)?current_\w+|transaction_timestamp|txid_current"


class BadQuery(Exception):
    """`cause` completes the sentence "the charge NAME …"."""

    def __init__(self, cause: str, remedy: str = CORRECT) -> None:
        self.cause, self.remedy = cause, remedy


def tables_read(con: Connection, sql: str, readable: Collection[str]) -> set[str]:
    """The tables that the query names. DuckDB's parser finds them, and nothing is run."""
    parsed = json.loads(scalar(con, f"select json_serialize_sql({literal(sql)})"))
    if parsed["error"] or len(parsed["statements"]) != 1:
        raise BadQuery(f"is not one SELECT: {parsed.get('error_message', 'it has several statements')}")
    nodes = list(_nodes(parsed))
    own = {step["key"].lower() for node in nodes for step in node.get("cte_map", {}).get("map", [])}
    read = set()
    for node in nodes:
        function, column = node.get("function_name", "").lower(), ".".join(node.get("column_names", [])).lower()
        if re.fullmatch(_CHANGING, function) or re.fullmatch(_CLOCK, column) or "sample_size" in node:
            raise BadQuery(f"uses {function or column or 'a sample'}, which gives another result each time")
        if node.get("type") == "TABLE_FUNCTION" and (name := node["function"]["function_name"]) not in _TABLE_FUNCTIONS:
            raise BadQuery(f"reads {name}(), which is not one of the day's tables", _only(readable))
        if node.get("type") == "BASE_TABLE":
            name = ".".join(filter(None, (node["catalog_name"], node["schema_name"], node["table_name"]))).lower()
            if name not in readable and name not in own:
                raise BadQuery(f"reads {name}, which is not one of the day's tables", _only(readable))
            read |= {name} & {*readable}
    return read


def _only(readable: Collection[str]) -> str:
    return f"A charge reads only {', '.join(name for name in readable if not name.startswith('latest.'))}"


def _nodes(tree: object) -> Iterator[dict[str, Any]]:
    if isinstance(tree, dict):
        yield tree
    for branch in tree.values() if isinstance(tree, dict) else tree if isinstance(tree, list) else ():
        yield from _nodes(branch)
