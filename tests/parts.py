"""Small parts with known answers, made with the kernel alone."""

import math
from pathlib import Path

import numpy as np
import pytest
from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakePolygon, BRepBuilderAPI_Transform
from OCP.BRepGProp import BRepGProp
from OCP.BRepPrimAPI import (
    BRepPrimAPI_MakeBox,
    BRepPrimAPI_MakeCone,
    BRepPrimAPI_MakeCylinder,
    BRepPrimAPI_MakePrism,
    BRepPrimAPI_MakeSphere,
)
from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt, gp_Vec
from OCP.GProp import GProp_GProps

from occbridge.kernel import cells, shape_list, trsf_of
from occbridge.motions import rotation

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
CORPUS = ROOT.parent / "shared" / "corpus"
needs_corpus = pytest.mark.skipif(not CORPUS.is_dir(), reason="the corpus of real parts is not here")


def box(corner, size):
    return BRepPrimAPI_MakeBox(gp_Pnt(*corner), *size).Shape()


def rod(base, radius, length, along=(0, 0, 1)):
    return BRepPrimAPI_MakeCylinder(gp_Ax2(gp_Pnt(*base), gp_Dir(*along)), radius, length).Shape()


def cone(base, lower, upper, length, along=(0, 0, 1)):
    return BRepPrimAPI_MakeCone(gp_Ax2(gp_Pnt(*base), gp_Dir(*along)), lower, upper, length).Shape()


def ball(centre, radius):
    return BRepPrimAPI_MakeSphere(gp_Pnt(*centre), radius).Shape()


def prism(corners, along):
    outline = BRepBuilderAPI_MakePolygon()
    for corner in corners:
        outline.Add(gp_Pnt(*corner))
    outline.Close()
    return BRepPrimAPI_MakePrism(BRepBuilderAPI_MakeFace(outline.Wire()).Face(), gp_Vec(*along)).Shape()


def _combined(builder, shape, tools):
    builder.SetArguments(shape_list([shape]))
    builder.SetTools(shape_list(tools))
    builder.Build()
    solids = cells(builder.Shape(), 3)
    return solids[0] if len(solids) == 1 else builder.Shape()


def cut(shape, *tools):
    return _combined(BRepAlgoAPI_Cut(), shape, tools)


def fuse(shape, *tools):
    return _combined(BRepAlgoAPI_Fuse(), shape, tools)


def moved(shape, motion):
    return BRepBuilderAPI_Transform(shape, trsf_of(motion), True).Shape()


def random_motion(seed):
    dice = np.random.default_rng(seed)
    return rotation(dice.uniform(-300, 300, 3), dice.normal(size=3), dice.uniform(0.3, 3))


def volume(shape):
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(getattr(shape, "wrapped", shape), properties, 1e-8)
    return properties.Mass()


def polar(radius, degrees, z=0.0):
    return radius * math.cos(math.radians(degrees)), radius * math.sin(math.radians(degrees)), z


def flange(holes=6):
    body = cut(fuse(rod((0, 0, 0), 50, 8), rod((0, 0, 0), 22, 25)), rod((0, 0, 0), 12, 25))
    return cut(body, *(rod(polar(40, 360 * i / holes), 3, 8) for i in range(holes)))


def drilled_plate(sites, size=(100, 60, 4)):
    return cut(box((0, 0, 0), size), *(rod((x, y, 0), 2, size[2]) for x, y in sites))


def rack(teeth=5, inset=0):
    """A bar with teeth that are part of its profile, or narrower than it by `inset` on each side."""
    outlines = [[(10 * i + x, inset, z) for x, z in ((2, 8), (8, 8), (6, 12), (4, 12))] for i in range(teeth)]
    return fuse(box((0, 0, 0), (10 * teeth, 20, 8)), *(prism(o, (0, 20 - 2 * inset, 0)) for o in outlines))
