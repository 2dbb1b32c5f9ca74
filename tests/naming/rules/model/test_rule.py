import json
import pickle
from pathlib import Path

import numpy as np
import pytest

from naming import gmap, rules
from naming.rules import MatchError, Placement, Rule, RuleError, Scheme, Term

from ...gmap.meshes import CUBE, PYRAMID, assert_same, blob, loop, polycube, terrain, torus

_ = None
SURFACE = Scheme({"n0": (0, 1, 2)})
SAMPLE = Path(__file__).with_name("samples") / "rule-1.json"


def test_the_edge_split_of_figure_23_passes_and_the_vertex_split_does_not():
    split = Rule(2, SURFACE, Scheme({"n0": (_, 1, 2), "n1": (1, _, 2)}, [("n0", 0, "n1")]))
    assert rules.refine(split, gmap.from_polygons(*CUBE)).counts() == (20, 24, 6)
    with pytest.raises(RuleError, match="node n1 would break the map: its path 0202") as refusal:
        Rule(2, SURFACE, Scheme({"n0": (0, _, 2), "n1": (_, 0, 2)}, [("n0", 1, "n1")]))
    assert refusal.value.node == "n1"


@pytest.mark.parametrize(
    ("left", "right", "node", "fault"),
    [
        (SURFACE, Scheme({"n0": (0, 1, _)}), "n0", "loses its 2-link"),
        (Scheme({"n0": (0,)}), Scheme({"n0": (0,)}, [("n0", 2, "n0")]), "n0", "gains a 2-link"),
        (SURFACE, Scheme({"n0": (0, 1, 2), "x": (0, 1, _)}), "x", "new node x has no 2-link"),
        (Scheme({"n0": (0, 1)}), Scheme({}), "n0", "deleted node n0 has no 2-link"),
        (SURFACE, Scheme({"n0": (0, 1, 1)}), "n0", "more than one 1-link"),
        (SURFACE, Scheme({"n0": (0, 1, 3)}), "n0", "dimensions run from 0 to 2"),
        (SURFACE, Scheme({"n0": (0, 1)}), "n0", "not as long"),
        (SURFACE, Scheme({"n0": (0, 1, _)}, [("n0", 2, "x")]), "x", "no node there"),
        (Scheme({"n0": (0, _)}), Scheme({"n0": (0, _)}), "n0", "removes a link"),
        (Scheme({"n0": (0,), "x": (0,)}), Scheme({"n0": (0,), "x": (0,)}), "x", "linked to no hook"),
        (Scheme({"n0": (0,)}), Scheme({"n0": (_,)}, [("n0", 0, "n0")]), "n0", "path 0202"),
    ],
)
def test_a_faulty_rule_is_refused_with_its_node(left, right, node, fault):
    with pytest.raises(RuleError, match=fault) as refusal:
        Rule(2, left, right)
    assert refusal.value.node == node


def random_scheme(dice, nodes, wanted, length):
    """Each node gets the dimensions that `wanted` lists for it, as implicit or explicit links."""
    labels, links, pending = {}, [], {}
    for node in nodes:
        labels[node] = [None] * length
        for i in wanted[node]:
            if length and labels[node][k := dice.integers(length)] is None and dice.random() < 0.7:
                labels[node][k] = i
            elif i in pending:
                links.append((pending.pop(i), i, node))
            else:
                pending[i] = node
    return Scheme(labels, links + [(node, i, node) for i, node in pending.items()])


@pytest.mark.parametrize("dimension", [2, 3])
def test_whatever_passes_the_check_keeps_maps_valid_and_foresees_its_events(dimension):
    dice, applied = np.random.default_rng(dimension), 0
    start = (
        polycube([(0, 0, 0), (1, 0, 0)])
        if dimension == 3
        else gmap.from_polygons(*torus(3, 3, triangles=0.5))
    )
    start.embed("colour", 2, np.arange(start.counts()[2]))
    while applied < 60:
        everything = list(range(dimension + 1))
        hook = [i for i in everything if dice.random() < 0.6]
        left, wanted = Scheme({"n0": hook}), {"n0": hook, "a": everything, "b": everything}
        if hook != everything and dice.random() < 0.5:
            i = int(dice.choice([i for i in everything if i not in hook]))
            label = [j if abs(i - j) > 1 else None for j in hook]
            left = Scheme({"n0": hook, "m": label}, [("n0", i, "m")])
            wanted |= {"n0": [*hook, i], "m": [j for j in label if j is not None] + [i]}
        try:
            rule = Rule(
                dimension,
                left,
                random_scheme(dice, [n for n in wanted if dice.random() < 0.7], wanted, len(hook)),
            )
            after = start.copy()
            board = rules.apply(rule, after, dice.choice(start.darts))
        except (RuleError, MatchError):
            continue
        after.check()
        plain, orbit = gmap.compare(start, after), [i for i in everything if dice.random() < 0.5]
        for own, other in ((board, plain), (board.of_orbit(orbit), plain.of_orbit(orbit))):
            assert {(e.kind, e.before, e.after) for e in own} == {(e.kind, e.before, e.after) for e in other}
        kinds = {event.kind for event in plain.of_orbit(orbit)}
        assert {event.kind for event in rule.events(orbit) if event.decided_by == "rule"} <= kinds
        applied += 1


