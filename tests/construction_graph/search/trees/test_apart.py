import numpy as np
import pytest
from parts import box, cut, fuse, moved, rod
from stages import checked, recognised

from construction_graph.design.design import dimension
from construction_graph.design.style import ROUNDED
from construction_graph.features import recognition
from construction_graph.search.search import Search
from occbridge.kernel.motions import rotation


def panel():
    """Windows in a grid, holes on a circle, three unlike pockets, a bored boss, and a notch in the rim."""
    windows = [box((5 + 8 * x, 5 + 8 * y, 0), (4, 5, 4)) for x in range(4) for y in range(3)]
    holes = [rod((60 + 9 * np.cos(a), 20 + 9 * np.sin(a), 0), 1, 4) for a in np.arange(7) * 2 * np.pi / 7]
    pockets = [box((5 + 10 * n, 32, 3), (3 + n, 4, 1)) for n in range(3)]
    body = fuse(box((0, 0, 0), (80, 40, 4)), rod((43, 12, 4), 3, 5))
    return cut(body, *windows, *holes, *pockets, rod((43, 12, 0), 1.5, 9), box((76, 0, 0), (4, 3, 4)))


@pytest.fixture
def every_part_is_large(monkeypatch):
    monkeypatch.setattr(recognition, "_MANY_FACES", 0)


def test_what_touches_nothing_else_is_kept_from_the_search(every_part_is_large):
    features = recognised(panel())
    assert (~features.original.apart).sum() == 8
    candidate = next(iter(Search(features, "designer", lambda: None)))
    steps = [(own.adds, len(own.primitives), len(own.copies)) for own in candidate.tree.steps]
    assert steps == [(True, 1, 1), (True, 1, 1), (False, 1, 1), (False, 1, 7), (False, 3, 3), (False, 1, 12)]
    assert type(candidate.tree.steps[3].repeats[0]).__name__ == "Ring"
    assert checked(dimension(candidate, ROUNDED), features.original).fault is None


def test_a_pocket_with_a_slanted_floor_is_left_to_the_search(every_part_is_large):
    part = cut(box((0, 0, 0), (30, 20, 8)), rod((15, 10, 4), 3, 9, (0.3, 0, 1)), rod((5, 5, 0), 1, 8))
    assert recognised(part).original.apart.sum() == 1


def test_one_sector_of_a_wheel_is_searched_and_then_repeated(every_part_is_large):
    rib = cut(box((8, -1, 0), (16, 2, 9)), rod((18, -2, 9), 2, 4, (0, 1, 0)))
    turns = rotation(np.zeros(3), np.array([0.0, 0, 1]), np.arange(9) * 2 * np.pi / 9)
    features = recognised(
        fuse(rod((0, 0, 0), 30, 3), rod((0, 0, 0), 10, 14), *(moved(rib, own) for own in turns))
    )
    for candidate in (search := Search(features, "designer", lambda: None)):
        verdict = checked(dimension(candidate, ROUNDED), features.original)
        if verdict.fault is None:
            break
        search.learn(candidate, verdict.missed, verdict.strays, verdict.unmade)
    assert verdict.fault is None and candidate.tree.original.apart.sum() == 8 * 6
    assert {len(step.copies) for step in candidate.tree.steps} == {1, 9}


def test_notches_in_a_rim_are_never_drawn_into_the_repeated_base(every_part_is_large):
    notches = (box((4 + 6 * n, 0, 0), (2, 3, 4)) for n in range(9))
    features = recognised(cut(box((0, 0, 0), (60, 20, 4)), *notches))
    candidate = next(iter(Search(features, "designer", lambda: None)))
    assert checked(dimension(candidate, ROUNDED), features.original).fault is None
