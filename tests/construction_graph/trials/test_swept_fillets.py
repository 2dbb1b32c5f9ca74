from dataclasses import replace
from types import SimpleNamespace

import pytest
from parts import blended, box
from stages import searched

from construction_graph.checking.check import Verdict
from construction_graph.design.design import dimension
from construction_graph.design.style import ROUNDED
from construction_graph.search.candidates import with_steps_through
from construction_graph.trials.swept_fillets import SweptFillets
from construction_graph.trials.trial import Trial


@pytest.fixture(scope="module")
def candidate():
    return searched(blended(box((0, 0, 0), (61, 37, 19)), 3))


def test_a_refused_fillet_is_swept_only_once_the_search_has_had_its_tries(candidate):
    design = dimension(candidate, ROUNDED)
    refused = Verdict("differs", tree=design.booleans, unmade=(candidate.networks[0].faces[0],))
    fillets = SweptFillets(SimpleNamespace(check=lambda design: Verdict(None)))
    assert not [*fillets.after(Trial(candidate, design, refused))]
    assert not [*fillets.after(Trial(candidate, design, refused))]
    (trial,) = fillets.left()
    assert trial.design.swept == candidate.networks
    assert not [*fillets.left()]


def test_only_an_extrusion_that_ends_on_no_face_runs_on_under_a_fillet(candidate):
    assert with_steps_through(candidate, candidate.networks) is candidate
    (base,) = candidate.tree.steps
    (prism,) = base.primitives
    stub = replace(base, primitives=(replace(prism, end=prism.end - 2.5),))
    short = replace(candidate, tree=candidate.tree.with_steps([stub]))
    (longer,) = with_steps_through(short, candidate.networks).tree.steps
    assert (longer.primitives[0].start, longer.primitives[0].end) == pytest.approx(
        (prism.start, prism.end - 1)
    )
