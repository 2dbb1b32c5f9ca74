import io
import struct
import sys

import numpy as np
import pytest
from scipy.io import savemat

from construction_graph.density.reading import sources
from occbridge import Limits
from occbridge.errors import OccbridgeError, ReadError

TABLE = np.array([[1, 0.75, 0.25, 0], [1, 0.5, 0, 0], [1, 1, 1, 0.125]])
PLAIN = "1,0.75,0.25,0\n1,0.5,0,0\n1,1,1,0.125\n"


def read_field(*arguments, **limits):
    return sources.read_field(*arguments, Limits(**limits))


def table_of(source, variable=None, invert=False):
    field, _ = read_field(source, (4, 3), variable, invert)
    return field.densities.reshape(field.shape)


def saved(folder, name, data):
    (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
    return folder / name


def test_the_first_row_is_the_top():
    field, notes = read_field(TABLE, (8, 6), None, False)
    assert field.centres(np.array([0, 11])).tolist() == [[1, 5], [7, 1]]
    assert (field.area, notes) == (4 * TABLE.sum(), [])


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", "   "),
        PLAIN.replace(",", ", "),
        PLAIN.replace(",", " | "),
        PLAIN.replace("\n", ",\r\n"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", " ").replace(".", ","),
        PLAIN.replace(",", "\t").replace(".", ","),
        '1,"0,75","0,25",0\n1,"0,5",0,0\n1,1,1,"0,125"',
        "Densities of run 1\n\n" + PLAIN + ",,,\n",
        "# after 200 steps\n" + PLAIN,
        "#### 200 steps\n#1,1,1,1\n" + PLAIN,
        "c0,c1,c2,c3\n" + PLAIN,
        "sep=;\n" + PLAIN.replace(",", ";"),
        ",0,1,2,3\n0,1,0.75,0.25,0\n1,1,0.5,0,0\n2,1,1,1,0.125",
        "[[1 0.75 0.25 0]\n [1 0.5 0 0]\n [1 1 1 1.25D-1]]",
        "100%;75%;25%;0%\n100%;50%;0%;0%\n100%;100%;100%;12,5%",
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-16-be"),
        ("Träger\n" + PLAIN).encode("cp1252"),
    ],
)
def test_text_as_people_save_it(tmp_path, text):
    assert table_of(saved(tmp_path, "field.csv", text)).tolist() == TABLE.tolist()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("\n,,\n", "empty"),
        ("only a title\n", "no row of numbers"),
        ("title\n1,0,1\n1,0\n1,1,1\n", "line 3 has 2 values where the others have 3"),
        ("1,0,1\n1,nan,0\n", "line 2, column 2: nan is not a number"),
        ("NaN,NaN\n1,0\n1,1\n", "line 1, column 1: nan"),
        ("1,O.5,1\n1,0,0\n1,1,1\n", "line 1, column 2: 'O.5' is not a number"),
        ("abc,1\n1,0\n1,1\n", "line 1, column 1: 'abc'"),
        ("#N/A,1,1\n1,0,0\n1,1,1\n", "line 1, column 1: '#N/A'"),
        ("1;0;1\n#NV;1;1\n1;1;1\n", "line 2, column 1: '#NV'"),
        ("1\t0\n#¡VALOR!\t1\n1\t1\n", "line 2, column 1: '#¡VALOR!'"),
        ("1,0\n#DIV/0!,#DIV/0!\n1,1\n", "line 2, column 1: '#DIV/0!'"),
        ("1 0\n#N/A 1\n1 1\n", "line 2, column 1: '#N/A'"),
        ("1,0\n####,1\n1,1\n", "line 2, column 1: '####'"),
        ("NA,NA\n1,0\n1,1\n", "line 1, column 1: 'NA'"),
        ("inf,inf\n1,0\n1,1\n", "line 1, column 1: inf"),
        ("1,0,1\n1,,0\n", "line 2, column 2: the value is missing"),
        ("1,0,1\n1,255,0\n", "line 2, column 2: 255 is no density"),
        ("1,0\n-0.2,1\n", "line 2, column 1: -0.2 is no density"),
        ("0.5\n0.25\n1\n", "single row or column"),
        ("x,y,rho\n0.1,0.1,1\n0.2,0.1,0\n", "list of points"),
        (b"\x01\x02\x00\x03", "not text"),
    ],
)
def test_bad_text_is_refused_with_its_place(tmp_path, text, message):
    with pytest.raises(ReadError, match=f"field.txt: .*{message}"):
        table_of(saved(tmp_path, "field.txt", text))


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.zeros((0, 3)), "empty"),
        ([[1, 0], [1], [0, 1]], "row 2 has 1 values"),
        (np.where(TABLE == 0.5, np.nan, TABLE), "row 2, column 2: nan"),
        (np.ma.masked_equal(TABLE, 0.5), "row 2, column 2: nan"),
        (TABLE * 1j, "complex"),
        (np.stack([TABLE, TABLE[::-1]], axis=2), r"3D \(3 × 4 × 2\) and not constant"),
        (np.ones((2, 2, 2, 2)), "4 dimensions"),
    ],
)
def test_bad_arrays_are_refused(array, message):
    with pytest.raises(ReadError, match=message):
        table_of(array)


