import numpy as np
import pytest
from scipy.spatial import Delaunay
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkFiltersCore import vtkAppendFilter
from vtkmodules.vtkIOLegacy import vtkDataSetWriter
from vtkmodules.vtkIOXML import vtkXMLImageDataWriter, vtkXMLUnstructuredGridWriter

from construction_graph.density import interpret
from naming import gmap
from occbridge.errors import ReadError

meshio = pytest.importorskip("meshio")


def ramp(points):
    """A plate with a hole of radius 6 at (15, 10)."""
    return np.clip(0.5 + (np.hypot(points[:, 0] - 15, points[:, 1] - 10) - 6) / 3, 0, 1)


def lattice(columns=40, rows=20, shake=0.25):
    points = np.stack(np.meshgrid(np.arange(columns + 1.0), np.arange(rows + 1.0)), axis=2)
    points[1:-1, 1:-1] += np.random.default_rng(0).uniform(-shake, shake, (rows - 1, columns - 1, 2))
    node = np.arange((rows + 1) * (columns + 1)).reshape(rows + 1, -1)
    quads = np.stack([node[:-1, :-1], node[:-1, 1:], node[1:, 1:], node[1:, :-1]], axis=2)
    return points.reshape(-1, 2), quads.reshape(-1, 4)


def mesh_of(points, *blocks, density=ramp):
    values = [density(points[cells].mean(1)) for _, cells in blocks]
    return meshio.Mesh(points, list(blocks), cell_data={"rho": values})


def assert_is_the_plate(part):
    assert (part.regions, part.holes, part.to_dict()["lines"]) == (1, 1, 4)
    assert part.area == pytest.approx(800 - 36 * np.pi, rel=0.01)


@pytest.mark.parametrize("ending", ["vtu", "vtk"])
def test_triangles_from_a_file(tmp_path, ending):
    points, _ = lattice()
    mesh_of(np.pad(points, ((0, 0), (0, 1))), ("triangle", Delaunay(points).simplices)).write(
        tmp_path / f"a.{ending}"
    )
    assert_is_the_plate(interpret(tmp_path / f"a.{ending}", thickness=1))


def test_mixed_cells_of_either_sense_with_marked_edges():
    points, quads = lattice()
    triangles = np.concatenate([quads[::2, :3], quads[::2][:, [0, 3, 2]]])
    mesh = mesh_of(points, ("line", quads[:5, :2]), ("quad", quads[1::2, ::-1]), ("triangle", triangles))
    assert_is_the_plate(interpret(mesh, thickness=1))


def test_polygons_that_share_no_nodes():
    points, quads = lattice()
    corners = points[quads]
    corners = np.stack([corners, (corners + np.roll(corners, -1, axis=1)) / 2], axis=2).reshape(-1, 2)
    assert_is_the_plate(
        interpret(mesh_of(corners, ("polygon", np.arange(len(corners)).reshape(-1, 8))), thickness=1)
    )


def test_a_size_stretches_a_mesh():
    points, quads = lattice()
    part = interpret(
        mesh_of(points + 500, ("quad", quads), density=lambda p: ramp(p - 500)), size=(4, 2), thickness=1
    )
    assert part.area == pytest.approx(8 - 0.36 * np.pi, rel=0.01)


def test_a_round_domain_becomes_splines():
    radii, angles = np.meshgrid(np.linspace(10, 20, 11), np.linspace(0, 2 * np.pi, 121), indexing="ij")
    points = np.column_stack([(radii * np.cos(angles)).ravel(), (radii * np.sin(angles)).ravel()])
    part = interpret(
        mesh_of(points, ("quad", lattice(120, 10)[1]), density=lambda p: 1 + 0 * p[:, 0]), thickness=1
    )
    assert (part.holes, part.to_dict()["lines"], part.warnings) == (1, 0, ())
    assert part.area == pytest.approx(300 * np.pi, rel=0.002)


