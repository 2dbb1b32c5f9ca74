"""Interpret a density field as a part."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from OCP.TopoDS import TopoDS_Shape

from occbridge.errors import OccbridgeError
from occbridge.files.limits import Limits
from occbridge.files.step import write_step
from occbridge.files.writing import write_text
from occbridge.text import counted

from ..graph import ConstructionGraph
from .checking.loadcase import read_load_case
from .construction import graph_of, solid_of
from .extras import require
from .fitting.contours import Contours
from .fitting.deviation import deviation, inner_radius
from .fitting.levels import MOST_VOLUME_ERROR, LevelFit, Request, at_level, keeping_volume
from .fitting.regions import Region, losses, small_features, without_small
from .fitting.rounding import with_inner_radius
from .fitting.symmetry import symmetrised
from .reading.field import Field
from .reading.sources import read_field
from .report.page import page
from .splines.curves import Profile, area_of, curves_of
from .wording import figure, places

if TYPE_CHECKING:
    from .checking.check import Check

_OF_DIAGONAL = 5e-4
_SMALLEST, _FINEST = 1e-4, 1e-3  # millimetres, and a share of a cell
_LARGEST = 1e8  # millimetres; beyond it, floats are spaced almost as widely as the kernel's tolerance


@dataclass(frozen=True, eq=False)
class Interpretation:
    """A density field as a part. Lengths are millimetres."""

    shape: TopoDS_Shape = field(repr=False)  # a solid, or a compound of one for each region
    graph: ConstructionGraph = field(repr=False)
    level: float
    area: float
    thickness: float
    tolerance: float
    deviation: float  # the farthest that the outline and the contour are apart
    warnings: tuple[str, ...]
    _field: Field = field(repr=False)
    _contour: list[Region] = field(repr=False)
    _profile: Profile = field(repr=False)

    @property
    def wrapped(self) -> TopoDS_Shape:
        return self.shape

    @property
    def regions(self) -> int:
        return len(self._profile)

    @property
    def holes(self) -> int:
        return sum(len(region) - 1 for region in self._profile)

    @property
    def volume(self) -> float:
        return _rounded(self.area * self.thickness)

    @property
    def volume_fraction(self) -> float:
        """The part's share of the domain."""
        return _rounded(self.area / self._field.areas.sum())

    @property
    def script(self) -> str:
        """The sketch and its extrusion, in build123d."""
        return self.graph.script()

    def check(
        self, load_case: str | os.PathLike[str] | Mapping[str, Any], *, limits: Limits | None = None
    ) -> Check:
        """Solve plane stress on the part and on the field, for a TOML file or a mapping of the same form."""
        require("finite elements")
        from .checking.check import check

        case = read_load_case(load_case, limits := limits or Limits())
        return check(self._profile, self._field, self.level, self.thickness, case, limits)

    def write_step(self, path: str | os.PathLike[str]) -> None:
        write_step(self.shape, Path(path))

    def write_html(self, path: str | os.PathLike[str], check: Check | None = None) -> None:
        """One offline page with the field, the contour and the fit overlaid, and a check if given."""
        report = self.to_dict() | {"check": check.to_dict() if check else None}
        plot = check._png() if check else None
        write_text(Path(path), page(self.graph.name, report, self._field, self._contour, self._profile, plot))

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `occbridge interpret`, without the paths of files and the check."""
        curves = curves_of(self._profile)
        splines = [curve for curve in curves if curve.knots is not None]
        return {
            "warnings": list(self.warnings),
            "cells": len(self._field.cells),
            "level": self.level,
            "regions": self.regions,
            "holes": self.holes,
            "area": self.area,
            "volume": self.volume,
            "volume_fraction": self.volume_fraction,
            "field_volume": _rounded(self._field.area * self.thickness),
            "faces": len(curves) + 2 * self.regions,
            "lines": len(curves) - len(splines),
            "splines": len(splines),
            "control_points": sum(len(curve.poles) for curve in splines),
            "tolerance": self.tolerance,
            "deviation": self.deviation,
        }


def interpret(
    source: Any,
    *,
    thickness: float,
    size: Sequence[float] | None = None,
    level: float | None = None,
    tolerance: float | None = None,
    min_area: float = 0.0,
    invert: bool = False,
    variable: str | None = None,
    sharp_corners: bool = False,
    min_radius: float = 0.0,
    limits: Limits | None = None,
) -> Interpretation:
    """Turn a density field into a smooth solid. The source is a path, a table or a `meshio.Mesh`.

    `size` is the domain's width and height; a mesh has its own. By default the `level` keeps the field's
    volume, and the `tolerance` of the curves is a fraction of a cell. Holes and pieces under
    `min_area` are dropped. `variable` names the array in a file or a mesh that has several. The outline
    is smooth away from the domain's border, unless `sharp_corners` restores those that the cells show.
    `min_radius` rounds the inner corners as a milling cutter of that radius would.
    """
    _validate(thickness, size, level, tolerance, min_area)
    if not (min_radius == 0 or _SMALLEST <= min_radius < _LARGEST):
        raise OccbridgeError(f"a least radius must lie between {_SMALLEST} and {_LARGEST:,.0f} mm")
    domain = None if size is None else (float(size[0]), float(size[1]))
    if max([thickness, *(domain or ())]) > _LARGEST:
        raise OccbridgeError(f"a size or a thickness over {_LARGEST:,.0f} mm is too large for the kernel")
    density, notes = read_field(source, domain, variable, invert, limits or Limits())
    if min(density.cell_size, thickness) < _SMALLEST:
        raise OccbridgeError(f"cells or a thickness under {_SMALLEST} mm are too small for the kernel")
    if tolerance and tolerance < (least := _FINEST * density.cell_size):
        raise OccbridgeError(f"the field is too coarse for a tolerance under {figure(least)} mm")
    density, symmetry = symmetrised(density)
    contours = Contours(density)
    tolerance = float(tolerance or _default_tolerance(contours))
    request = Request(density, symmetry, tolerance, min_area, sharp_corners)
    trial = at_level(contours.at(float(level)), request) if level else keeping_volume(contours, request)
    profile = trial.fitted.profile
    notes += [*_warnings(trial, contours, min_area, chosen=level is None), *trial.fitted.warnings]
    if min_radius:
        profile = with_inner_radius(profile, min_radius)
        notes += _rounding_warnings(trial.fitted.profile, profile, min_radius)
    name = Path(source).stem if isinstance(source, str | os.PathLike) else "field"
    return Interpretation(
        solid_of(profile, thickness),
        graph_of(profile, float(thickness), name),
        trial.contour.level,
        _rounded(area_of(profile)),
        float(thickness),
        tolerance,
        _rounded(deviation(profile, without_small(trial.regions, min_area), density.cell_size)),
        tuple(notes),
        density,
        trial.regions,
        profile,
    )


def _rounded(value: float) -> float:
    """Without the noise of summing."""
    return float(f"{value:.12g}")


def _validate(
    thickness: float,
    size: Sequence[float] | None,
    level: float | None,
    tolerance: float | None,
    min_area: float,
) -> None:
    if size is not None and len(size) != 2:
        raise ValueError("the size must be a width and a height")
    width, height = (None, None) if size is None else size
    lengths = {"thickness": thickness, "width": width, "height": height, "tolerance": tolerance}
    for name, length in lengths.items():
        if length is not None and not (math.isfinite(length) and length > 0):
            raise ValueError(f"the {name} must be a positive number, not {length}")
    if level is not None and not 0 < level < 1:
        raise ValueError(f"the level must lie between 0 and 1, not {level}")
    if not min_area >= 0:
        raise ValueError(f"min_area cannot be {min_area}")


def _default_tolerance(contours: Contours) -> float:
    """Wide enough to pass over the cells' steps, and in a fine field over what no machine would cut."""
    diagonal = np.hypot(*np.ptp(contours.field.nodes, axis=0))
    return max(contours.field.cell_size / (2 if contours.stepped else 4), _OF_DIAGONAL * diagonal)


