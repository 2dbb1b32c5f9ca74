"""Boards and references that release 0.1 stored, with what they meant to it, before and after an edit."""

import gzip
import json
from collections import Counter
from pathlib import Path

import pytest
from parts import rod

import naming

from .kit import Z_AXIS, block, centre, chain, circle, near, polyline, sheet, slotted, turn


def pinned(edit):
    body = block(size=(60 + 15 * edit, 40, 10))
    body = slotted(naming.fillet(body, [near(body, 1, 0, 0, 5)], 3, id="round"), "slot", 20 + 5 * edit)
    pins = naming.linear_pattern(naming.track(rod((52, 8, 9), 2, 6), "pin"), (0, 11, 0), 3 - edit, id="row")
    return naming.fuse(body, pins, id="pinning", simplify=True)


def piped(edit):
    """The path ends at the profile."""
    path = polyline([(30 + edit, 0, 30), (0, 0, 30), (0, 0, 0)], closed=False)
    profile = naming.track(sheet([(-3, -2), (3, -2), (3, 2), (-3, 2)]), "profile")
    return slotted(naming.sweep(profile, naming.track(path, "path"), id="pipe"), "gap", 10, floor=20)


def lofted(edit):
    sizes = {"a": (20, 0), "b": (14 + edit, 10), "c": (18, 25)}
    sections = [
        naming.track(sheet([(-x, -9, z), (x, -9, z), (x, 9, z), (-x, 9, z)]), id)
        for id, (x, z) in sizes.items()
    ]
    return naming.loft(sections, id="loft", ruled=True)


def padded(edit):
    outline = [(0, 0), (40 + 5 * edit, 0), (40 + 5 * edit, 10), (15, 10), (15, 30), (0, 30)]
    pad = naming.extrude(naming.track(sheet(outline, circle((7, 7), 2)), "sketch"), (0, 0, -10), id="pad")
    return slotted(naming.transform(pad, turn(5 * edit), id="aim"), "slot", 20, floor=-4)


def turned(edit):
    outline = chain([(5, 0, 0), (9 + edit, 0, 0), (12 + edit, 0, 5)], [(12 + edit, 0, 5), (5, 0, 9)])
    return naming.revolve(naming.track(outline, "outline"), Z_AXIS, 200, id="skin")


MODELS = {model.__name__: model for model in (pinned, piped, lofted, padded, turned)}


def meaning(body, text):
    answer = body.resolve(text)
    return [answer.status, sorted(((centre(cell) + 1e-4).round(2) + 0.0).tolist() for cell in answer.cells)]


def events(board):
    return dict(Counter(f"{event.dimension} {event.kind} {len(event.generators)}" for event in board))


@pytest.mark.parametrize("name", MODELS)
def test_what_was_stored_means_the_same(name):
    stored = json.loads(gzip.decompress(Path(__file__).with_name("released-0.1.json.gz").read_bytes()))[name]
    old, new = MODELS[name](0), MODELS[name](1)
    assert events(naming.Board.from_dict(stored["board"])) == stored["events"]
    for text, meanings in stored["references"].items():
        assert [meaning(old, text), meaning(new, text)] == meanings, text
        assert str(naming.Reference.parse(text)) == text
