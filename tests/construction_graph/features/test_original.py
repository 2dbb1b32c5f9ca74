import numpy as np
from parts import box, cut, rod

import symmetry
from construction_graph.features.original import Original, mesh_of
from occbridge import Part


def test_a_precise_file_keeps_a_number_that_is_only_nearly_round():
    shape = cut(box((0, 0, 0), (300, 90, 5)), rod((104.9996, 40, 0), 7, 5))
    surfaces = Original(symmetry.analyse(shape), np.eye(3, 4), mesh_of(Part(shape))).surfaces
    assert surfaces.origin[surfaces.radius == 7, 0].tolist() == [104.9996]
