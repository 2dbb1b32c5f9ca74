"""Objects of build123d and CadQuery, in and out. Neither is imported until a result needs it."""

from __future__ import annotations

import importlib
from collections.abc import Iterable
from typing import Any

from OCP.gp import gp_Trsf
from OCP.TopAbs import TopAbs_COMPOUND
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Shape

from occbridge.kernel.shapes import compound, index_of, unwrap

LIBRARIES = ("build123d", "cadquery")
_BUILDERS = {"BuildPart": "part", "BuildSketch": "sketch", "BuildLine": "line"}
_COMPOUNDS = {3: "Part", 2: "Sketch", 1: "Curve"}  # build123d's, by the dimension of what they hold


def library_of(value: Any) -> str:
    """Empty for an object of the kernel's own."""
    if isinstance(value, list | tuple) and value:
        return library_of(value[0])
    modules = (kind.__module__.partition(".")[0] for kind in type(value).__mro__)
    return next((module for module in modules if module in LIBRARIES), "")


def contents(value: Any) -> Any:
    """The shape of a builder, or the list of a `Workplane` or a CadQuery `Sketch`. Else the value."""
    if library_of(value) == "cadquery" and hasattr(value, "vals"):
        return value.vals() if hasattr(value, "objects") else list(value)
    names = (_BUILDERS[kind.__name__] for kind in type(value).__mro__ if kind.__name__ in _BUILDERS)
    return next((getattr(value, name) for name in names), value)


def shape_of(value: Any) -> TopoDS_Shape:
    """Several shapes become a compound."""
    value = contents(value)
    if isinstance(value, list | tuple) and value:
        return shape_of(value[0]) if len(value) == 1 else compound(map(shape_of, value))
    return unwrap(value)


def trsf_in(value: Any) -> gp_Trsf | None:
    """Of a transformation, a location or a library's plane; None for anything else."""
    if library_of(value) and hasattr(value, "origin"):
        value = value.location
    value = getattr(value, "wrapped", value)
    if isinstance(value, TopLoc_Location):
        return value.Transformation()
    return value if isinstance(value, gp_Trsf) else None


def native(shape: TopoDS_Shape, library: str) -> Any:
    """The library's object around the very same kernel shape, so that its cells are the body's."""
    if library not in LIBRARIES:
        return shape
    module = importlib.import_module(library)
    if library == "cadquery":
        return module.Shape.cast(shape)
    whole = module.Compound.cast(shape)
    if shape.ShapeType() != TopAbs_COMPOUND:
        return whole
    kinds = (name for dimension, name in _COMPOUNDS.items() if index_of(shape, dimension).Extent())
    return getattr(module, next(kinds, "Part"))(whole.wrapped)


def native_list(shapes: Iterable[TopoDS_Shape], library: str) -> list[Any]:
    """For build123d, a `ShapeList`."""
    items = [native(shape, library) for shape in shapes]
    return importlib.import_module(library).ShapeList(items) if library == "build123d" else items
