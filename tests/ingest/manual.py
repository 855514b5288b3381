"""The column tables of docs/inputs.md. `python -m tests.ingest.manual` writes them again."""

from pathlib import Path

from cmsc.ingest.columns import DATE, FLAG, PRICE, REVISION
from cmsc.ingest.read.checks import in_words
from cmsc.ingest.tables import TABLES

PAGE = Path(__file__).parents[2] / "docs" / "inputs.md"
START, END = "<!-- columns: written by `python -m tests.ingest.manual` -->\n", "<!-- end of columns -->\n"


def page_in_step():
    before, _, rest = PAGE.read_text(encoding="utf-8").partition(START)
    sections = [
        f"### `{table.name}`\n\n{table.about} Key: {_quoted(table.key)}.\n\n{_columns(table.columns)}"
        for table in TABLES.values()
    ]
    sections.append(f"### Any table\n\n{_columns(REVISION)}")
    return before + START + "\n" + "\n".join(sections) + "\n" + END + rest.partition(END)[2]


def _quoted(names):
    return ", ".join(f"`{name}`" for name in names)


def _columns(columns):
    rows = [("Column", "Needed", "Values", "Meaning", "Also called"), ("---",) * 5]
    rows += [(f"`{c.name}`", _need(c), _values(c), c.about, ", ".join(c.aliases)) for c in columns]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def _need(column):
    if column.required:
        return "yes, may be blank" if column.blank else "yes"
    return "no" if column.default is None else f"no, default {column.default}"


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
