import pytest

from tests.deliveries.desk import Desk


@pytest.fixture(scope="session")
def settled_desk(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("desk")).deliver_all()
    desk.settle()
    assert desk.total() == "60.00"
    return desk


@pytest.fixture
def desk(settled_desk, tmp_path):
    """Both days have had their preliminary run."""
    return settled_desk.copy_to(tmp_path / "desk")
