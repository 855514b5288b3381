"""The column tables of docs/inputs.md. `python -m tests.ingest.manual` writes them again."""

from collections import Counter
from pathlib import Path

from cmsc.ingest.columns import DATE, FLAG, PRICE, REVISION
from cmsc.ingest.read.checks import in_words
from cmsc.ingest.tables import TABLES

PAGE = Path(__file__).parents[2] / "docs" / "inputs.md"
START, END = "<!-- columns: written by `python -m tests.ingest.manual` -->\n", "<!-- end of columns -->\n"


def page_in_step():
    before, _, rest = PAGE.read_text(encoding="utf-8").partition(START)
    uses = Counter(column for table in TABLES.values() for column in table.columns)
    common = [column for column, count in uses.items() if count > 1]
    sections = [f"### Columns of several tables\n\n{_columns([*common, *REVISION])}"]
    for table in TABLES.values():
        shared, own = ([it for it in table.columns if (it in common) == side] for side in (True, False))
        also = f" It also has {_quoted(it.name for it in shared if it.name not in table.key)}."
        also *= any(it.name not in table.key for it in shared)
        sections.append(f"### `{table.name}`\n\n{table.about} Key: {_quoted(table.key)}.{also}\n\n{_columns(own)}")
    return before + START + "\n" + "\n".join(sections) + "\n" + END + rest.partition(END)[2]


def _quoted(names):
    return ", ".join(f"`{name}`" for name in names)


def _columns(columns):
    return "".join(f"- `{c.name}` ({_values(c)}{_need(c)}): {c.about}{_aliases(c)}\n" for c in columns)


def _need(column):
    if column.required:
        return "; may be blank" if column.blank else ""
    return "; optional" if column.default is None else f"; default {column.default}"


def _aliases(column):
    return f" Also called {', '.join(column.aliases)}." if column.aliases else ""


def _values(column):
    if column.sql_type == PRICE:
        return "2 decimals, within the price bound"
    if column.bounds:
        return f"{column.decimals} decimals, " * bool(column.decimals) + in_words(column.bounds)
    forms = {
        DATE: "date",
        FLAG: "`true` or `false`",
        "month": "month",
        "event_kind": "a kind in the rulebook",
    }
    return _quoted(column.choices) or forms.get(column.form) or forms.get(column.sql_type, "text")


if __name__ == "__main__":
    PAGE.write_text(page_in_step(), encoding="utf-8")
