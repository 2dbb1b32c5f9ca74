from collections import Counter

import numpy as np
import pytest

from naming import Board, gmap
from naming.gmap import GMap, MapError, TaggedMap

from .meshes import dart_on, grid, polycube, torus


def events(board, dimension):
    return sorted((e.kind, e.before, e.after) for e in board.changed() if e.dimension == dimension)


def test_the_table_of_figure_7():
    old, new = [1, 2, 3, 4, 9, 10, 11, 12], {5: 8, 6: 9, 7: 10, 8: 11}
    index = {dart: k for k, dart in enumerate(old)} | new

    def involution(*pairs):
        partners = dict([*pairs, *(pair[::-1] for pair in pairs)])
        return [index[partners.get(dart, dart)] for dart in old]

    along, turn = involution((1, 9), (10, 3), (4, 12), (11, 2)), involution((1, 2), (9, 10), (3, 4), (11, 12))
    before = [(4, 5), (4, 9), (8, 13), (8, 17), (12, 5), (12, 13), (16, 9), (16, 17)]
    face = TaggedMap(GMap([along, turn, involution(), involution()]), [(*tag, 2, 3) for tag in before])
    face.split_face(index[1], index[4])
    table = {
        1: (4, 5, 2, 3, 4, 5, 6, 3),
        2: (4, 9, 2, 3, 4, 9, 10, 3),
        3: (8, 13, 2, 3, 8, 13, 6, 3),
        4: (8, 17, 2, 3, 8, 17, 10, 3),
        5: (4, -1, 2, 3, 4, 21, 6, 3),
        6: (8, -1, 2, 3, 8, 21, 6, 3),
        7: (4, -1, 2, 3, 4, 21, 10, 3),
        8: (8, -1, 2, 3, 8, 21, 10, 3),
        9: (12, 5, 2, 3, 12, 5, 6, 3),
        10: (12, 13, 2, 3, 12, 13, 6, 3),
        11: (16, 9, 2, 3, 16, 9, 10, 3),
        12: (16, 17, 2, 3, 16, 17, 10, 3),
    }
    assert {dart: (*face.ancestor[index[dart]], *face.current[index[dart]]) for dart in table} == table
    assert events(face.board("split"), 2) == [("split", (2,), (6, 10))]


def test_the_table_of_figure_4():
    """A slot across a face: two faces, four halves of edges, two new edges and four new vertices."""
    face = TaggedMap(gmap.from_polygons(*grid(1, 1)))
    lower, upper = dart_on(face.gmap, (0, 0, 0), (1, 0, 0)), dart_on(face.gmap, (0, 1, 0), (1, 1, 0))
    f, a1, a2 = face.current[lower, 2], face.current[lower, 1], face.current[upper, 1]
    far = [face.split_edge(dart, 2 / 3) for dart in (lower, upper)]
    near = [face.split_edge(dart) for dart in (lower, upper)]
    face.split_face(*far)
    face.split_face(*near)
    face.delete_face(far[0])
    face.gmap.check()
    board = face.board("slot")
    assert isinstance(board, Board)
    rows = Counter(
        (e.dimension, board.ancestors(cell))
        for e in board.changed()
        for cell in e.after
        if e.kind != "modified"
    )
    assert rows == {(2, (f,)): 2, (1, (a1,)): 2, (1, (a2,)): 2, (1, ()): 2, (0, ()): 4}
    assert not [event for event in board if event.kind == "deleted"]


def test_a_merged_edge_is_remembered_after_its_last_dart_has_gone():
    face = TaggedMap(gmap.from_polygons(*grid(1, 1)))
    joints = [face.split_edge(0), face.split_edge(0)]
    face.begin()
    for joint in joints:
        face.merge_edges(joint)
    board = face.board("merge")
    assert [(kind, len(before)) for kind, before, _ in events(board, 1)] == [("merged", 3)]
    assert [kind for kind, _, _ in events(board, 0)] == ["deleted", "deleted"]