def _rounding_warnings(before: Profile, after: Profile, radius: float) -> Iterator[str]:
    if (added := area_of(after) / area_of(before) - 1) > MOST_VOLUME_ERROR:
        yield f"rounding the inner corners adds {added:.1%} to the volume"
    if filled := sum(len(own) - 1 for own in before) - sum(len(own) - 1 for own in after):
        yield f"filled {counted(filled, 'hole')} with no room for a radius of {figure(radius)} mm"
    if (least := inner_radius(after)) < radius:
        yield f"an inner radius is only {figure(least)} mm"


def _warnings(trial: LevelFit, contours: Contours, min_area: float, chosen: bool) -> Iterator[str]:
    density, profile = contours.field, trial.fitted.profile
    if abs(excess := trial.area / density.area - 1) > MOST_VOLUME_ERROR:
        cause = ", and no level does better" if chosen else " at this level"
        yield f"the part's volume differs from the field's by {excess:+.1%}{cause}"
    if len(profile) > 1:
        loose = [region[0].middle for region in without_small(trial.regions, min_area)[1:]]
        yield f"the part is in {len(profile)} separate solids; the smaller are at {places(loose)}"
    if len(checkered := contours.checkered(trial.contour.level)):
        yield f"a checkerboard of single cells was averaged at {places(density.nodes[checkered])}"
    yield from losses(trial.plane, trial.contour, density)
    yield from small_features(trial.regions, density, min_area)
