"""Random markets in random layouts settle as the plain market does. CMSC_SEEDS=200 tries more of them."""

import os
from random import Random

import pytest

from cmsc.faults import listed
from tests.ingest.layouts import FIRST_DAYS, RandomLayouts
from tests.support import published, settle_directly

SEEDS = range(int(os.environ.get("CMSC_SEEDS", 2 * len(FIRST_DAYS))))


@pytest.mark.parametrize("seed", [pytest.param(seed, marks=[pytest.mark.slow] * (seed != 2)) for seed in SEEDS])
def test_a_market_in_its_own_layouts_has_the_plain_markets_amounts(tmp_path, seed):
    RandomLayouts(Random(seed), seed).write(tmp_path / "plain", tmp_path / "own")
    for name in ("plain", "own"):
        # A layout of halves may leave out its rows of zeros, which is that doubt.
        outcome = settle_directly(tmp_path / f"{name}-home", tmp_path / name, allow=["lone-half"] * (name == "own"))
        assert outcome.ok, listed(outcome.faults)
    for table in ("delivered_energy", "cmsc_lines", "uplift_lines"):
        plain, own = (
            [{k: v for k, v in row.items() if k not in ("file", "line")} for row in published(home, table)]
            for home in (tmp_path / "plain-home", tmp_path / "own-home")
        )
        assert plain
        assert own == plain, table
