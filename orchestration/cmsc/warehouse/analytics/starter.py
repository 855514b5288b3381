"""The user's own dbt project, as `cmsc init` starts it."""

from __future__ import annotations

import json
import shutil
from pathlib import Path

from cmsc.engine import bundled
from cmsc.warehouse.frame import OPEN_TABLES

OWN_PROJECT = "analytics"  # its folder in the home


def write_starter(home: Path) -> None:
    """Nothing is written if the folder exists."""
    if (project := home / OWN_PROJECT).exists():
        return
    shutil.copytree(Path(__file__).with_name("starter_project"), project)
    sources: dict[str, list[str]] = {}
    for schema, table in OPEN_TABLES:
        entry = f"      - name: {table.name}\n        description: {json.dumps(table.about, ensure_ascii=False)}\n"
        sources.setdefault(schema, []).append(entry)
    built = sorted((bundled("dbt_project") / "models" / "analytics").glob("*.sql"))
    sources["analytics"] = [f"      - name: {path.stem}\n" for path in built]
    text = "".join(
        f"  - name: {name}\n    schema: {'main' if name == 'analytics' else name}\n    tables:\n{''.join(tables)}"
        for name, tables in sources.items()
    )
    (project / "models" / "sources.yml").write_text(f"sources:\n{text}", encoding="utf-8")
