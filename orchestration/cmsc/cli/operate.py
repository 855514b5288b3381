"""Commands that set a home up, run it and vouch for it."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cmsc.cli.options import FromOption, HomeOption, RunOption, ToOption, Verbose, open_home
from cmsc.cli.output import tell, warn
from cmsc.faults import CmscError

if TYPE_CHECKING:
    from cmsc.store import Home
    from cmsc.store.integrity import FileAudit

app = typer.Typer()
PostgresOption = Annotated[
    str | None, typer.Option(metavar="URL", envvar="CMSC_POSTGRES_URL", help="For a cluster: an empty database.")
]
BrokerOption = Annotated[
    str | None, typer.Option(metavar="URL", envvar="CMSC_BROKER_URL", help="For a cluster: a Redis server.")
]


@app.command()
def init(
    folder: Annotated[Path | None, typer.Argument(metavar="DIR", help="The home. Default: as for --home.")] = None,
    postgres_url: PostgresOption = None,
    broker_url: BrokerOption = None,
    home: HomeOption = None,
) -> None:
    """Make a home: commented settings, input templates, a dbt project for your own models, and a systemd unit."""
    from importlib.resources import files

    from cmsc.ingest.templates import write_sources_template, write_templates
    from cmsc.store import Home
    from cmsc.store.service_unit import UNIT_FILE, write_unit
    from cmsc.store.settings import SETTINGS_FILE, write_first_settings
    from cmsc.warehouse import refresh_warehouse
    from cmsc.warehouse.analytics.starter import write_starter

    path = Home.locate(folder or home)
    if (path / SETTINGS_FILE).exists():
        raise CmscError(f"{path / SETTINGS_FILE} exists already. Edit it, or give another folder.")
    write_first_settings(path, postgres_url=postgres_url, broker_url=broker_url)
    try:
        if not (rules := path / "rules.toml").exists():
            rules.write_bytes((files("cmsc.rulebook") / "own_rules.toml").read_bytes())
        refresh_warehouse(Home.open(path, create=True))
    except BaseException:
        (path / SETTINGS_FILE).unlink()  # so that the corrected command can be given
        raise
    if not any((path / "input").glob("*")):
        write_templates(path / "input")
        write_sources_template(path / "input")
    write_starter(path)
    write_unit(path)
    print(f"Made {path}. Look over {SETTINGS_FILE}, put your files in input/, then run:")
    print(f"  cmsc ui --home {shlex.quote(str(path))}")
    print(f"To leave it running, install {UNIT_FILE} as its first lines say.")


@app.command()
def ui(
    port: Annotated[int, typer.Option(min=1, max=65535, help="On 127.0.0.1.")] = 3000,
    verbose: Verbose = False,
    home: HomeOption = None,
) -> None:
    """Run the Dagster UI, the schedules and the sensors on this home, until Ctrl-C."""
    opened = open_home(home)
    tell("Starting Dagster")
    from cmsc.defs.server import serve

    serve(opened, port, verbose, lambda address: print(f"The UI is at {address} (Ctrl-C stops it).", flush=True))


@app.command()
def verify(
    run: RunOption = None,
    first: FromOption = None,
    last: ToOption = None,
    files_only: Annotated[bool, typer.Option("--files-only", help="Check the hashes, and compute nothing.")] = False,
    home: HomeOption = None,
) -> None:
    """Check every stored file against its hash, and compute every version again from its stored inputs."""
    from datetime import date

    from cmsc.runs.verification import FileAudit, recomputed_differences
    from cmsc.store import DAY, PERIOD

    opened = open_home(home)
    audit = FileAudit(opened)
    found = dict.fromkeys(_damage(opened, audit))
    versions = [v for kind in (DAY, PERIOD) for v in opened.catalog.history(kind, first or date.min, last or date.max)]
    # Damaged files would only be reported a second time, or not be readable at all.
    versions = [] if files_only or found else [v for v in versions if run in (None, v.run)]
    for publication in sorted({version.publication for version in versions}):
        batch = [version for version in versions if version.publication == publication]
        tell(f"Computing {batch[0].label} to {batch[-1].label}, {batch[0].run}")
        found |= dict.fromkeys(recomputed_differences(opened, batch))
    print(*found, sep="\n", end="\n" if found else "")
    verdict = f"{len(found):,} faults" if found else "all as stored"
    print(f"Checked {len(audit.hashes):,} files and computed {len(versions):,} versions again: {verdict}.")
    if found:
        raise typer.Exit(1)


@app.command()
def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A new file, or an earlier backup to replace.")],
    home: HomeOption = None,
) -> None:
    """Write the home to one zip file, while runs go on."""
    from cmsc.store import Home
    from cmsc.store.backup import write_backup
    from cmsc.store.settings import Settings

    opened = Home.open(home)
    write_backup(opened, file, _damage)
    print(f"Wrote {file}, {file.stat().st_size / 1e6:,.1f} MB.")
    settings = Settings.load(opened.path, remembered=True)
    outside = [it for it in (settings.input, settings.rules) if it and not it.resolve().is_relative_to(opened.path)]
    warn([f"{path} is outside the home, so it is not in the backup." for path in outside])


@app.command()
def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="What `cmsc backup` wrote.")],
    postgres_url: PostgresOption = None,
    broker_url: BrokerOption = None,
    home: HomeOption = None,
) -> None:
    """Make a home from a backup, in a new or empty folder, and check every stored file against its hash."""
    from cmsc.billing.files import refresh_statements
    from cmsc.store import DAY, Home, backup
    from cmsc.store.service_unit import write_unit
    from cmsc.store.settings import LEFT_OUT, SETTINGS_FILE
    from cmsc.warehouse import refresh_warehouse

    restored = backup.restore(file, Home.locate(home), _damage, postgres_url, broker_url)
    write_unit(restored.path)
    refresh_warehouse(restored)
    if (days := restored.catalog.select(DAY)) and restored.settings.statement_files:
        refresh_statements(restored, days[0].day, days[-1].day)
    print(f"Restored {len(days):,} settled days to {restored.path}. Every stored file matches its hash.")
    if (settings := restored.path / SETTINGS_FILE).exists() and settings.read_bytes().startswith(LEFT_OUT.encode()):
        warn([f"A backup holds no passwords. The first line of {settings} names the settings that it left out."])


def _damage(home: "Home", audit: "FileAudit | None" = None) -> list[str]:
    """A line for each stored file that is missing, or does not match its hash."""
    from cmsc.deliveries.files import kept_damage
    from cmsc.disputes.audit import register_damage
    from cmsc.store.integrity import FileAudit

    audit = audit or FileAudit(home)
    published = [line for publication in audit.manifests for line in audit.damage(publication)]
    return list(dict.fromkeys([*published, *register_damage(home), *kept_damage(home, audit)]))
