import numpy as np
import pytest
import shapely
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps
from scipy import ndimage
from shapely import affinity

import occbridge
import symmetry
from construction_graph import ConstructionGraph
from construction_graph.density import interpret
from construction_graph.density.fitting.deviation import inner_radius
from construction_graph.density.splines.curves import pairs, polygons_of
from occbridge.errors import OccbridgeError
from occbridge.kernel.shapes import cells

PLATE = shapely.box(0, 0, 60, 40)


def part_of(table, **options):
    return interpret(table, size=table.shape[::-1], thickness=2, **options)


def volume(shape, *precision):
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(shape, properties, *precision)
    return properties.Mass()


def outline(part):
    return shapely.MultiPolygon(polygons_of(part._profile, 1e-3))


def assert_sound(part, table):
    """Valid, of the field's volume however the kernel is asked, and with the holes that it claims."""
    assert BRepCheck_Analyzer(part.shape).IsValid()
    assert outline(part).is_valid
    assert shapely.box(0, 0, *table.shape[::-1]).buffer(0.002).covers(outline(part))
    for measured in (part.volume, volume(part.shape), volume(part.shape, 1e-9)):
        assert measured == pytest.approx(2 * table.sum(), rel=0.01)
    assert len(cells(part.shape, 3)) == part.regions
    assert sum(face.NbChildren() - 1 for face in cells(part.shape, 2)) == 2 * part.holes
    assert part.deviation <= part.tolerance


def test_the_mbb_beam(mbb, example, tmp_path):
    mbb.write_step(tmp_path / "beam.step")
    (part,) = occbridge.read(tmp_path / "beam.step").parts
    assert (mbb.regions, mbb.holes, mbb.warnings) == (1, 6, ())
    assert len(part.faces) == mbb.to_dict()["faces"] < 50
    assert BRepCheck_Analyzer(part.shape).IsValid()
    assert volume(part.shape) == pytest.approx(
        5 * np.loadtxt(example / "density.csv", delimiter=",").sum(), rel=1e-3
    )


@pytest.mark.parametrize("seed", range(12))
def test_random_holes_are_all_found(drawn, seed):
    random = np.random.default_rng(seed)
    spots = [(x, y) for x in (10, 30, 50) for y in (10, 30) if random.random() < 0.7]
    shapes = [shapely.Point(spot).buffer(random.uniform(3, 8), int(random.choice([1, 16]))) for spot in spots]
    holes = [
        affinity.rotate(affinity.scale(own, random.uniform(0.5, 1)), random.uniform(0, 90)) for own in shapes
    ]
    table = drawn(PLATE - shapely.union_all(holes), 60, 40, greys=1 + seed % 2 * 3)
    table = ndimage.gaussian_filter(table, seed % 3 * 0.4)
    part = part_of(table)
    assert (part.regions, part.holes) == (1, len(holes))
    assert_sound(part, table)


@pytest.mark.parametrize("seed", range(12))
def test_random_fields_have_the_holes_of_their_cells_or_say_why_not(seed):
    noise = ndimage.gaussian_filter(
        np.random.default_rng(seed).normal(size=(36, 48)), (2.5, 1.2)[seed % 4 == 3]
    )
    table = 1 / (1 + np.exp(-(4, 400)[seed % 2] * (noise / noise.std() + 0.5).clip(-1, 1)))
    part = part_of(table)
    assert_sound(part, table)
    holes = ndimage.label(np.pad(table < part.level, 1, constant_values=True), np.ones((3, 3)))[1] - 1
    assert part.holes == holes or any("lost" in text or "closed" in text for text in part.warnings)


@pytest.mark.parametrize("seed", range(3))
def test_salt_and_pepper_keeps_its_volume(seed):
    table = np.random.default_rng(seed).random((16, 16)) < 0.85
    assert_sound(part_of(table), table)


def test_a_drawing_keeps_its_lines_corners_and_dimensions(drawn):
    shape = PLATE - shapely.box(8, 8, 28, 20) - shapely.box(45, 25, 60, 40) - shapely.box(35, 5, 42, 12)
    part = part_of(drawn(shape, 60, 40), sharp_corners=True)
    assert (part.to_dict()["splines"], part.to_dict()["faces"]) == (0, 16)
    assert outline(part).equals(shape)
    smooth = part_of(drawn(shape, 60, 40))
    assert (smooth.level, smooth.to_dict()["lines"], smooth.to_dict()["splines"]) == (0.5, 14, 9)
    assert max(map(sharpest_joint, smooth._profile[0][1:])) < 1e-3 and smooth.deviation < 0.3


@pytest.mark.parametrize(("sides", "angle"), [(3, 10), (4, 20), (4, 45), (6, 7)])
def test_slanted_corners_stay_sharp(drawn, sides, angle):
    corners = 30 + 20j + 15 * np.exp(1j * (np.radians(angle) + 2 * np.pi * np.arange(sides) / sides))
    _, hole = part_of(
        drawn(PLATE - shapely.Polygon(pairs(corners)), 60, 40, greys=4), sharp_corners=True
    )._profile[0]
    joints = np.array([curve.poles[0] for curve in hole])
    assert len(joints) == sides
    assert np.abs(joints[:, None] - corners).min(0).max() < 0.4


