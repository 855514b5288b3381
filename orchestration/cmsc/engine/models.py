"""Builds the dbt models' own SQL on a connection, without dbt.

`check`, `explain` and the studies need the same rows that a settlement saw, and importing dbt
alone takes three seconds. The models therefore use only `ref`, `source`, `config` and macros.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

from jinja2 import Environment, StrictUndefined

from cmsc.engine.connection import Connection, bundled


@dataclass(frozen=True)
class Model:
    folder: str
    sql: str
    materialized: str
    parents: tuple[str, ...]


@cache
def _folders() -> dict[str, str]:
    paths = sorted((bundled("dbt_project") / "models").glob("*/*.sql"))
    return {path.stem: path.parent.name for path in paths}


def models_in(*folders: str) -> list[str]:
    return [name for name, folder in _folders().items() if folder in folders]


@cache
def model(name: str) -> Model:
    parents: list[str] = []
    settings = {"materialized": "table"}

    def ref(parent: str) -> str:
        parents.append(parent)
        return parent

    def config(**given: str) -> str:
        settings.update(given)
        return ""

    folder = _folders()[name]
    text = (bundled("dbt_project") / "models" / folder / f"{name}.sql").read_text(encoding="utf-8")
    sql = _templates().from_string(text).render(ref=ref, config=config)
    return Model(folder, sql, settings["materialized"], tuple(parents))


@cache
def _templates() -> Environment:
    templates = Environment(undefined=StrictUndefined)
    templates.globals["source"] = lambda schema, table: f"{schema}.{table}"
    paths = sorted((bundled("dbt_project") / "macros").glob("*.sql"))
    macros = templates.from_string("".join(path.read_text(encoding="utf-8") for path in paths)).module
    templates.globals.update({name: macro for name, macro in vars(macros).items() if name[0] != "_"})
    return templates


def build_models(con: Connection, names: list[str]) -> None:
    """Create these models, and those that they read, unless they are there already."""
    listing = "select table_name from duckdb_tables() where schema_name = 'main' union all "
    listing += "select view_name from duckdb_views() where schema_name = 'main' and not internal"
    built = {name for (name,) in con.execute(listing).fetchall()}

    def build(name: str) -> None:
        if name not in built:
            for parent in model(name).parents:
                build(parent)
            con.execute(f"create {model(name).materialized} {name} as {model(name).sql}")
            built.add(name)

    for name in names:
        build(name)
