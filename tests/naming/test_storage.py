"""Bodies that are saved, loaded, pickled and copied."""

import copy
import io
import json
import pickle
import random
import zipfile
from pathlib import Path

import pytest

import naming

from .kit import assert_complete, assert_names_hold, block, drill, follows
from .references.test_references import model, texts
from .test_released import MODELS, meaning

SAMPLE = Path(__file__).with_name("body-1.zip")  # of `model()`


def rewritten(body, change):
    source, stream = zipfile.ZipFile(io.BytesIO(body.to_bytes())), io.BytesIO()
    data = json.loads(source.read("history.json"))
    change(data)
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("history.json", json.dumps(data))
        archive.writestr("shapes.bin", source.read("shapes.bin"))
    return stream.getvalue()


@pytest.mark.parametrize("build", [model, *MODELS.values()])
def test_a_loaded_body_has_the_same_boards_and_names(build, tmp_path):
    body = build(60 if build is model else 0)
    body.save(tmp_path / "part.body")
    loaded = naming.Body.load(tmp_path / "part.body")
    assert [one.board.to_dict() for one in loaded.history] == [one.board.to_dict() for one in body.history]
    assert loaded.board_since().to_dict() == body.board_since().to_dict()
    assert [meaning(loaded, text) for text in texts(body)] == [meaning(body, text) for text in texts(body)]
    assert [repr(loaded.reference(cell)) for cell in loaded.cells(1)] == [
        repr(body.reference(c)) for c in body.cells(1)
    ]


def test_the_stored_sample_of_format_1_opens_and_can_be_built_on():
    loaded = naming.Body.load(SAMPLE)
    assert_names_hold(loaded, model())
    assert len(loaded.cells(label="far end")) == 2
    drilled = drill(loaded, "hole", 5, 30)
    assert_complete(drilled.board, [loaded, drilled.history[-2]], drilled)
    follows(model(), drilled, 2, (60, 20, 4), (60, 20, 4))


def test_pickles_and_copies():
    body = drill(block(), "hole", 9, 9)
    assert_names_hold(body, pickle.loads(pickle.dumps(body)))
    assert copy.copy(body) is body and copy.deepcopy([body]) == [body]
    assert body.to_bytes() == drill(block(), "hole", 9, 9).to_bytes()


def test_an_empty_result_is_stored():
    nothing = pickle.loads(pickle.dumps(block() & block("far", (99, 0, 0))))
    assert {event.kind for event in nothing.board} == {"deleted"}


def test_damage_shows():
    body, dice = drill(block(), "hole", 9, 9), random.Random(0)
    content = body.to_bytes()
    for place in dice.sample(range(len(content)), 150):
        with pytest.raises(naming.FormatError):
            naming.Body.from_bytes(content[:place])
        try:
            loaded = naming.Body.from_bytes(
                content[:place] + bytes([content[place] ^ 4]) + content[place + 1 :]
            )
        except naming.FormatError:
            continue
        assert loaded.board.to_dict() == body.board.to_dict()  # the change was in a field that nothing reads


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda data: data.update(version=2), "format 2.*newer"),
        (lambda data: data.update(format="other"), "not a stored body"),
        (lambda data: data["steps"].pop(), "damaged"),
        (lambda data: data["steps"][2].update(inputs=[5]), "damaged"),
        (lambda data: data["steps"][2].update(id="block"), "damaged"),
        (lambda data: data["steps"][2]["links"][2].extend([0, 0, 0, 10**12]), "does not fit"),
    ],
)
def test_a_newer_or_inconsistent_file_is_refused(change, message):
    with pytest.raises(naming.FormatError, match=message):
        list(naming.Body.from_bytes(rewritten(drill(block(), "hole", 9, 9), change)).board)
