import shutil

from calls import call
from parts import EXAMPLES


def test_a_sector_replaces_only_an_earlier_sector(tmp_path):
    own, sector = shutil.copy(EXAMPLES / "heat_sink.step", tmp_path), tmp_path / "sector.step"
    assert call("analyse", "--sector", own, EXAMPLES / "flange.step").returncode == 1
    assert (tmp_path / "heat_sink.step").read_bytes() == (EXAMPLES / "heat_sink.step").read_bytes()
    assert [call("analyse", "--sector", sector, own).returncode for _ in range(2)] == [0, 0]
