from construction_graph.checking.spoiling import first_spoilt

HEAD = """
from types import SimpleNamespace
def made(size):
    return SimpleNamespace(is_valid=size < limit)
limit = 5
"""


def test_the_first_operation_that_leaves_an_invalid_solid_is_found():
    assert first_spoilt(HEAD + "part = made(1)\ntool = made(9)\npart = made(6)\npart = made(7)", 3) == 1


def test_a_script_that_fails_on_a_valid_solid_has_none():
    assert first_spoilt(HEAD + "part = made(1)\nraise ValueError", 2) is None
