"""Move, turn, mirror or scale a body."""

from __future__ import annotations

import numpy as np
from OCP.BRepBuilderAPI import BRepBuilderAPI_Transform
from OCP.gp import gp_Trsf

from occbridge.kernel import cells, index_of

from .board import DIMENSIONS, Board
from .body import Body


def transform(body: Body, trsf: gp_Trsf, *, id: str) -> Body:
    """The image of a body; each cell descends from the one that it is the image of."""
    builder = BRepBuilderAPI_Transform(body.shape, trsf, True)
    result, links = builder.Shape(), []
    for dimension in DIMENSIONS:
        after = index_of(result, dimension)
        images = [after.FindIndex(builder.ModifiedShape(cell)) - 1 for cell in cells(body.shape, dimension)]
        links.append(np.array(list(enumerate(images)), int).reshape(-1, 2))
    return Body(result, Board(id, [body.shape], result, links))
