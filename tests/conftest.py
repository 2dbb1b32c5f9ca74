import pytest


@pytest.fixture(autouse=True, scope="session")
def _own_cache(tmp_path_factory):
    """Keep the tests' runs out of the user's journal for --resume."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("OCCBRIDGE_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield
