import pytest

from cmsc.runs.settling import settle
from tests.direct import run_directly


@pytest.fixture
def quick_settle(monkeypatch):
    """`cmsc settle` in this process runs the assets' own steps, without Dagster and dbt around them."""
    monkeypatch.setattr(
        "cmsc.cli.outcome.settle_with_dagster",
        lambda request, first, last, **_: settle(request, run_directly, first, last),
    )