@pytest.mark.parametrize("axis", [0, 1, 2])
def test_a_block_that_is_constant_through_its_depth_is_its_section(axis):
    assert table_of(np.stack([TABLE, TABLE], axis)).tolist() == TABLE.tolist()


def test_numpy_and_matlab_files(tmp_path):
    np.save(tmp_path / "a.npy", TABLE)
    np.savez(tmp_path / "a.npz", steps=np.arange(5), anything=TABLE)
    savemat(tmp_path / "a.mat", {"x": 1 - TABLE, "xPhys": TABLE, "nelx": 4})
    savemat(tmp_path / "b.mat", {"first": 1 - TABLE, "second": TABLE})
    for name in ("a.npy", "a.npz", "a.mat"):
        assert table_of(tmp_path / name).tolist() == TABLE.tolist()
    assert table_of(tmp_path / "b.mat", "first", invert=True).tolist() == TABLE.tolist()
    with pytest.raises(ReadError, match=r"first, second.*--variable"):
        table_of(tmp_path / "b.mat")
    with pytest.raises(ReadError, match="no array 'third'"):
        table_of(tmp_path / "b.mat", "third")


def test_a_matlab_73_file_stores_columns_first(tmp_path):
    h5py = pytest.importorskip("h5py")
    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as file:
        file["xPhys"] = TABLE.T
    with (tmp_path / "a.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    assert table_of(tmp_path / "a.mat").tolist() == TABLE.tolist()


def test_a_pickle_is_never_loaded(tmp_path):
    np.save(tmp_path / "a.npy", np.array([{}, {}], object))
    with pytest.raises(ReadError, match="Python objects"):
        table_of(tmp_path / "a.npy")


@pytest.mark.parametrize("ending", ["npy", "npz", "mat", "png", "vtu", "msh"])
def test_a_damaged_file_gets_one_sentence(tmp_path, capsys, ending):
    with pytest.raises(OccbridgeError, match=f"a.{ending}|need an extra"):
        table_of(saved(tmp_path, f"a.{ending}", "not what its name says"))
    assert capsys.readouterr() == ("", "")


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "meshio", None)
    with pytest.raises(OccbridgeError, match=r'pip install "occbridge\[mesh\]"'):
        table_of(saved(tmp_path, "a.msh", "$MeshFormat"))


def test_a_gap_between_rows_is_noted(tmp_path):
    def notes(text):
        return read_field(saved(tmp_path, "a.csv", text), (4, 3), None, False)[1]

    assert notes(PLAIN.replace("\n", "\n,,,\n", 1))[0].endswith("were joined, at line 2")
    assert notes(PLAIN.replace("\n", "\n\n")) == []