def test_a_rule_prints_readably():
    assert str(rules.load("triangulate")).splitlines() == [
        "triangulate: dimension 2, hook n0",
        "  left       n0 <0,1>",
        "  right      n0 <0,_>  -1- n1",
        "             n1 <_,2>  -0- n2  -1- n0",
        "             n2 <1,2>  -0- n1",
    ]
    assert "n1 = mean over <0,2> of 1/2 p + 1/2 p<0,1>; on the border p" in str(rules.load("catmull-clark"))


@pytest.mark.parametrize("name", rules.builtin_names())
def test_a_rule_comes_back_from_its_file(name, tmp_path):
    rules.save(rules.load(name), tmp_path / "rule.json")
    assert (
        rules.load(tmp_path / "rule.json") == rules.load(name) == pickle.loads(pickle.dumps(rules.load(name)))
    )


def test_the_stored_sample_of_version_1_still_works():
    assert_same(rules.refine(SAMPLE, gmap.from_polygons(*terrain(12, 0))), loop(terrain(12, 0)))


def stored(tmp_path, **changes):
    (tmp_path / "rule.json").write_text(json.dumps(json.loads(SAMPLE.read_text()) | changes))
    return tmp_path / "rule.json"


def weighted(*weights):
    return {"n0": {"terms": [{"weight": weight, "path": []} for weight in weights]}}


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"version": 2}, "version 2, and this release reads 1"),
        ({"format": "other"}, "it is no rule"),
        ({"hook": "n0"}, 'unknown field "hook"'),
        ({"dimension": 10**9}, "dimension is a whole number"),
        ({"hooks": [[]]}, "a hook must be text"),
        ({"left": {"nodes": {"n0": [0, 1, [2]]}}}, "label of node n0"),
        ({"left": {"nodes": {"n0": [0, 1, 2]}, "links": [["n0", 1]]}}, "a link is"),
        ({"positions": weighted(0.5)}, "add up to 0.5"),
        ({"positions": weighted("9**9**9**9")}, "add up to nan"),
        ({"positions": weighted(10**400)}, "add up to nan"),
        ({"positions": weighted({"3": 1, "4": 1}, {"3": 0})}, "add up to nan"),
        ({"positions": weighted(None)}, "a weight is"),
        ({"positions": {"n0": {"terms": [{"weight": 1, "path": [7]}]}}}, "a path of node n0"),
        ({"positions": {"x": {"terms": []}}}, "no node on the right"),
    ],
)
def test_a_damaged_file_gets_a_clear_error(changes, fault, tmp_path):
    with pytest.raises(RuleError, match=f"rule.json: .*{fault}"):
        rules.load(stored(tmp_path, **changes))


def test_text_in_a_file_stays_text(tmp_path):
    trap = f"open({str(tmp_path / 'ran')!r}, 'w')"
    for weight in (trap, "(1).real", "[1][0]", "-" * 5000 + "1", "1\0"):
        with pytest.raises(RuleError, match="is no arithmetic"):
            rules.load(stored(tmp_path, positions=weighted(weight)))
    assert not (tmp_path / "ran").exists()
    assert "\x1b" not in str(rules.load(stored(tmp_path, name="\x1b[2J")))


def test_a_file_in_a_legacy_code_page_is_not_guessed_at(tmp_path):
    (tmp_path / "rule.json").write_text(SAMPLE.read_text().replace("loop", "pièce"), encoding="cp1252")
    with pytest.raises(RuleError, match="save it as UTF-8"):
        rules.load(tmp_path / "rule.json")


def test_an_unknown_name_lists_the_built_in_rules():
    with pytest.raises(RuleError, match="no file, nor a built-in rule: butterfly, catmull-clark"):
        rules.load("catmul")


def test_a_table_of_weights_names_the_valence_that_it_lacks():
    rule = Rule(2, SURFACE, SURFACE, positions={"n0": Placement((Term({3: "1/2"}), Term({3: "1/2"}, (0,))))})
    assert rules.refine(rule, gmap.from_polygons(*CUBE)).positions[0].tolist() == pytest.approx([1 / 6] * 3)
    with pytest.raises(MatchError, match=r"valence 4 at dart \d+ \(on the edge from \(0.5, 0.5, 1\)"):
        rules.refine(rule, gmap.from_polygons(*PYRAMID))
    assert rules.refine(Rule(2, SURFACE, Scheme({})), gmap.from_polygons(*blob(8, 0))).counts() == (0, 0, 0)


def test_a_rule_of_the_wrong_parts_is_refused():
    face = Scheme({"n0": (0, 1)})
    assert "0.5 normal" in str(Rule(2, face, face, positions={"n0": Placement(lift=np.float64(0.5))}))
    for call in (
        lambda: Rule(2, {"n0": (0, 1)}, face),
        lambda: Rule(2, Scheme({0: (0, 1)}), Scheme({0: (0, 1)}), (0,)),
        lambda: Rule(2, face, face, positions={"n0": [Term(1)]}),
        lambda: Placement([Term(1, 0)]),
    ):
        with pytest.raises(RuleError):
            call()
