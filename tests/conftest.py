import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    """No test finds an equilibrium that another run left, or leaves one in the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROADHOLD_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def test_data():
    """The folder of published networks and agency files that cannot be shipped with the project."""
    folder = Path(os.environ.get("ROADHOLD_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(f"no test data at {folder}; set ROADHOLD_TEST_DATA (see docs/development.md)")
    return folder
