"""The column tables of docs/tables.md. `python -m tests.manual` writes them again."""

from cmsc.store.tables import AMOUNTS, OUTPUTS, VERSIONS
from cmsc.warehouse.export import EXPORTED
from tests.support import ROOT

PAGE = ROOT / "docs" / "tables.md"
START = "<!-- The rest is written by `python -m tests.manual`. -->\n"


def page_in_step():
    sections = [
        f"\n## `{table.name}`\n\n{table.about}\n\n| Column | Type | Meaning |\n|---|---|---|\n"
        + "".join(f"| `{column.name}` | {column.sql_type.lower()} | {column.about} |\n" for column in table.columns)
        for table in (*OUTPUTS.values(), AMOUNTS, *EXPORTED.values(), VERSIONS)
    ]
    return PAGE.read_text(encoding="utf-8").partition(START)[0] + START + "".join(sections)


if __name__ == "__main__":
    PAGE.write_text(page_in_step(), encoding="utf-8")
