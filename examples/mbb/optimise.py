"""Optimise half an MBB beam with pyMOTO 2.0.1 and save its densities.

pip install pymoto==2.0.1
python examples/mbb/optimise.py examples/mbb/density.csv
"""

import sys

import numpy as np
import pymoto

COLUMNS, ROWS, VOLUME_FRACTION, FILTER_RADIUS = 120, 40, 0.5, 3.0

domain = pymoto.VoxelDomain(COLUMNS, ROWS)
mirror_plane = 2 * domain.get_nodenumber(0, np.arange(ROWS + 1))
roller = 2 * domain.get_nodenumber(COLUMNS, 0) + 1
force = np.zeros(2 * domain.nnodes)
force[2 * domain.get_nodenumber(0, ROWS) + 1] = -1.0

design = pymoto.Signal("design", np.full(domain.nel, VOLUME_FRACTION))
with pymoto.Network() as network:
    density = pymoto.DensityFilter(domain, radius=FILTER_RADIUS)(design)
    modulus = pymoto.MathExpression("1e-9 + (1 - 1e-9) * inp0^3")(density)
    stiffness = pymoto.AssembleStiffness(domain, bc=np.append(mirror_plane, roller), plane="stress")(modulus)
    displacement = pymoto.LinSolve()(stiffness, force)
    compliance = pymoto.EinSum("i,i->")(displacement, force)

pymoto.minimize_oc(design, compliance, network, maxit=300, tolf=1e-6, maxvol=VOLUME_FRACTION, verbosity=0)
network.response()
title = f"half MBB beam by pyMOTO; compliance {compliance.state:.3f} for unit force and modulus and thickness"
np.savetxt(sys.argv[1], density.state.reshape(ROWS, COLUMNS)[::-1], "%.4f", ",", header=title)
