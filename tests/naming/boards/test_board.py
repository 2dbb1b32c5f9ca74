import json
import random
from pathlib import Path

import numpy as np
import pytest

import naming
from naming.boards.changes import NONE, Changes
from occbridge import Limits

from ..kit import assert_complete, block, drill, near, same, shift, slotted, tally

SAMPLE = Path(__file__).with_name("board-1.json")


class Plain:
    """Cells that are no shapes, and too many to list by accident."""

    def __init__(self, numbers=None):
        self._numbers = numbers

    def numbers(self, dimension):
        return np.array(self._numbers, int)

    def cell(self, dimension, number):
        return dimension, number

    def locate(self, cell):
        return cell


def test_a_local_board_never_lists_the_cells_that_it_leaves_alone():
    changes = Changes([(7, 7), (7, 10**9), (8, NONE), (NONE, 12)])
    board = naming.Board("rule", Plain(), Plain(), lambda dimension: changes, lambda *cell: [(0, 8)], 1)
    assert [(event.kind, event.generators) for event in board.changed()] == [
        ("split", ()),
        ("deleted", ()),
        ("created", ((0, 8),)),
    ]
    assert board.descendants((0, 7)) == ((0, 7), (0, 10**9))
    assert board.ancestors((0, 5)) == ((0, 5),) and board.ancestors((0, 12)) == ()


@pytest.mark.parametrize("seed", range(20))
def test_any_links_give_connected_events_that_survive_storing(seed):
    dice = random.Random(seed)
    links = {(dice.randrange(12), dice.randrange(12)) for _ in range(dice.randrange(16))}
    kept = dict(sorted(links)[:1])
    changes = Changes.among(np.array([kept.get(old, NONE) for old in range(12)]), 12, links)
    board = naming.Board("any", Plain(range(12)), Plain(range(12)), lambda d: changes, dimensions=1)
    events = list(board)
    assert len(board) == len(events)
    for side in ("before", "after"):
        assert sorted(n for event in events for _, n in getattr(event, side)) == list(range(12))
    assert all(any((0, old) in e.before and (0, new) in e.after for e in events) for old, new in links)
    loaded = naming.Board.from_dict(json.loads(json.dumps(board.to_dict())))
    assert set(loaded) == set(events)
    assert {(old, new) for new in range(12) for _, old in loaded.ancestors((0, new))} == links


def test_the_table_has_the_papers_columns():
    board = slotted(block(), "slot", 20).board
    lines = [line.split("  ") for line in str(board).splitlines()]
    assert lines[0] == ["Starting cells", "Ending cells", "Event"]
    assert any(line[0] == "{f5}" and line[-1].strip() == "face split" for line in lines)
    assert lines[-1] == ["Unchanged: 3 faces, 10 edges, 8 vertices"]
    assert len(board.table(unchanged=True).splitlines()) == 1 + len(board)


def test_a_stored_board_of_format_1_loads():
    data = json.loads(SAMPLE.read_text())
    board = naming.Board.from_dict(data)
    assert board.id == "slot" and board.to_dict() == data
    assert tally(board, 2) == {"unchanged": 3, "modified": 5, "split": 1, "deleted": 3}


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ({"version": 2}, "newer"),
        ({"version": "1"}, "not a stored board"),
        ({"faces": {"split": "1>"}}, "damaged"),
        ({"faces": {"unchanged": "0-3>0-4"}}, "damaged"),
        ({"faces": {"deleted": "0-99999999999"}}, "more than the limit"),
        ({"faces": {"melted": "1>2"}}, "damaged"),
        ({"faces": {"created": "1<x2"}}, "damaged"),
        ({"faces": {"modified": "1>2,3"}}, "damaged"),
        ({"edges": None}, "damaged"),
        ({"id": None}, "not text"),
        ({"faces": {"deleted": "0", "unchanged": "0>0"}}, "contradict"),
        ({"faces": {"deleted": "0", "split": "0>1,2"}}, "contradict"),
        ({"faces": {"split": "0>0"}}, "contradict"),
        ({"faces": {"modified": "0>0 0>0"}}, "contradict"),
        ({"solids": {"created": "0<f99"}}, "no cell"),
    ],
)
def test_a_damaged_or_newer_board_is_refused(damage, message):
    with pytest.raises(naming.FormatError, match=message):
        naming.Board.from_dict(json.loads(SAMPLE.read_text()) | damage)


def test_boards_compose_over_a_history():
    plate = block()
    halves = slotted(plate, "slot", 20)
    rounded = naming.fillet(halves, [near(halves, 1, 60, 20, 10)], 2, id="round")
    last = naming.transform(drill(rounded, "hole", 40, 20), shift(0, 0, 5), id="lift")
    whole = last.board_since()
    assert_complete(whole, [body for body in last.history if len(body.history) == 1], last)
    assert same(whole.descendants(near(plate, 2, 30, 20, 10)), [near(last, 2, x, 20, 15) for x in (10, 41)])
    (blend,) = (event for event in whole if event.dimension == 2 and event.kind == "created")
    assert same(blend.generators, [near(plate, 1, 60, 20, 10)])

    late = last.board_since(rounded)
    assert_complete(late, [rounded, last.history[-3]], last)
    assert tally(late, 2) == {"modified": len(rounded.cells(2)) + 1, "deleted": 2}
    assert list(tally(halves.board_since(halves), 1)) == ["unchanged"]
    assert halves.board_since().to_dict()["faces"] == halves.board.to_dict()["faces"]
    with pytest.raises(ValueError, match="not in the history"):
        last.board_since(block())


def test_a_stranger_has_no_ancestors():
    with pytest.raises(ValueError, match="another shape"):
        block().board.ancestors(block().cells(2)[0])


def test_a_stored_board_is_measured_before_it_is_unfolded():
    stored = {"version": 1, "id": "a", "vertices": {"created": "0-9"}, "edges": {"unchanged": "0-3>1-4 7>7"}}
    assert len(list(naming.Board.from_dict(stored, limits=Limits(events=15)))) == 15
    with pytest.raises(naming.FormatError, match=r"15 entries, more than .*Limits\(events="):
        naming.Board.from_dict(stored, limits=Limits(events=14))
    with pytest.raises(naming.FormatError, match="49,000,001 entries"):
        naming.Board.from_dict({"version": 1, "id": "a", "vertices": {"created": "0-49000000"}})
