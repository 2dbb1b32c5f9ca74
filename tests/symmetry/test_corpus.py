import json

import numpy as np
from parts import CORPUS, needs_corpus

import occbridge
import symmetry


@needs_corpus
def test_real_parts_have_the_planes_that_they_are_known_to_have():
    answers = list(json.loads((CORPUS / "SYMMETRY.json").read_text()).items())
    for name, answer in answers[::6]:
        analysis = symmetry.analyse(
            max(occbridge.read(CORPUS / name).parts, key=lambda part: part.volume or 0)
        )
        normals = np.reshape([plane.normal for plane in analysis.planes], (-1, 3))
        round_axes = [axis.direction for axis in analysis.axes if axis.order is None]
        for normal in answer["planes"]:
            implied = any(abs(np.dot(normal, axis)) < 1e-3 for axis in round_axes)
            assert implied or np.abs(normals @ normal).max() > 0.9999, name