@pytest.mark.parametrize("greys", [1, 4])
@pytest.mark.parametrize("radius", [3, 8, 15])
def test_a_circle_gets_no_corner(drawn, radius, greys):
    circle = shapely.Point(30, 20).buffer(radius, 64)
    part = part_of(drawn(PLATE - circle, 60, 40, greys), sharp_corners=True)
    hole = part._profile[0][1]
    for before, after in zip(hole, hole[1:] + hole[:1]):
        assert abs(np.angle(after.at(0.0, 1) / before.at(1.0, 1))) < 1e-3
    assert outline(part).geoms[0].interiors[0].hausdorff_distance(circle.exterior) < 0.5


def truss():
    """Grey members that meet at sharp angles, the same above and below the middle."""
    bars = shapely.MultiLineString([[(0, 30.5), (44, 30.5), (63, 16)], [(0, 30), (26, 16), (44, 30)]])
    y, x = np.mgrid[31.5:0:-1, 0.5:64]
    solid = shapely.distance(bars, shapely.points(x, np.maximum(y, 32 - y))) < 2.1
    return ndimage.gaussian_filter(solid.astype(float), 0.6, mode="nearest")


def sharpest_joint(outline):
    return max(abs(np.angle(b.at(0.0, 1) / a.at(1.0, 1))) for a, b in zip(outline, outline[1:] + outline[:1]))


@pytest.mark.parametrize("options", [{}, {"sharp_corners": True}, {"min_radius": 1.5}], ids=str)
def test_the_deviation_is_the_true_one(options):
    part = part_of(truss(), **options)
    contour = shapely.MultiLineString([loop.points for region in part._contour for loop in region])
    distance = shapely.hausdorff_distance(outline(part).boundary, contour, densify=0.25)
    assert part.deviation == pytest.approx(distance, abs=0.05)
    assert (part.deviation <= part.tolerance) == (not options)
    assert (max(map(sharpest_joint, part._profile[0][1:])) > 0.01) == ("sharp_corners" in options)


@pytest.mark.parametrize("sharp_corners", [False, True])
@pytest.mark.parametrize("radius", [0.8, 2])
def test_a_cutter_of_the_least_radius_reaches_everywhere(radius, sharp_corners):
    part = part_of(table := truss(), min_radius=radius, sharp_corners=sharp_corners)
    shape = outline(part)
    assert (shape.buffer(radius, 64).buffer(-radius - 0.01, 64) - shape).area < 1e-3
    assert (part.holes, part.volume >= 2 * table.sum() - 1) == (3, True)
    assert all("adds" in text for text in part.warnings) and BRepCheck_Analyzer(part.shape).IsValid()


@pytest.mark.parametrize("seed", [51, 63])
def test_a_slight_bend_gets_the_least_radius_too(seed):
    random = np.random.default_rng(seed)
    noise = ndimage.gaussian_filter(random.normal(size=(30, 40)), random.uniform(1.8, 3.5))
    table = (0.8 + random.uniform(1, 4) * (noise - noise.mean()) / noise.std()).clip(0, 1)
    radius = random.uniform(0.4, 2.5)
    part = interpret(table, size=(40, 30), thickness=2, sharp_corners=True, min_radius=radius)
    assert inner_radius(part._profile) >= radius


MOTIONS = {
    "C2v": [np.flipud],
    "D2h": [np.flipud, np.fliplr],
    "C2h": [lambda table: np.rot90(table, 2)],
    "C4h": [lambda table: np.rot90(table, 2), np.rot90],
    "D4h": [np.flipud, np.fliplr, np.transpose],
}


@pytest.mark.parametrize("options", [{}, {"sharp_corners": True}, {"min_radius": 0.3}], ids=str)
@pytest.mark.parametrize(("seed", "group"), list(enumerate(MOTIONS)))
def test_a_symmetric_field_gives_a_symmetric_part(seed, group, options):
    random = np.random.default_rng(seed)
    noise = ndimage.gaussian_filter(random.normal(size=(31 + seed,) * 2), 2.5)
    for motion in MOTIONS[group]:
        noise = noise + motion(noise)
    table = (0.9 + 3 * (noise - noise.mean()) / noise.std()).clip(0, 1)
    part = interpret(table + random.uniform(0, 1e-4, table.shape), size=(10, 10), thickness=2, **options)
    assert not any("symmetric" in text for text in part.warnings)
    assert symmetry.analyse(occbridge.Part(part.shape)).group == group
    holes = [hole for region in part._profile for hole in region[1:]]
    assert "sharp_corners" in options or max(map(sharpest_joint, holes), default=0) < 0.01


