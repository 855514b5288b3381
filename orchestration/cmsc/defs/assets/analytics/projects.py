"""A dbt project that is built on the warehouse: its models as assets, and its build."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from importlib.metadata import version
from pathlib import Path
from subprocess import TimeoutExpired
from tempfile import TemporaryDirectory
from typing import Any, TypedDict
from unicodedata import normalize

import dagster as dg
import yaml

from cmsc.defs.assets.metadata import described_columns
from cmsc.defs.dbt.command import dbt_command
from cmsc.engine import connect, identifier, scalar
from cmsc.engine.cache import cache_folder
from cmsc.engine.files import write_atomically
from cmsc.faults import CmscError

BUILT = ("model", "seed", "snapshot")
SOURCES = (".sql", ".yml", ".yaml", ".csv", ".py", ".md")
PARSE_SECONDS = 120  # Dagster waits 180 for the definitions
Node = Mapping[str, Any]


class Outline(TypedDict):
    """What the UI shows of a model, as plain data that Dagster can hand to a run."""

    name: str
    about: str
    parents: list[dg.AssetKey]
    columns: list[tuple[str, str, str]]
    tests: list[str]


@dataclass
class Build:
    materializations: list[dg.MaterializeResult[None]]
    errors: list[str]
    checks: list[dg.AssetCheckResult] = field(default_factory=list)


@dataclass(frozen=True)
class Project:
    folder: Path
    group: str  # also the first part of its assets' keys
    schema: str
    arguments: tuple[str, ...] = ()

    @cached_property
    def digest(self) -> str:
        """Differs whenever its files do. What dbt itself writes in a project is left out."""
        digest = hashlib.sha256(repr((version("dbt-core"), self.schema, self.arguments)).encode())
        for path in sorted(self.folder.rglob("*")):
            name = path.relative_to(self.folder)
            if path.suffix in SOURCES and name.parts[0] not in ("target", "logs") and path.is_file():
                digest.update(bytes(name) + path.read_bytes())
        return digest.hexdigest()[:16]

    @cached_property
    def manifest(self) -> dict[str, dict[str, Node]]:
        """dbt takes seconds to parse, so its `nodes` and `sources` are kept. A broken project raises CmscError."""
        path = cache_folder() / f"manifest-{self.digest}.json"
        if not path.exists():
            with TemporaryDirectory(prefix="cmsc-") as folder:
                output = self._run("parse", ":memory:", Path(folder), PARSE_SECONDS)
                if not (written := Path(folder) / "target" / "manifest.json").exists():
                    raise CmscError(f"dbt could not read {self.folder}:\n{output}")
                whole = json.loads(written.read_bytes())
            write_atomically(path, json.dumps({part: whole[part] for part in ("nodes", "sources")}))
        return dict(json.loads(path.read_bytes()))

    def outlines(self, source_keys: Mapping[tuple[str, str], dg.AssetKey]) -> list[Outline]:
        """`source_keys` gives the asset behind each schema and table."""
        return [
            Outline(
                name=self._names[unique_id],
                about=node["description"] or f"From {node['original_file_path']}.",
                parents=sorted(set(self._parents(node, source_keys))),
                columns=[(c["name"], c["data_type"] or "?", c["description"]) for c in node["columns"].values()],
                tests=[self._names[test] for test, model in self._tested.items() if model == unique_id],
            )
            for unique_id, node in self._built.items()
        ]

    def spec(self, model: Outline) -> dg.AssetSpec:
        return dg.AssetSpec(
            [self.group, model["name"]],
            deps=model["parents"],
            description=model["about"],
            group_name=self.group,
            kinds={"dbt"},
            metadata=described_columns(model["columns"]),
            skippable=True,
        )

    def check_specs(self, model: Outline) -> list[dg.AssetCheckSpec]:
        return [dg.AssetCheckSpec(test, asset=dg.AssetKey([self.group, model["name"]])) for test in model["tests"]]

    def build(self, database: Path) -> Build:
        """`dbt build`, which goes on with the models that a failure leaves possible."""
        try:
            folder, built = database.parent / "dbt", self._built
        except CmscError as error:
            return Build([], [str(error)])
        output = self._run("build", database, folder)
        if not (written := folder / "target" / "run_results.json").exists():
            return Build([], [output])
        build = Build([], [])
        with connect(database) as con:
            for result in json.loads(written.read_bytes())["results"]:
                if result["unique_id"] in self._tested and result["status"] != "skipped":
                    build.checks.append(self._check(result))
                if result["status"] in ("error", "fail"):
                    build.errors.append(f"{result['unique_id']}: {result['message']}")
                elif result["status"] == "success" and (node := built.get(result["unique_id"])):
                    table = f"{identifier(node['schema'])}.{identifier(node['alias'])}"
                    metadata = {"table": table.replace('"', "")}
                    if node["config"]["materialized"] != "view":  # a view's rows would be computed just to count them
                        metadata["dagster/row_count"] = scalar(con, f"select count(*) from {table}")
                    key = dg.AssetKey([self.group, self._names[result["unique_id"]]])
                    build.materializations.append(dg.MaterializeResult(asset_key=key, metadata=metadata))
        return build

    def _check(self, result: Node) -> dg.AssetCheckResult:
        return dg.AssetCheckResult(
            asset_key=[self.group, self._names[self._tested[result["unique_id"]]]],
            check_name=self._names[result["unique_id"]],
            passed=result["status"] == "pass",
            severity=dg.AssetCheckSeverity["WARN" if result["status"] == "warn" else "ERROR"],
            description=result["message"],
            metadata={"bad rows": result["failures"]},
        )

    @cached_property
    def _tested(self) -> dict[str, str]:
        """The model of each test. A test in a file of its own belongs to the first model that it reads."""
        tested = {}
        for unique_id, node in self.manifest["nodes"].items():
            read = [node.get("attached_node"), *node["depends_on"].get("nodes", [])]
            if node["resource_type"] == "test" and (models := [model for model in read if model in self._built]):
                tested[unique_id] = str(models[0])
        return tested

    @cached_property
    def _built(self) -> dict[str, Node]:
        """The nodes that become tables or views, each after those that it reads."""
        nodes = self.manifest["nodes"]
        graph = TopologicalSorter({unique_id: node["depends_on"].get("nodes", []) for unique_id, node in nodes.items()})
        try:
            ordered = {unique_id: nodes[unique_id] for unique_id in graph.static_order() if unique_id in nodes}
        except CycleError as error:
            circle = " → ".join(nodes[unique_id]["original_file_path"] for unique_id in error.args[1])
            remedy = "Remove one `ref`. It counts even in an SQL comment."
            raise CmscError(f"A model of {self.folder} refers to itself: {circle}. {remedy}") from None
        return {
            unique_id: node
            for unique_id, node in ordered.items()
            if node["resource_type"] in BUILT and node["config"]["materialized"] != "ephemeral"
        }

    @cached_property
    def _names(self) -> dict[str, str]:
        """Each asset's and check's name. dbt takes any file's name, and Dagster only different ASCII words."""
        names: dict[str, str] = {}
        taken: set[str] = set()
        for unique_id in (*sorted(self._built), *sorted(self._tested)):
            node = self.manifest["nodes"][unique_id]
            name = re.sub(r"[^\w-]", "_", normalize("NFKD", node["name"]).encode("ascii", "ignore").decode()) or "_"
            name = name.replace("-", "_") if unique_id in self._tested else name
            while name.replace("-", "_") in taken:
                name += "_"
            taken.add(name.replace("-", "_"))
            names[unique_id] = name
        return names

    def _parents(self, node: Node, source_keys: Mapping[tuple[str, str], dg.AssetKey]) -> Iterator[dg.AssetKey]:
        for parent in node["depends_on"].get("nodes", []):
            if source := self.manifest["sources"].get(parent):
                if key := source_keys.get((source["schema"], source["identifier"])):
                    yield key
            elif parent in self._built:
                yield dg.AssetKey([self.group, self._names[parent]])
            elif parent in self.manifest["nodes"]:  # an ephemeral model, which is part of this one
                yield from self._parents(self.manifest["nodes"][parent], source_keys)

    def _run(self, command: str, database: Path | str, folder: Path, timeout: float | None = None) -> str:
        arguments = [command, "--quiet", *self.arguments]
        try:
            done = dbt_command(arguments, database, folder, self.folder, schema=self.schema, timeout=timeout)
        except TimeoutExpired:
            raise CmscError(f"dbt did not read {self.folder} in {timeout} s. Look for a loop in its Jinja.") from None
        except (OSError, yaml.YAMLError, KeyError, TypeError) as error:  # from reading the profile's name
            raise CmscError(f"{self.folder / 'dbt_project.yml'} must be YAML that names a profile: {error}") from None
        if done.returncode < 0:
            raise OSError(f"dbt was killed by signal {-done.returncode}, perhaps for want of memory.")
        return f"{done.stdout}{done.stderr}".strip()
