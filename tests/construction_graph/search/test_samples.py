import numpy as np
from OCP.BRepClass3d import BRepClass3d_SolidClassifier
from OCP.gp import gp_Pnt
from OCP.TopAbs import TopAbs_IN
from parts import box, cut, fuse, rod

import symmetry
from construction_graph.features.original import Original, mesh_of
from construction_graph.search.samples import Sampler
from occbridge import Part


def boss_between_two_walls():
    """Its cusps are thinner than a sample is far from its face."""
    channel = cut(box((0, 0, 0), (400, 8, 3)), box((0, 2, 1), (400, 4, 2)))
    return fuse(channel, *(rod((x, 4, 1), 2, 2) for x in range(20, 400, 40)))


def test_no_sample_is_on_the_wrong_side():
    shape = boss_between_two_walls()
    samples = Sampler(Original(symmetry.analyse(shape), np.eye(3, 4), mesh_of(Part(shape)))).on_faces(1500)
    classifier, inside = BRepClass3d_SolidClassifier(shape), []
    for point in samples.points.tolist():
        classifier.Perform(gp_Pnt(*point), 1e-7)
        inside.append(classifier.State() == TopAbs_IN)
    assert np.array_equal(inside, samples.inside)