def test_the_border_stays_straight_at_any_size(example):
    part = interpret(example / "density.csv", size=(1 / 3, 1 / 9), thickness=0.01)
    lines = [curve.poles for curve in part._profile[0][0] if curve.knots is None]
    assert len(lines) == 5
    assert all(a.real == b.real in (0, 1 / 3) or a.imag == b.imag in (0, 1 / 9) for a, b in lines)


def test_what_is_one_cell_wide_is_kept():
    table = np.ones((30, 50))
    table[5:25, 5:25], table[15, 5:25] = 0, 1
    table[5:25, 32] = table[10, 42] = 0
    part = part_of(table)
    assert (part.regions, part.holes) == (1, 4)
    assert outline(part).intersection(shapely.LineString([(15, 6), (15, 24)])).length == pytest.approx(
        1, abs=0.2
    )
    assert "kept 1 hole of about one cell or less, at (42.5, 19.5)" in part.warnings[0]
    assert_sound(part, table)
    filled = part_of(table, min_area=2)
    assert filled.holes == 3
    assert "filled 1 hole of under 2 mm², at (42.5, 19.5)" in filled.warnings


def test_what_is_too_faint_to_keep_is_reported():
    table = np.ones((30, 50))
    table[5:25, 5:25], table[15, 5:25], table[10, 42] = 0, 0.6, 0.48
    part = part_of(table, level=0.5)
    assert part.holes == 1
    assert "a small or faint hole was lost at (42.5, 19.5)" in part.warnings
    assert any("member was lost" in text for text in part.warnings)


@pytest.fixture(scope="module")
def nested(drawn):
    rings = [shapely.Point(30, 20).buffer(radius) for radius in (17, 13, 9, 5)]
    table = drawn((PLATE - rings[0]) | (rings[1] - rings[2]) | rings[3], 60, 40, greys=3)
    return part_of(table), table


def test_islands_in_holes(nested):
    part, table = nested
    assert (part.regions, part.holes) == (3, 2)
    assert "3 separate solids" in part.warnings[0]
    assert_sound(part, table)


def test_the_graph_replays_the_part(mbb, nested, tmp_path):
    for part in (mbb, nested[0]):
        part.graph.save(tmp_path / "part.graph.json")
        thicker = ConstructionGraph.load(tmp_path / "part.graph.json").with_parameters(thickness=7)
        shape = thicker.replay().shape
        assert len(cells(shape, 3)) == part.regions
        assert volume(shape) == pytest.approx(7 * part.area, rel=2e-3)


def test_the_script_builds_the_part(mbb, nested):
    pytest.importorskip("build123d")
    for part in (mbb, nested[0]):
        exec(part.script, names := {})
        assert names["result"].is_valid
        assert len(names["result"].solids()) == part.regions
        assert names["result"].volume == pytest.approx(part.volume, rel=2e-3)


def test_a_given_level_is_kept_and_its_cost_told(mbb, example):
    part = interpret(example / "density.csv", size=(120, 40), thickness=5, level=0.35)
    assert part.level == 0.35
    assert f"{part.volume / mbb.volume - 1:+.1%} at this level" in part.warnings[0]


def test_a_wider_tolerance_needs_fewer_control_points(mbb, example):
    part = interpret(example / "density.csv", size=(120, 40), thickness=5, tolerance=50)
    assert part.to_dict()["control_points"] < mbb.to_dict()["control_points"]
    assert (part.holes, outline(part).is_valid) == (6, True)


def test_a_full_field_is_a_box():
    part = part_of(np.ones((3, 5)))
    assert (part.area, part.volume_fraction, part.to_dict()["faces"]) == (15, 1, 6)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (np.zeros((4, 4)), {}, "no material"),
        (np.full((4, 4), 0.4), {}, "no outline"),
        (np.full((4, 4), 0.4), {"level": 0.6}, "no material reaches the level 0.6"),
        (np.ones((4, 4)), {"min_area": 20}, "no piece"),
        (np.ones((4, 4)), {"tolerance": 1e-9}, "tolerance under 0.001 mm"),
    ],
)
def test_a_field_without_a_part_is_refused(table, options, message):
    with pytest.raises(OccbridgeError, match=message):
        part_of(table, **options)


@pytest.mark.parametrize(
    "options", [{"thickness": 0}, {"size": (1, np.nan)}, {"level": 1}, {"tolerance": -1}]
)
def test_senseless_numbers_are_refused(options):
    with pytest.raises(ValueError, match="must"):
        interpret(np.ones((2, 2)), **{"size": (1, 1), "thickness": 1} | options)


def test_a_hole_without_room_for_the_least_radius_is_filled_with_a_warning(drawn):
    holes = shapely.Point(15, 20).buffer(2.5) | shapely.box(30, 10, 50, 30)
    part = part_of(drawn(PLATE - holes, 60, 40), min_radius=4, sharp_corners=True)
    assert part.area == pytest.approx(2000 + (4 - np.pi) * 4**2, abs=5)
    assert "filled 1 hole with no room for a radius of 4 mm" in part.warnings
