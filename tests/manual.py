"""The column tables of docs/tables.md. `python -m tests.manual` writes them again."""

from collections import Counter

from cmsc.store.tables import AMOUNTS, OUTPUTS, VERSIONS
from cmsc.warehouse.export import EXPORTED
from tests.support import ROOT

PAGE = ROOT / "docs" / "tables.md"
START = "<!-- The rest is written by `python -m tests.manual`. -->\n"


def page_in_step():
    tables = (*OUTPUTS.values(), AMOUNTS, *EXPORTED.values(), VERSIONS)
    uses = Counter(column for table in tables for column in table.columns)
    common = {it.name: it for it, count in reversed(uses.most_common()) if count > 2}.values()  # one meaning for a name
    sections = [f"\n## Columns of several tables\n\n{_described(reversed(common))}"]
    for table in tables:
        shared = ", ".join(f"`{column.name}`" for column in table.columns if column in common)
        own = _described(column for column in table.columns if column not in common)
        sections.append(f"\n## `{table.name}`\n\n{table.about}" + f" It has {shared}." * bool(shared) + "\n")
        sections += [f"\n{own}"] * bool(own)
    return PAGE.read_text(encoding="utf-8").partition(START)[0] + START + "".join(sections)


def _described(columns):
    return "".join(f"- `{column.name}`: {column.about}\n" for column in columns)


if __name__ == "__main__":
    PAGE.write_text(page_in_step(), encoding="utf-8")
