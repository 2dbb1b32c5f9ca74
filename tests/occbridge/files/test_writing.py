import pytest

from occbridge import OccbridgeError
from occbridge.files.writing import check_unedited, distinct_stems, record_unedited, replacing, write_text


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path):
    write_text(path := tmp_path / "a.txt", "old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_a_path_that_cannot_be_written_gets_a_sentence(tmp_path):
    (tmp_path / "file").touch()
    for path in (tmp_path, tmp_path / "file" / "a.txt", tmp_path / ("x" * 300)):
        with pytest.raises(OccbridgeError, match="cannot write"):
            write_text(path, "")


def test_a_file_keeps_its_permissions_and_a_protected_one_its_content(tmp_path):
    write_text(path := tmp_path / "a.txt", "old")
    path.chmod(0o600)
    mode = path.stat().st_mode
    write_text(path, "new")
    assert path.stat().st_mode == mode
    path.chmod(0o400)
    with pytest.raises(OccbridgeError, match="write-protected"):
        write_text(path, "newer")
    assert path.read_text() == "new"


def test_stems_are_distinct_and_stay_in_their_folder():
    names = ["a", "A", "a-2", "a", "../../x", "", "nul", "socket", "pie\u0300ce", "pièce", "b\n;$(c)"]
    stems = ["a", "A-2", "a-2-2", "a-3", "x", "part", "nul_", "socket_", "pièce", "pièce-2", "b_c"]
    assert list(distinct_stems(names)) == stems


def test_only_a_recorded_content_counts_as_unedited(tmp_path):
    check_unedited(path := tmp_path / "a.py")
    path.write_bytes(b"x = 1\n")
    with pytest.raises(OccbridgeError, match="not written by"):
        check_unedited(path)
    record_unedited(path)
    path.write_bytes(b"x = 1\r\n")
    check_unedited(path)
    path.write_bytes(b"x = 2\n")
    with pytest.raises(OccbridgeError, match="edited"):
        check_unedited(path)
