import pytest

from tests.billing.records import corrected_homes


@pytest.fixture
def stages(tmp_path_factory):
    return corrected_homes(tmp_path_factory.getbasetemp())


@pytest.fixture
def home(stages):
    return stages["recalculated"]
