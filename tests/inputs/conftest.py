import pytest

from tests.inputs.folders import Desk


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)
