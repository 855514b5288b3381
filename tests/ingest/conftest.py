import pytest

from cmsc.engine import connect
from tests.ingest.folders import Desk
from tests.ingest.reading import Reader


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    with connect() as con:
        yield Reader(con, tmp_path_factory.mktemp("reading"))


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)
