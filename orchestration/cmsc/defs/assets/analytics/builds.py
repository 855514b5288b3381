"""The two builds as assets: the bundled models with the screens, and then the user's own project."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import dagster as dg

from cmsc.defs.assets.analytics.projects import Outline, Project
from cmsc.defs.assets.metadata import declared_columns
from cmsc.defs.assets.steps import NotSettled
from cmsc.defs.dbt.command import MACHINE_ERRORS, ON_WAREHOUSE, PROJECT
from cmsc.engine import connect
from cmsc.engine.files import lock
from cmsc.ingest.tables import TABLES
from cmsc.reports.screens import priced
from cmsc.reports.screens.kept import keep, state_of
from cmsc.store import Home
from cmsc.store.integrity import check_published
from cmsc.store.reading import current_rules
from cmsc.store.tables import rows_query
from cmsc.warehouse import refresh_warehouse
from cmsc.warehouse.analytics import add_rules, analytics_file
from cmsc.warehouse.analytics.starter import OWN_PROJECT
from cmsc.warehouse.contents import write_warehouse
from cmsc.warehouse.drafts import drafting
from cmsc.warehouse.records import SCREENS_VIEW
from cmsc.warehouse.scope import Scope
from cmsc.warehouse.screens import SCREENS

BUNDLED = Project(PROJECT, "analytics", "main", ON_WAREHOUSE)
Results = Iterator[dg.MaterializeResult[None]]

SCREENS_SPEC = dg.AssetSpec(
    SCREENS.name,
    deps=[dg.AssetKey([BUNDLED.group, "findings"]), dg.AssetKey([BUNDLED.group, "unscreened"]), "recoveries"],
    description="The findings, each with its amount at risk. A finding is a lead for a person, and changes no amount.",
    group_name=BUNDLED.group,
    kinds={"python", "duckdb"},
    metadata=declared_columns(SCREENS.columns),
    skippable=True,
)
# Each table of the warehouse, with the asset that makes it or is published with it.
_ASSET_OF = {
    **{name: name for name in ("delivered_energy", "cmsc_lines", "recoveries", "withdrawals", "uplift_lines")},
    **{name: name for name in ("charge_lines", "manual_lines", "revised_schedules", "compliance", "screens")},
    **dict.fromkeys(("gaps", "market_totals", "versions"), "cmsc_lines"),
    **dict.fromkeys(("case_events", "cases"), "recoveries"),
    **dict.fromkeys(("amounts", "statement_lines", "invoices"), "statements"),
    "files": "input_files",
}
SOURCE_KEYS = {
    **{(schema, table): dg.AssetKey(asset) for schema in ("main", "latest") for table, asset in _ASSET_OF.items()},
    **{("inputs", table): dg.AssetKey(f"stg_{table}") for table in TABLES},
}


def bundled_assets(home: Home) -> dg.AssetsDefinition:
    specs = [*map(BUNDLED.spec, BUNDLED.outlines(SOURCE_KEYS)), SCREENS_SPEC]

    @dg.multi_asset(specs=specs, required_resource_keys={"work"})
    def analytics() -> Results:
        scope, rules = Scope.of(home), current_rules(home, None)
        check_published(home, scope.days, ["cmsc_lines", "recoveries"])
        with _drafting(home) as draft:
            write_warehouse(scope, draft)
            with connect(draft) as con:
                add_rules(con, scope, rules)
            build = BUNDLED.build(draft)
            _stop_on(build.errors)
            with connect(draft) as con:
                screening = priced(con, scope)
                con.execute(SCREENS_VIEW.pointed_at(rows_query(SCREENS, screening.findings)))
        keep(scope, screening, state_of(scope, rules))
        refresh_warehouse(home, force=True)
        yield from build.materializations
        yield dg.MaterializeResult(
            asset_key=SCREENS_SPEC.key,
            metadata={"dagster/row_count": len(screening.findings), "not screened": screening.notes},
        )

    return analytics


def own_project(home: Home) -> Project:
    return Project(home.path / OWN_PROJECT, "custom", "custom")


def own_models(home: Home, bundled: dg.AssetsDefinition) -> list[Outline]:
    """A project that dbt cannot read, or Dagster cannot show, is one asset, whose description has the error."""
    project = own_project(home)
    if not project.folder.is_dir():
        return []
    try:
        models = project.outlines(SOURCE_KEYS | {("main", key.path[-1]): key for key in bundled.keys})
        own_assets(home, models)
    except Exception as error:  # whatever is wrong with it, the settlements must go on
        about = f"Your dbt project is broken. Correct it, then reload the definitions.\n\n```\n{error}\n```"
        return [Outline(name="project", about=about, parents=[], columns=[], tests=[])]
    return models


def own_assets(home: Home, models: Sequence[Outline]) -> list[dg.AssetsDefinition]:
    if not (specs := [own_project(home).spec(model) for model in models]):
        return []

    # Every model is built on the file that the bundled build leaves, so each waits for that.
    @dg.multi_asset(
        specs=[spec.merge_attributes(deps=[SCREENS_SPEC.key]) for spec in specs],
        check_specs=[check for model in models for check in own_project(home).check_specs(model)],
        can_subset=True,
        required_resource_keys={"work"},
    )
    def custom(context: dg.AssetExecutionContext) -> Iterator[dg.MaterializeResult[None] | dg.AssetCheckResult]:
        if not analytics_file(home).exists():
            raise dg.Failure(f"Materialize the group `{BUNDLED.group}` first.", allow_retries=False)
        with _drafting(home) as draft:
            shutil.copyfile(analytics_file(home), draft)
            build = own_project(home).build(draft)
        # dbt builds the whole project, with any model or test that was added since the definitions were loaded.
        yield from (built for built in build.materializations if built.asset_key in context.selected_asset_keys)
        asked = {(key.asset_key, key.name) for key in context.selected_asset_check_keys}
        yield from (check for check in build.checks if (check.asset_key, check.check_name) in asked)
        _stop_on(build.errors)

    return [custom]


@contextmanager
def _drafting(home: Home) -> Iterator[Path]:
    with lock(home.work / "analytics.lock"), drafting(analytics_file(home)) as draft:
        yield draft


def _stop_on(errors: list[str]) -> None:
    """The sensor tries again after a failure of the machine, and not after a model's own."""
    if any(sign in error for error in errors for sign in MACHINE_ERRORS):
        raise dg.Failure("\n".join(errors), allow_retries=False)
    if errors:
        raise NotSettled(errors)
