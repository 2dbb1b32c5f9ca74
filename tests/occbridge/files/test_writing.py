import os
import subprocess
import sys
from importlib.util import find_spec

import pytest

from occbridge import OccbridgeError
from occbridge.files.writing import (
    check_unedited,
    distinct_stems,
    record_unedited,
    replacing,
    safe_stem,
    write_text,
)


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


def test_the_files_beside_a_script_are_guarded_also_where_only_the_script_has_a_record(tmp_path):
    script, graph, rest = (tmp_path / name for name in ("a.py", "a.graph.json", "a.rest.step"))
    script.touch(), graph.touch(), rest.touch()
    record_unedited(script)
    check_unedited(script, beside=[graph, rest])
    os.utime(rest, (0, rest.stat().st_mtime + 600))
    with pytest.raises(OccbridgeError, match=r"rest\.step has been edited"):
        check_unedited(script, beside=[graph, rest])
    record_unedited(graph)
    with pytest.raises(OccbridgeError, match=r"rest\.step was not written by"):
        check_unedited(script, beside=[graph, rest])


@pytest.mark.parametrize("library", ["build123d", "cadquery"])
def test_no_script_takes_the_name_of_a_module_that_scripts_load(library):
    if not find_spec(library):
        pytest.skip(f"{library} is not installed")
    probe = f"import sys; early = {{*sys.modules}}; import {library}; new = {{*sys.modules}} - early"
    probe += "; print(*(name for name in new if getattr(sys.modules[name], '__file__', None)))"
    loaded = subprocess.run([sys.executable, "-c", probe], capture_output=True, text=True, check=True).stdout
    names = {name.partition(".")[0] for name in loaded.split() if name[0].isalpha() and "mypyc" not in name}
    assert [name for name in names if safe_stem(name) == name] == []