def test_a_split_after_a_merge_shares_the_ancestors_out():
    strip = TaggedMap(gmap.from_polygons(*grid(2, 1)))
    ends = [dart_on(strip.gmap, (1, y, 0), (0, y, 0)) for y in (0, 1)]
    strip.merge_faces(dart_on(strip.gmap, (1, 0, 0), (1, 1, 0)))
    assert [kind for kind, _, _ in events(strip.board("merge"), 2)] == ["merged"]
    strip.split_face(*ends)
    assert [kind for kind, _, _ in events(strip.board("back"), 2)] == ["modified", "modified"]


def test_creation_and_deletion():
    sheet = TaggedMap(gmap.from_polygons(*grid(2, 1)))
    sheet.create_face([(5, 0, 0), (6, 0, 0), (5, 1, 0)])
    edge = sheet.create_edge((7, 0, 0), (8, 0, 0))
    sheet.delete_face(0)
    sheet.gmap.check()
    kinds = Counter((e.dimension, e.kind) for e in sheet.board("both"))
    assert [kinds[i, "created"] for i in range(3)] == [5, 4, 2]
    assert [kinds[i, "deleted"] for i in range(3)] == [2, 3, 1]
    sheet.begin()
    sheet.delete_edge(edge)
    assert Counter(e.kind for e in sheet.board("edge").changed()) == {"deleted": 4}


def test_a_refused_operation_changes_nothing():
    sheet = TaggedMap(gmap.from_polygons(*grid(2, 2)))
    with pytest.raises(MapError, match="exactly two edges"):
        sheet.merge_edges(dart_on(sheet.gmap, (1, 1, 0), (1, 2, 0)))
    with pytest.raises(MapError, match="exactly two faces"):
        sheet.merge_faces(0)
    for other in (7, 20):
        with pytest.raises(MapError, match="two corners of one face"):
            sheet.split_face(0, other)
    with pytest.raises(MapError, match="one tag of its own"):
        TaggedMap(sheet.gmap, sheet.current + 1)
    assert not list(sheet.board("nothing").changed())


@pytest.mark.parametrize("seed", range(8))
def test_tags_name_the_cells_after_any_run_of_operations(seed):
    dice = np.random.default_rng(seed)
    start = polycube([(0, 0, 0), (1, 0, 0)]) if seed % 2 else gmap.from_polygons(*torus(4, 3, triangles=0.5))
    tagged = TaggedMap(start.copy())
    now, first = tagged.gmap, tagged.current.copy()
    operations = [tagged.split_edge, tagged.merge_edges, tagged.merge_faces] * 3 + [
        tagged.delete_face,
        tagged.delete_edge,
    ]
    operations += [lambda dart: tagged.split_face(dart, dice.choice(now.orbit(dart, (0, 1))))] * 3
    done = 0
    for choice in dice.integers(len(operations), size=40):
        try:
            operations[choice](dice.choice(now.darts))
            done += 1
        except MapError:
            pass
        now.check()
        TaggedMap(now, tagged.current)  # refuses tags that are not one to a cell
    board = tagged.board("run")
    assert done > 10
    for i in range(now.dimension + 1):
        own = [event for event in board if event.dimension == i]
        assert sum(len(e.before) for e in own) == start.counts()[i]
        assert sum(len(e.after) for e in own) == now.counts()[i]
        for dart in np.intersect1d(start.darts, now.darts):
            assert first[dart, i] in board.ancestors(tagged.current[dart, i])


def test_an_insertion_modifies_no_other_cell_of_its_dimension():
    square = TaggedMap(gmap.from_polygons(*grid(1, 1)))
    square.split_face(0, 4)
    assert [event.kind for event in square.board("cut").changed() if event.dimension == 1] == ["created"]
    square.begin()
    square.split_edge(0)
    assert [event.kind for event in square.board("cut").changed() if event.dimension == 0] == ["created"]