def test_a_variable_is_not_passed_over(tmp_path):
    with pytest.raises(ReadError, match="no array 'rho'"):
        table_of(saved(tmp_path, "a.csv", PLAIN), "rho")


def test_a_size_that_stretches_the_cells_is_noted():
    assert "transposed" in read_field(TABLE, (3, 4), None, False)[1][0]


def picture(folder, pixels, ending="png"):
    data = io.BytesIO()
    pytest.importorskip("PIL.Image").fromarray(pixels).save(data, ending)
    return saved(folder, f"a.{ending}", data.getvalue())


GREY = np.rint(255 * (1 - TABLE)).astype(np.uint8)


@pytest.mark.parametrize(
    ("pixels", "ending"),
    [
        (GREY, "png"),
        (GREY, "bmp"),
        (np.dstack([GREY] * 3), "png"),
        (np.dstack([0 * GREY] * 3 + [255 - GREY]), "png"),
        (GREY.astype(np.uint16) * 257, "png"),
        ((1 - TABLE).astype(np.float32), "tiff"),
    ],
)
def test_black_is_material(tmp_path, pixels, ending):
    path = picture(tmp_path, pixels, ending)
    assert table_of(path) == pytest.approx(TABLE, abs=0.003)
    assert table_of(path, invert=True) == pytest.approx(1 - TABLE, abs=0.003)


def test_a_mask_of_0_and_1_is_not_taken_for_a_full_plate(tmp_path):
    with pytest.raises(ReadError, match="all but black"):
        table_of(picture(tmp_path, (TABLE > 0.5).astype(np.uint8)))


def test_a_colour_map_is_refused(tmp_path):
    with pytest.raises(ReadError, match=r"pixel \(1, 0\) is coloured"):
        table_of(picture(tmp_path, np.dstack([GREY, GREY, 0 * GREY])))


def test_an_enlarged_picture_has_the_cells_of_its_field(tmp_path):
    pixels = np.random.default_rng(0).integers(0, 256, (9, 12), np.uint8)
    assert table_of(picture(tmp_path, pixels.repeat(5, 0).repeat(5, 1))) == pytest.approx(1 - pixels / 255)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("white_is_zero", [True, False])
@pytest.mark.parametrize("kind", ["u1", "u2", "f4"])
def test_black_is_material_in_any_tiff(tmp_path, kind, white_is_zero, order):
    most = 1 if kind == "f4" else np.iinfo(kind).max
    pixels = (most * (TABLE if white_is_zero else 1 - TABLE)).astype(order + kind)
    tags = {256: 4, 257: 3, 258: 8 * pixels.itemsize, 259: 1, 262: int(not white_is_zero), 273: 8}
    tags |= {277: 1, 278: 3, 279: pixels.nbytes, 339: 3 if kind == "f4" else 1}
    entries = b"".join(struct.pack(f"{order}HHIHH", tag, 3, 1, value, 0) for tag, value in tags.items())
    head = (b"II" if order == "<" else b"MM") + struct.pack(f"{order}HI", 42, 8 + pixels.nbytes)
    data = head + pixels.tobytes() + struct.pack(f"{order}H", len(tags)) + entries + bytes(4)
    assert table_of(saved(tmp_path, "a.tif", data)) == pytest.approx(TABLE, abs=0.005)


def test_the_limit_on_cells_is_exact_in_every_format(tmp_path):
    np.save(tmp_path / "a.npy", TABLE)
    np.savez_compressed(tmp_path / "a.npz", rho=TABLE)
    savemat(tmp_path / "a.mat", {"rho": TABLE})
    image = picture(tmp_path, (255 * TABLE).astype(np.uint8))
    for source in (TABLE, saved(tmp_path, "a.csv", PLAIN), image, *tmp_path.glob("a.[nm]*")):
        assert read_field(source, (4, 3), None, False, cells=12)[0].shape == (3, 4)
        with pytest.raises(ReadError, match=r"has 12 (cells|pixels), more than .* --limit cells="):
            read_field(source, (4, 3), None, False, cells=11)
