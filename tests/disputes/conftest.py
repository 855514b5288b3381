import shutil

import pytest

from tests.billing.records import corrected_homes, statement


@pytest.fixture
def stages(tmp_path_factory):
    return corrected_homes(tmp_path_factory.getbasetemp())


@pytest.fixture
def home(stages, tmp_path):
    """The corrected market after its preliminary and final runs, to be changed."""
    return shutil.copytree(stages["final"], tmp_path / "home")


@pytest.fixture(scope="session")
def preliminary(tmp_path_factory):
    """P's six details: GEN in hour 10 (three of 100.00) and hour 12, and IMP in hours 11 and 13."""
    return statement(corrected_homes(tmp_path_factory.getbasetemp())["final"], "P", run="preliminary").splitlines()[2:]


@pytest.fixture(scope="session")
def final(tmp_path_factory):
    return statement(corrected_homes(tmp_path_factory.getbasetemp())["final"], "P", run="final").splitlines()[2:]
