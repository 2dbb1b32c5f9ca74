from collections import Counter
from itertools import combinations

import numpy as np
import pytest

from naming import Board, gmap, rules
from naming.gmap import Cell, GMap
from naming.rules import MatchError

from ...gmap.meshes import CUBE, blob, dart_on, grid, polycube, torus

ORBITS = [orbit for size in range(4) for orbit in combinations(range(3), size)]
LOCAL = ["triangulate", "sew", "unsew", "delete-edge", "collapse-edge", "split-edge"]


def listing(board):
    return sorted((event.dimension, event.kind, event.before, event.after) for event in board)


def vertex_events(board):
    return sorted((e.kind, len(e.before), len(e.after)) for e in board.changed() if e.dimension == 0)


def test_the_events_of_triangulation_are_known_in_advance():
    foreseen = {
        orbit: sorted(e.kind for e in rules.load("triangulate").events(orbit)) for orbit in ORBITS[1:]
    }
    assert foreseen == {
        (0,): ["created", "unchanged"],
        (1,): ["created", "split"],
        (2,): ["created", "created", "unchanged"],
        (0, 1): ["split"],
        (0, 2): ["created", "unchanged"],
        (1, 2): ["created", "modified"],
        (0, 1, 2): ["modified"],
    }
    assert all(e.decided_by != "map" for orbit in ORBITS for e in rules.load("triangulate").events(orbit))


@pytest.mark.parametrize(
    ("name", "orbit", "expected"),
    [
        ("unsew", (0, 2), [("split", "rule")]),
        ("unsew", (0, 1, 2), [("split", "map")]),
        ("sew", (0, 2), [("merged", "rule")]),
        ("delete-edge", (0, 2), [("deleted", "rule"), ("unchanged", "rule")]),
        ("delete-edge", (1,), [("merged", "match")]),
        ("delete-edge", (0, 1), [("regrouped", "map")]),
        ("collapse-edge", (1, 2), [("regrouped", "map")]),
    ],
)
def test_what_the_rule_alone_can_tell(name, orbit, expected):
    assert [(event.kind, event.decided_by) for event in rules.load(name).events(orbit)] == expected


def test_the_collapses_of_figure_1():
    sheet = gmap.from_polygons(*grid(2, 2))
    board = rules.apply("collapse-edge", sheet, dart_on(sheet, (1, 0, 0), (1, 1, 0)))
    assert vertex_events(board) == [("merged", 2, 1)]
    # Both ends of the next edge are on the border now, so the sheet comes apart there.
    board = rules.apply("collapse-edge", sheet, dart_on(sheet, (1, 0.5, 0), (1, 2, 0)))
    assert vertex_events(board) == [("regrouped", 2, 2)]
    assert [event.kind for event in board.of_orbit((0, 1, 2))] == ["split"]

    tube = GMap(gmap.from_polygons(*grid(1, 2)).alpha)
    tube.sew(2, 2, 7)
    tube.sew(2, 10, 15)
    assert tube.counts() == (3, 5, 2)
    assert vertex_events(rules.apply("collapse-edge", tube, 4)) == [("split", 1, 2)]


def test_only_the_second_unsewing_of_figure_7_splits_the_surface():
    sheet = gmap.from_polygons(*grid(2, 2))
    boards = [rules.apply("unsew", sheet, dart_on(sheet, (1, y, 0), (1, y + 1, 0))) for y in (0, 1)]
    assert [[event.kind for event in board.of_orbit((0, 1, 2))] for board in boards] == [
        ["modified"],
        ["split"],
    ]


@pytest.mark.parametrize("seed", range(6))
def test_static_boards_agree_with_a_plain_comparison(seed):
    """Random runs wear the mesh down to loops, dangling edges and faces that meet themselves."""
    dice = np.random.default_rng(seed)
    surface = gmap.from_polygons(*[grid(3, 3), torus(3, 3, triangles=0.5), blob(9, seed)][seed % 3])
    steps = []
    while len(steps) < 24:
        name, before = LOCAL[len(steps) % 5 if dice.random() < 0.8 else dice.integers(6)], surface.copy()
        free = surface.darts[surface.alpha[2][surface.darts] == surface.darts]
        at = dice.choice(free, 2) if name == "sew" and len(free) else dice.choice(surface.darts)
        try:
            steps.append((name, rules.apply(name, surface, at), gmap.compare(before, surface.copy())))
        except MatchError:
            assert np.array_equal(surface.alpha, before.alpha)
        surface.check()
    for name, board, plain in steps:  # read only now, when the map has moved on
        assert listing(board) == listing(plain)
        for orbit in ORBITS:
            assert listing(board.of_orbit(orbit)) == listing(plain.of_orbit(orbit))
            kinds = {event.kind for event in plain.of_orbit(orbit)}
            assert {e.kind for e in rules.load(name).events(orbit) if e.decided_by == "rule"} <= kinds


@pytest.mark.parametrize("name", ["quad", "loop", "sqrt3", "doo-sabin", "triangulate", "menger"])
def test_the_board_of_a_rule_applied_everywhere(name):
    before = polycube([(0, 0, 0), (1, 0, 0)]) if name == "menger" else gmap.from_polygons(*blob(60, 0))
    after = before.copy()
    assert listing(rules.apply(name, after)) == listing(gmap.compare(before, after))


def test_a_local_rule_never_labels_the_whole_map(monkeypatch):
    surface, sizes = gmap.from_polygons(*torus(40, 40)), []
    label = gmap.orbits.lowest_darts
    for module in (gmap.orbits, gmap.map):
        monkeypatch.setattr(
            module, "lowest_darts", lambda links, count: sizes.append(count) or label(links, count)
        )
    kinds = Counter(
        e.kind
        for dart, name in ((0, "triangulate"), (999, "collapse-edge"))
        for e in rules.apply(name, surface, dart).changed()
    )
    assert kinds == {"created": 4, "split": 1, "modified": 5, "merged": 1, "deleted": 1}
    assert not sizes


def test_a_board_is_the_kernel_s_kind_of_board():
    cube = gmap.from_polygons(*CUBE)
    face, edge = cube.cell(0, 2), cube.cell(0, 1)
    board = rules.apply("quad", cube, id="finer")
    assert isinstance(board, Board) and board.id == "finer"
    assert len(board.descendants(face)) == 4 and board.ancestors(board.descendants(face)[3]) == (face,)
    made = {event.generators: event.dimension for event in board if event.kind == "created"}
    assert (made[face,], made[edge,], made[edge, face], len(made)) == (0, 0, 1, 6 + 12 + 24)
    assert len(Board.from_dict(board.to_dict())) == len(board)
    with pytest.raises(ValueError, match="no dart 100"):
        board.descendants(Cell((0, 1), 100))
