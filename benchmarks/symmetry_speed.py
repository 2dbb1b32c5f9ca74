"""Processor time from file to JSON, over the time that the kernel takes only to read the same file.

python benchmarks/symmetry_speed.py FOLDER      real parts, against the stock reader
python benchmarks/symmetry_speed.py FACES       made parts with that many faces, and with a tenth
"""

from __future__ import annotations

import json
import math
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakePolygon
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism, BRepPrimAPI_MakeRevol
from OCP.gp import gp_Ax1, gp_Pnt, gp_Vec
from OCP.STEPControl import STEPControl_Reader
from OCP.TCollection import TCollection_AsciiString
from OCP.TopoDS import TopoDS_Shape

import occbridge
import symmetry
from occbridge.batch.search import find_files
from occbridge.files.step import write_step
from occbridge.kernel.shapes import StringMap, silence

SQUARE = np.array([0, 1j, 1 + 1j, 1])  # clockwise, as a hole runs


def seconds(work: Callable[..., object], *arguments: object) -> float:
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def read_only(file: Path, *repairs_off: str) -> None:
    reader, settings = STEPControl_Reader(), StringMap()
    reader.ReadFile(str(file))
    for repair in repairs_off:
        settings.Bind(TCollection_AsciiString(f"FixShape.{repair}"), TCollection_AsciiString("0"))
    if repairs_off:
        reader.SetShapeFixParameters(settings)
    reader.TransferRoots()


def to_json(source: Path | TopoDS_Shape) -> str:
    return json.dumps(symmetry.analyse(source).to_dict())


def real_parts(folder: Path) -> None:
    ratios = []
    for file in find_files([folder]):
        if file.suffix.lower() in (".step", ".stp"):
            try:
                ratios.append(seconds(to_json, file) / seconds(read_only, file))
            except occbridge.OccbridgeError:  # several parts, or none
                continue
    median, slow = np.percentile(ratios[1:], [50, 95])  # the first one pays for the imports
    print(f"{len(ratios)} parts: median {median:.2f} times the reading, 95th percentile {slow:.2f}")


def plate(*outlines: np.ndarray) -> TopoDS_Shape:
    """Outlines are complex numbers: the rim anticlockwise, then the holes clockwise."""
    wires = []
    for corners in outlines:
        polygon = BRepBuilderAPI_MakePolygon()
        for corner in corners:
            polygon.Add(gp_Pnt(corner.real, corner.imag, 0))
        polygon.Close()
        wires.append(polygon.Wire())
    face = BRepBuilderAPI_MakeFace(wires[0], True)
    for wire in wires[1:]:
        face.Add(wire)
    return BRepPrimAPI_MakePrism(face.Face(), gp_Vec(0, 0, 6)).Shape()


def gear(faces: int) -> TopoDS_Shape:
    teeth = faces // 4
    angles = (np.arange(teeth)[:, None] + [0, 0.15, 0.45, 0.6]) * 2 * np.pi / teeth
    return plate(((teeth + np.array([0, 4, 4, 0])) * np.exp(1j * angles)).ravel())


def sieve(faces: int) -> TopoDS_Shape:
    side = math.isqrt(faces // 4)
    holes = (5 * SQUARE + complex(4 + 9 * i, 4 + 9 * j) for i in range(side) for j in range(side))
    return plate(SQUARE[::-1] * (9 * side + 4), *holes)


def row(faces: int) -> TopoDS_Shape:
    count = faces // 4
    return plate(
        np.array([0, 9 * count + 4, 9 * count + 4 + 20j, 20j]),
        *(5 * SQUARE + 9 * i + 4 + 4j for i in range(count)),
    )


def rings(faces: int) -> TopoDS_Shape:
    """Concentric circles of holes, with six more in each."""
    count = math.isqrt(faces // 12)
    places = [
        (ring, np.exp(2j * np.pi * i / (6 * ring))) for ring in range(1, count + 1) for i in range(6 * ring)
    ]
    rim = (SQUARE[::-1] - 0.5 - 0.5j) * 20 * (count + 1)
    return plate(rim, *((4 * SQUARE + 9 * ring - 2j) * turn for ring, turn in places))


def grooves(faces: int) -> TopoDS_Shape:
    """A disc with concentric grooves."""
    count, section = faces // 4, BRepBuilderAPI_MakePolygon()
    comb = [(10 + 4 * i + x, z) for i in range(count) for x, z in ((0, 5), (2, 5), (2, 3), (4, 3))]
    for x, z in [(10, 0), *comb, (10 + 4 * count, 0)]:
        section.Add(gp_Pnt(x, 0, z))
    section.Close()
    return BRepPrimAPI_MakeRevol(BRepBuilderAPI_MakeFace(section.Wire()).Face(), gp_Ax1()).Shape()


def crowd(faces: int) -> TopoDS_Shape:
    """Like holes out of line, in a corner of a plate so large that they are tens of tolerances apart."""
    side, random = math.isqrt(faces // 4), np.random.default_rng(0)
    sites = (
        complex(4 + 9 * i, 4 + 9 * j) + complex(*random.uniform(0, 3, 2))
        for i in range(side)
        for j in range(side)
    )
    return plate(SQUARE[::-1] * 20_000, *(5 * SQUARE + site for site in sites))


def made_parts(faces: int) -> None:
    to_json(gear(40))
    for make in (gear, sieve, row, rings, grooves, crowd):
        small, large = make(faces // 10), make(faces)
        exponent = math.log10(seconds(to_json, large) / seconds(to_json, small))
        with tempfile.TemporaryDirectory() as folder:
            write_step(large, file := Path(folder, "part.step"))
            reading = seconds(read_only, file, "FixSelfIntersectionMode", "FixIntersectingWiresMode")
            ratio = seconds(to_json, file) / reading
        print(f"{make.__name__}: {ratio:.2f} times the reading, exponent {exponent:.2f}")
    print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20:.1f} GB")


if __name__ == "__main__":
    silence()
    if sys.argv[1].isdigit():
        made_parts(int(sys.argv[1]))
    else:
        real_parts(Path(sys.argv[1]))
