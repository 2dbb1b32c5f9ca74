import shutil

import pytest
from parts import EXAMPLES


@pytest.fixture
def files(tmp_path):
    """Copies of one part under these names."""

    def copies(*names):
        for name in names:
            shutil.copy(EXAMPLES / "flange.step", tmp_path / f"{name}.step")
        return [f"{name}.step" for name in names]

    return copies
