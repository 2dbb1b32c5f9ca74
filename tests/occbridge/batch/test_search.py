import gzip

from parts import EXAMPLES

from occbridge.batch.search import find_files

STEP = (EXAMPLES / "flange.step").read_bytes()


def test_a_folder_is_searched_by_extension_and_by_content(tmp_path):
    taken = {
        "A.STEP": b"",
        "b/c/creo.stp.3": b"",
        "b/no_extension": STEP,
        "b/packed.gz": gzip.compress(STEP),
        "d.step.gz": b"",
        "e.igs": b"",
        "wide.txt": STEP.decode().encode("utf-16"),
    }
    left = {
        "._A.STEP": b"",
        ".git/old.step": STEP,
        "out/a.remainder.step": STEP,
        "notes.md": b"A file starts with\nISO-10303-21;",
        "house.ifc": b"ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('IFC4'));",
    }
    for name, data in (taken | left).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(data)
    assert find_files([tmp_path], tmp_path / "out") == [tmp_path / name for name in taken]
    assert find_files([tmp_path / "out"], tmp_path / "out") == [tmp_path / "out/a.remainder.step"]


def test_what_gives_no_part_stays_to_get_its_error(tmp_path):
    paths = [tmp_path, tmp_path / "absent.step", EXAMPLES / "flange.step"]
    assert find_files(paths) == paths