@pytest.mark.parametrize("kind", ["hexahedron", "wedge"])
def test_prisms_serve_only_if_the_field_is_constant_through_them(kind):
    flat, base = lattice()
    base = base if kind == "hexahedron" else np.concatenate([base[:, :3], base[:, [0, 2, 3]]])
    points = np.concatenate([np.column_stack([flat, np.full(len(flat), z)]) for z in range(3)])
    cells = np.concatenate([np.hstack([base, base + len(flat)]) + layer * len(flat) for layer in range(2)])
    assert_is_the_plate(interpret(mesh_of(points, (kind, cells)), thickness=1))
    with pytest.raises(ReadError, match="constant through its depth"):
        interpret(mesh_of(points, (kind, cells), density=lambda p: p[:, 2] / 2), thickness=1)


def test_what_is_no_plane_mesh_of_densities_is_refused():
    points, quads = lattice(3, 3, shake=0)
    hanging = np.array([[0, 1, 9, 8], [1, 2, 6, 5], [5, 6, 10, 9]])
    for mesh, message in [
        (meshio.Mesh(points, [("quad", quads)], point_data={"rho": np.ones(16)}), "only on its points"),
        (mesh_of(points, ("quad", quads), density=lambda p: p[:, 0]), r"cell 1 near \(1.5, 0.5\): 1.5"),
        (mesh_of(points, ("quad", hanging)), "do not meet edge to edge"),
        (mesh_of(points, ("quad", quads[[0, 0]])), "overlap"),
        (mesh_of(np.eye(4)[:, :3], ("tetra", np.array([[0, 1, 2, 3]]))), "3D"),
        (mesh_of(np.eye(3), ("triangle", np.array([[0, 1, 2]]))), "plane"),
    ]:
        with pytest.raises(ReadError, match=message):
            interpret(mesh, thickness=1)


def grid(layers, on_points=False):
    image = vtkImageData()
    image.SetDimensions(41, 21, layers + 1)
    x, y = np.meshgrid(*(np.arange(count + on_points) + 0.5 * (not on_points) for count in (40, 20)))
    values = np.tile(ramp(np.column_stack([x.ravel(), y.ravel()])), max(layers + on_points, 1))
    (array := numpy_to_vtk(values, deep=True)).SetName("rho")
    (image.GetPointData() if on_points else image.GetCellData()).SetScalars(array)
    return image


def write(data, writer, path):
    writer.SetInputData(data)
    writer.SetFileName(str(path))
    assert writer.Write()
    return path


@pytest.mark.parametrize(("layers", "on_points"), [(0, False), (2, False), (0, True)])
def test_grids_as_vtk_writes_them(tmp_path, layers, on_points):
    (cells := vtkAppendFilter()).AddInputData(image := grid(layers, on_points))
    cells.Update()  # pixels or voxels
    files = {"a.vti": (image, vtkXMLImageDataWriter()), "a.vtk": (image, vtkDataSetWriter())}
    files |= {} if on_points else {"a.vtu": (cells.GetOutput(), vtkXMLUnstructuredGridWriter())}
    for name, (data, writer) in files.items():
        part = interpret(write(data, writer, tmp_path / name), thickness=1)
        assert_is_the_plate(part)
        assert len(part.warnings) == on_points


def test_a_file_in_pieces_is_read_whole_and_one_that_is_cut_off_not_at_all(tmp_path):
    points, quads = lattice()
    texts = []
    for half in np.split(quads, 2):
        mesh_of(np.pad(points, ((0, 0), (0, 1))), ("quad", half)).write(path := tmp_path / "a.vtu")
        texts.append(path.read_text())
    path.write_text(
        texts[0].partition("</UnstructuredGrid>")[0] + texts[1].partition("<UnstructuredGrid>")[2]
    )
    assert_is_the_plate(interpret(path, thickness=1))
    assert gmap.read_mesh(path).counts() == (len(points), 1660, len(quads))
    for damaged in (path, write(grid(0), vtkDataSetWriter(), tmp_path / "a.vtk")):
        damaged.write_bytes(damaged.read_bytes()[:-400])
        with pytest.raises(ReadError, match="damaged"):
            interpret(damaged, thickness=1)
