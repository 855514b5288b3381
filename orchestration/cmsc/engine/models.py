"""The quick renderer: it builds the listed dbt models from their own SQL, without dbt.

`check`, `explain` and `verify` need the rows that a settlement saw, and importing dbt alone takes three seconds.
A listed model may therefore use only `ref`, `source`, `config` and the project's macros. Others may use all of dbt.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

from jinja2 import Environment, FileSystemBytecodeCache, FileSystemLoader, StrictUndefined

from cmsc.engine.cache import cache_folder
from cmsc.engine.connection import Connection, bundled

QUICK_MODELS = {
    "staging": (
        "stg_adjacent_offers",
        "stg_adjacent_schedules",
        "stg_adjustments",
        "stg_cases",
        "stg_dmp_factors",
        "stg_events",
        "stg_irregular_readings",
        "stg_irregular_schedules",
        "stg_market_totals",
        "stg_meter_days",
        "stg_meters",
        "stg_offers",
        "stg_period_amounts",
        "stg_prices",
        "stg_resources",
        "stg_schedule_days",
        "stg_schedules",
        "stg_telemetry",
        "stg_totalization",
    ),
    "totalization": ("estimated_readings", "meter_gaps", "meter_paths"),
    "conversion": ("conversion_factors",),
    "marts": ("converted_offers", "converted_schedules", "delivered_energy"),
    "reports": ("compliance", "revised_schedules"),
    "analytics": (
        "findings",
        "offer_prices",
        "resource_days",
        "resource_hours",
        "screen_load_not_following",
        "screen_next_day_mlp",
        "screen_offer_raised",
        "screen_outlier",
        "screen_paid_not_to_flow",
        "screen_ramp_down",
        "screen_unmarked_wheel",
        "unscreened",
    ),
}
FOLDER_OF = {name: folder for folder, names in QUICK_MODELS.items() for name in names}


@dataclass(frozen=True)
class Model:
    folder: str
    sql: str
    materialized: str
    parents: tuple[str, ...]


def models_in(*folders: str) -> list[str]:
    return [name for folder in folders for name in QUICK_MODELS[folder]]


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

    folder = FOLDER_OF[name]
    sql = _templates().get_template(f"models/{folder}/{name}.sql").render(ref=ref, config=config)
    return Model(folder, sql, settings["materialized"], tuple(parents))


@cache
def _templates() -> Environment:
    # Compiling the templates would take a seventh of `explain`. Jinja compiles one again when its text changes.
    project, compiled = bundled("dbt_project"), FileSystemBytecodeCache(str(cache_folder()))
    templates = Environment(loader=FileSystemLoader(project), bytecode_cache=compiled, undefined=StrictUndefined)
    templates.globals["source"] = lambda schema, table: f"{schema}.{table}"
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
