"""Real PostgreSQL, Redis, daemon and workers, as scripts/cluster.sh starts them."""

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import closing, contextmanager
from datetime import date, timedelta
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import urlsplit

import dagster as dg
import pytest

from cmsc.defs.instance import open_instance
from cmsc.example import write_example
from cmsc.faults import CmscError
from cmsc.runs.request import Request
from cmsc.store import DAY, Home
from cmsc.store.settings import write_first_settings
from tests.billing.records import run as in_process
from tests.defs.markets import trading
from tests.servers import announced, ended_backfill, free_port, green_and_red, launch_backfill, processes_in, wait_until
from tests.support import ROOT, all_published, cmsc, settle_directly

HAS_POSTGRES = shutil.which("initdb") or any(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not HAS_POSTGRES, reason="PostgreSQL's server is not installed"),
    pytest.mark.skipif(not shutil.which("redis-server"), reason="redis-server is not on PATH"),
    pytest.mark.skipif(not find_spec("dagster_celery"), reason="the extra `cluster` is not installed"),
]


def script(verb, folder):
    environment = os.environ | {"CMSC": str(Path(sys.executable).with_name("cmsc"))}
    done = subprocess.run([ROOT / "scripts/cluster.sh", verb, folder], capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stderr
    return done.stdout


@contextmanager
def servers():
    """Not under tmp_path, which the user postgres cannot enter."""
    with tempfile.TemporaryDirectory(prefix="cmsc-cluster-") as name:
        folder = Path(name).resolve()
        folder.chmod(0o755)
        try:
            script("servers", folder)
            assert processes_in(folder)
            yield folder
        finally:
            script("stop", folder)
        wait_until(lambda: not processes_in(folder), pause=0.2)


@pytest.fixture(scope="module")
def first_home():
    with servers() as folder:
        yield Home.open(folder / "home")


@pytest.fixture
def empty_database(first_home, tmp_path):
    import psycopg2

    with closing(psycopg2.connect(first_home.settings.postgres_url)) as con:
        con.autocommit = True
        con.cursor().execute(f"create database {tmp_path.name}")
    return urlsplit(first_home.settings.postgres_url)._replace(path=tmp_path.name).geturl()


def run_in_hand(instance, status, after):
    """A run of this status that has logged this text, and the pid of the worker that has it."""
    for run in instance.get_runs(dg.RunsFilter(statuses=[status])):
        log = "\n".join(event.message for event in instance.all_logs(run.run_id))
        if after in log:
            return run.run_id, os.getpgid(int(re.search(r"Started process for run \(pid: (\d+)", log)[1]))
    return None


@pytest.mark.long
def test_a_backfill_of_three_periods_outlives_killed_workers_and_equals_one_machine(tmp_path):
    write_example(tmp_path / "input", days=91, size="small", start=date(2012, 9, 1))
    with servers() as folder:
        home = folder / "home"
        settings = home / "cmsc.toml"
        # Without `input` the schedules and sensors rest, so all that is settled is the backfill's work.
        settings.write_text(settings.read_text().replace('input = "input"', ""))
        Request.of(Home.open(home), input=tmp_path / "input").remember()
        address = announced(script("start", folder))
        launch_backfill(address, date(2012, 9, 1), date(2012, 11, 30))
        with open_instance(Home.open(home)) as instance:
            starting, worker = wait_until(lambda: run_in_hand(instance, dg.DagsterRunStatus.STARTING, "(pid"), 0.2)
            os.killpg(worker, signal.SIGKILL)
            started, worker = wait_until(
                lambda: run_in_hand(instance, dg.DagsterRunStatus.STARTED, '"days.load_batch"'), 0.2
            )
            os.kill(worker, signal.SIGKILL)
            script("start", folder)
            wait_until(Home.open(home).catalog.publications, 0.2)
            cmsc("backup", tmp_path / "backup.zip", "--home", home)

            assert ended_backfill(address) == "COMPLETED_SUCCESS"
            failed = instance.get_run_records(dg.RunsFilter(statuses=[dg.DagsterRunStatus.FAILURE]))
            assert {r.dagster_run.run_id: bool(r.start_time) for r in failed} == {starting: False, started: True}
            retries = [run for run in instance.get_runs() if run.parent_run_id]
            assert {run.parent_run_id for run in retries if run.is_success} == {starting, started}
            in_the_open = [str(instance.get_runs()), *processes_in(folder)]
        assert (green_and_red(address, "cmsc_lines"), green_and_red(address, "manual_lines")) == ((91, 0), (3, 0))

        assert settle_directly(tmp_path / "alone", tmp_path / "input").ok
        cmsc("restore", tmp_path / "backup.zip", "--home", tmp_path / "restored")
        assert "all as stored" in cmsc("verify", "--home", tmp_path / "restored").stdout
        assert all_published(home, ignoring=()) == all_published(tmp_path / "alone", ignoring=())
        assert len(Home.open(home).catalog.history(DAY)) == 91
        in_the_open += [path.read_text() for kind in ("*.log", "*.yaml") for path in folder.rglob(kind)]
        assert urlsplit(Home.open(home).settings.postgres_url).password not in "".join(in_the_open)
        assert settings.stat().st_mode & 0o077 == (folder / "ui.log").stat().st_mode & 0o077 == 0


@pytest.mark.long
def test_commands_give_the_same_answers_on_postgresql_as_on_sqlite(empty_database, tmp_path):
    folder, shared, alone = tmp_path / "input", tmp_path / "shared", tmp_path / "alone"
    write_example(folder, days=2, size="small", start=date(2012, 9, 29))
    cmsc("init", shared, "--postgres-url", empty_database)
    cmsc("settle", folder, "--partial", "--from", "2012-09-01", "--to", "2012-09-30", "--home", shared)
    assert settle_directly(alone, folder, date(2012, 9, 1), date(2012, 9, 30), partial=True).ok
    for command in (
        ["invoice", "2012-09", "--issue", "--format", "csv"],
        ["export", "cmsc_lines"],
        ["export", "revised_schedules", "--input", folder],
        ["verify"],
    ):
        answer = cmsc(*command, "--home", shared).stdout
        assert answer and answer == cmsc(*command, "--home", alone).stdout
    assert "2012-09" in cmsc("status", "--home", shared).stdout
    assert not list(shared.rglob("*.sqlite")) + list(shared.rglob("*.db"))


def test_a_second_home_cannot_take_a_database_and_may_try_again(first_home, empty_database, tmp_path):
    refused = cmsc("init", tmp_path, "--postgres-url", first_home.settings.postgres_url, status=1)
    assert f"another home, made at {first_home.path}" in refused.stderr
    cmsc("init", tmp_path, "--postgres-url", empty_database)


def test_a_copy_of_a_home_cannot_use_the_catalog_of_the_original(first_home, tmp_path):
    copy = shutil.copytree(first_home.path, tmp_path / "copy")
    assert f"the home at {first_home.path}, not" in cmsc("status", "--home", copy, status=1).stderr


@pytest.mark.parametrize("password", ["sesame", "a%zsesame", "a@sesame", "a/sesame"])
def test_a_password_that_is_wrong_or_badly_written_is_not_repeated(first_home, tmp_path, password):
    url = first_home.settings.postgres_url
    message = cmsc("init", tmp_path, "--postgres-url", url.replace(urlsplit(url).password, password), status=1).stderr
    assert "postgres_url" in message
    assert "sesame" not in message


def test_redis_does_not_hand_out_a_slow_batch_a_second_time(first_home):
    with open_instance(first_home) as instance, instance.run_launcher.celery.connection() as broker:
        assert broker.default_channel.visibility_timeout >= timedelta(7).total_seconds()


@pytest.fixture
def tls_redis(tmp_path):
    """The port of a Redis whose certificate is for `localhost` and signed by nobody, and that certificate."""
    port, certificate, key = free_port(), tmp_path / "redis.crt", tmp_path / "redis.key"
    names = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"]
    request = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-keyout", key, "-out", certificate]
    subprocess.run([*request, *names], check=True, capture_output=True)
    tls = ["--tls-port", str(port), "--tls-cert-file", certificate, "--tls-key-file", key, "--tls-auth-clients", "no"]
    command = ["redis-server", "--bind", "127.0.0.1", "--port", "0", "--save", "", *tls]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=tmp_path) as server:
        try:
            assert any("Ready to accept" in line for line in server.stdout)
            yield port, certificate
        finally:
            server.terminate()


