"""Partitioned assets that are made by a chain of steps.

An output would turn every partition of the run green. So the steps yield none: each reports the partitions that it
published, and the last fails the run for the others. A refused day is then red beside its batch's green ones.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import dagster as dg

from cmsc.defs.advice import for_the_ui
from cmsc.defs.assets.metadata import declared_columns
from cmsc.defs.resources import Work
from cmsc.faults import listed
from cmsc.runs.wording import why_not
from cmsc.settlement.lineage import LINEAGE
from cmsc.store.tables import OUTPUTS, RUN, VERSION
from cmsc.trace.restatements import restatement_lines
from cmsc.warehouse import refresh_warehouse


class NotSettled(dg.Failure):
    """Some partitions were not published, for reasons that are in the input."""

    def __init__(self, reasons: Sequence[str]) -> None:
        super().__init__(for_the_ui("\n".join(reasons)), allow_retries=False)


def step(compute: Callable[..., None]) -> dg.OpDefinition:
    """It waits for the step before it. What that one made is in the run's resources."""
    return dg.op(ins={"after": dg.In(dg.Nothing)}, out=dg.Out(dg.Nothing))(compute)


def table_spec(table: str, group: str, deps: Sequence[str | dg.AssetDep]) -> dg.AssetSpec:
    return dg.AssetSpec(
        table,
        deps=deps,
        description=OUTPUTS[table].about,
        group_name=group,
        metadata=declared_columns((RUN, *OUTPUTS[table].columns, VERSION), LINEAGE[table]),
        kinds={"python", "duckdb"},
    )


def in_steps(
    name: str,
    steps: Sequence[dg.OpDefinition],
    specs: Sequence[dg.AssetSpec],
    checks: Sequence[dg.AssetCheckSpec],
    partitions: dg.PartitionsDefinition,
    partitions_per_run: int,
) -> dg.AssetsDefinition:
    """Whichever of the assets is launched, the steps run from the first to the last."""
    made = {spec.key.to_python_identifier(): spec.key for spec in specs}
    upstream = {dep.asset_key for spec in specs for dep in spec.deps} - set(made.values())
    read = {key.to_python_identifier(): key for key in sorted(upstream)}
    checked = {check.get_python_identifier(): check for check in checks}
    outputs = [*made, *checked]

    @dg.op(
        name=f"end_of_{name}",
        ins={"after": dg.In(dg.Nothing)},
        out={output: dg.Out(dg.Nothing, is_required=False) for output in outputs},
    )
    def end(context: dg.OpExecutionContext, work: dg.ResourceParam[Work]) -> Iterator[dg.Output[None]]:
        """Updates the warehouse, says what was restated, and fails the run if any partition is not settled."""
        if not work.planned:  # `settle` does both once, after its last run
            refresh_warehouse(work.request.home)
            published = [plan.published for plan in work.ended if plan.published]
            if restated := restatement_lines(work.request.home, published):
                context.log.warning(for_the_ui("\n".join(restated)))
        if rest := [plan for plan in work.ended if not work.is_green(plan)]:
            reasons = [f"{plan.label} {plan.run}: {why_not(plan)}" for plan in rest]
            faults = listed(fault for plan in rest for fault in plan.faults)
            raise NotSettled([*reasons, *faults, "Once that is mended, choose Re-execute all."])
        yield from ()

    chain = [*steps, end]
    graph = dg.GraphDefinition(
        name,
        node_defs=chain,
        dependencies={op.name: {"after": dg.DependencyDefinition(before.name)} for before, op in pairwise(chain)},
        input_mappings=[
            dg.InputMapping(graph_input_name=name, mapped_node_name=steps[0].name, mapped_node_input_name="after")
            for name in read
        ],
        output_mappings=[
            dg.OutputMapping(graph_output_name=output, mapped_node_name=end.name, mapped_node_output_name=output)
            for output in outputs
        ],
    )
    return dg.AssetsDefinition(
        node_def=graph,
        specs=[spec.replace_attributes(partitions_def=partitions, skippable=True) for spec in specs],
        keys_by_input_name=read,
        keys_by_output_name=made,
        check_specs_by_output_name=checked,
        backfill_policy=dg.BackfillPolicy.multi_run(partitions_per_run),
        can_subset=True,
    )
