import gc
import shutil

import pytest

from cmsc.example import DEMO_FIRST_DAY, DEMO_LAST_DAY, write_demo
from cmsc.rulebook import Period
from cmsc.store import Home
from cmsc.warehouse import refresh_warehouse
from tests.support import Market, settle_directly

DEMO_RANGE = (Period.of(DEMO_FIRST_DAY).first, Period.of(DEMO_LAST_DAY).last)
# Dagster and dbt are millions of objects, which the collector would otherwise search again and again.
gc.set_threshold(50_000)


def pytest_make_parametrize_id(val, argname):
    """Keep file contents out of test ids. Gzip and xlsx hold the time, and workers must collect the same ids."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture
def market(tmp_path):
    return Market(tmp_path)


@pytest.fixture(scope="session")
def demo_home(tmp_path_factory):
    """The demo market's preliminary and final runs. Its input is in `demo-input`. Do not change it."""
    home = tmp_path_factory.mktemp("demo") / "home"
    write_demo(home / "demo-input")
    for run in ("preliminary", "final"):
        assert settle_directly(home, home / "demo-input", *DEMO_RANGE, run=run, partial=True).ok
    refresh_warehouse(Home.open(home))
    yield home
    assert not (home / "screened").exists(), "`screen`, `report` and `export` keep findings: run them on a copy"


@pytest.fixture
def demo_copy(demo_home, tmp_path):
    """A copy of `demo_home` that a test may change."""
    return shutil.copytree(demo_home, tmp_path / "home")