def test_celery_checks_the_certificate_of_a_rediss_address(empty_database, tls_redis, tmp_path, monkeypatch):
    (port, certificate), home = tls_redis, tmp_path / "home"

    def connect(host, query=""):
        write_first_settings(home, postgres_url=empty_database, broker_url=f"rediss://{host}:{port}/0{query}")
        with open_instance(Home.open(home, create=True)) as instance, instance.run_launcher.celery.connection() as it:
            return it.ensure_connection(max_retries=0).default_channel.client.ping()

    with pytest.raises(Exception, match="certificate verify failed"):
        connect("localhost")
    assert connect("localhost", f"?ssl_ca_certs={certificate}")
    with pytest.raises(Exception, match="mismatch"):
        connect("127.0.0.1", f"?ssl_ca_certs={certificate}")
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    assert connect("localhost")
    with pytest.raises(Exception, match="mismatch"):
        connect("127.0.0.1")


def test_a_worker_says_so_when_redis_is_down(empty_database, tmp_path):
    cmsc("init", tmp_path, "--postgres-url", empty_database, "--broker-url", f"redis://127.0.0.1:{free_port()}/0")
    assert "Check the server, and broker_url" in cmsc("worker", "--home", tmp_path, status=1).stderr


def test_backup_and_restore_move_a_home_into_postgresql_and_out_again(first_home, empty_database, tmp_path):
    market, file = trading(tmp_path, "2012-10-15"), tmp_path / "b.zip"
    market.settle()
    in_process(market.home, "invoice", "2012-10", "--issue", "--reason", "100% sure?")
    history = in_process(market.home, "history", "2012-10", "--actions", "--format=csv").stdout
    in_process(market.home, "backup", file)
    with pytest.raises(CmscError, match="a home's catalog already"):
        in_process(tmp_path / "shared", "restore", file, "--postgres-url", first_home.settings.postgres_url)
    in_process(shared := tmp_path / "shared", "restore", file, "--postgres-url", empty_database)
    assert not (shared / "catalog.sqlite").exists() and settle_directly(shared, market.input, run="final").ok
    in_process(shared, "backup", file)
    in_process(alone := tmp_path / "alone", "restore", file)
    assert (
        "all as stored" in in_process(alone, "verify").stdout and "postgresql:" not in (alone / "cmsc.toml").read_text()
    )
    assert in_process(alone, "history", "2012-10", "--actions", "--format=csv").stdout == history
    assert {version.run for version in Home.open(alone).catalog.history(DAY)} == {"preliminary", "final"}
