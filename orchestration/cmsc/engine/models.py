"""The one way to build a dbt model without dbt: from the model's own SQL, found in the project's folder.

`check`, `explain` and `verify` need the rows that a settlement saw, and importing dbt alone takes three seconds.
A model that they build may therefore use only `ref`, `source`, `config` and the project's macros.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

from jinja2 import Environment, FileSystemBytecodeCache, FileSystemLoader, StrictUndefined

from cmsc.engine.cache import cache_folder
from cmsc.engine.connection import Connection, bundled


@dataclass(frozen=True)
class Model:
    folder: str
    sql: str
    materialized: str
    parents: tuple[str, ...]


@cache
def model_folders() -> dict[str, str]:
    """Each model's folder, by its name."""
    return {path.stem: path.parent.name for path in sorted(bundled("dbt_project").glob("models/*/*.sql"))}


def models_in(*folders: str) -> list[str]:
    return [name for name, folder in model_folders().items() if folder in folders]


@cache
def model(name: str, sources: str = "{}.{}") -> Model:
    """`sources` makes a relation's name from a source's schema and table."""
    parents: list[str] = []
    settings = {"materialized": "table"}

    def ref(parent: str) -> str:
        parents.append(parent)
        return parent

    def config(**given: str) -> str:
        settings.update(given)
        return ""

    folder = model_folders()[name]
    sql = _templates(sources).get_template(f"models/{folder}/{name}.sql").render(ref=ref, config=config)
    return Model(folder, sql, settings["materialized"], tuple(parents))


@cache
def _templates(sources: str) -> Environment:
    # Compiling the templates would take a seventh of `explain`. Jinja compiles one again when its text changes.
    project, compiled = bundled("dbt_project"), FileSystemBytecodeCache(str(cache_folder()))
    templates = Environment(loader=FileSystemLoader(project), bytecode_cache=compiled, undefined=StrictUndefined)
    templates.globals["source"] = sources.format
    for path in sorted((project / "macros").glob("*.sql")):
        macros = templates.get_template(f"macros/{path.name}").module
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
