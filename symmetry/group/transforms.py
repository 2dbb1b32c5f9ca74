"""A point group's elements as matrices, and as the BOP benchmark for pose estimation lists them."""

from __future__ import annotations

from typing import Any

import numpy as np

from occbridge.kernel.arrays import perpendicular
from occbridge.kernel.motions import IDENTITY, about, compose, reflection

from .elements import plain
from .point_group import Group


def transforms(group: Group) -> np.ndarray:
    """Every element: the identity, the other turns from the smallest up, then those that mirror.

    Of a continuous group they are those that give all the others, when followed by a turn about its axis.
    """
    motions = group.motions
    if group.name == "Kh":
        motions = np.array([IDENTITY, about(-np.eye(3), group.centre)])
    elif group.continuous_axis is not None:
        mirror = reflection(group.centre, perpendicular(group.continuous_axis))
        motions = np.concatenate([motions, compose(mirror, motions)])
    linear = motions[..., :3]
    return motions[np.lexsort([-np.einsum("kii->k", linear).round(9), np.linalg.det(linear) < 0])]


def bop_symmetries(group: Group) -> dict[str, list[Any]]:
    """The keys of `models_info.json`. A pose cannot mirror a part, and the identity is implied."""
    motions = transforms(group)[1:]
    turns = plain(motions[np.linalg.det(motions[..., :3]) > 0].reshape(-1, 12))
    axes = np.eye(3) if group.name == "Kh" else [own.direction for own in group.axes if own.order is None]
    found: dict[str, list[Any]] = {
        "symmetries_discrete": [[*rows, 0.0, 0.0, 0.0, 1.0] for rows in turns],
        "symmetries_continuous": [{"axis": plain(axis), "offset": plain(group.centre)} for axis in axes],
    }
    return {key: values for key, values in found.items() if values}  # its tools test for the key
