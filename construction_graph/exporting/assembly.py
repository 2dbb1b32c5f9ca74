"""An assembly as one build123d script, which runs its parts' scripts and places each instance."""

from __future__ import annotations

import builtins
import keyword
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain, count
from pathlib import PurePath
from textwrap import wrap
from typing import NamedTuple

import numpy as np

from occbridge.boundary.part import Colour, Part
from occbridge.files.tree import Component, tree_of
from occbridge.kernel.motions import IDENTITY, compose, inverse

from ..model.expressions import literal
from ..targets.layout import Brackets, Chain, Code, call, flat, lines, quoted
from ..targets.support import heading
from .instances import Arrangement, Circle, Rows, are_same, arranged

_DECIMALS, _LONGEST_NAME = 9, 24
_TOP = '''\
from pathlib import Path
from runpy import run_path

from build123d import {imports}


def load(file, label, color=None):
    """A part, from its script or else from its STEP file."""
    path = Path(__file__).parent / file
    shape = run_path(str(path))["result"] if path.suffix == ".py" else import_step(path)
    shape.label, shape.color = label, color
    return shape


def assemble(label, *children):
    return Compound(label=label, children=children)

'''
_OWN_NAMES = {"load", "assemble", "result", "run_path", "import_step", "mirror", "i", "j", *vars(builtins)}
_IMPORTS = ("Axis", "Color", "Compound", "Plane", "Pos", "import_step", "mirror")


class _Kind(NamedTuple):
    """A part or an assembly. The script states each once."""

    label: str
    variable: str


def assembly_script(name: str, parts: Sequence[Part], files: Sequence[PurePath]) -> str:
    """`files` has each part's script, or else its STEP file, as seen from this script's folder."""
    writer = _Writer(parts, files)
    roots = tree_of(parts)
    has_root = len(roots) == 1 and roots[0].part is None
    writer.place(roots[0] if has_root else Component(name, children=roots), is_root=True)
    blocks = filter(None, [writer.numbers, writer.loads, *writer.assemblies])
    body = "\n\n".join(map("\n".join, blocks))
    imports = [own for own in _IMPORTS if re.search(rf"\b{own}[(.]", _TOP + body)]
    return f"{heading(name)}\n{_TOP.format(imports=', '.join(imports))}\n{body}\n"


class _Writer:
    def __init__(self, parts: Sequence[Part], files: Sequence[PurePath]) -> None:
        self.numbers, self.loads, self.assemblies = list[str](), list[str](), list[list[str]]()
        self._names = set(_OWN_NAMES)
        # By name and children: the assemblies so far, each with its children's placements.
        self._known = defaultdict[tuple[str, tuple[_Kind, ...]], list[tuple[_Kind, np.ndarray]]](list)
        spreads = (np.ptp(np.array(own.placements)[:, :, 3], axis=0).max() for own in parts)
        self._size = max(own.size + float(spread) for own, spread in zip(parts, spreads))
        self._parts = [_Kind(part.name, self._variable(part.name)) for part in parts]
        for kind, part, file in zip(self._parts, parts, files):
            load = call("load", quoted(file.as_posix()), quoted(part.name), *_colour(part))
            self.loads += lines(load, f"{kind.variable} = ")

    def _variable(self, label: str) -> str:
        """In small letters, so that it is none of build123d's classes; without a part number in front."""
        plain = unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode().lower()
        words = " ".join(re.findall(r"[a-z0-9]+", plain)).lstrip("0123456789 ")
        word = next(iter(wrap(words, _LONGEST_NAME)), "part").replace(" ", "_")
        return self._unused(word + "_" * keyword.iskeyword(word))

    def _unused(self, word: str) -> str:
        names = chain([word], (f"{word}_{number}" for number in count(2)))
        self._names.add(name := next(own for own in names if own not in self._names))
        return name

    def place(self, component: Component, is_root: bool = False) -> tuple[_Kind, np.ndarray]:
        """An assembly stands where the file has it; a like one is that assembly, moved."""
        if component.part is not None:
            return self._parts[component.part], component.placement
        children = [self.place(child) for child in component.children]
        kinds, here = tuple(kind for kind, _ in children), np.array([motion for _, motion in children])
        for kind, there in self._known[component.name, kinds]:
            motion = compose(here[0], inverse(there[0]))
            if are_same(here, compose(motion, there), self._size):
                return kind, motion
        kind = _Kind(component.name, "result" if is_root else self._variable(component.name))
        self._known[component.name, kinds].append((kind, here))
        instances = [
            self._arrangement(arrangement, own.variable)
            for own in dict.fromkeys(kinds)
            for arrangement in arranged(here[[other is own for other in kinds]], self._size)
        ]
        self.assemblies.append(lines(call("assemble", quoted(kind.label), *instances), f"{kind.variable} = "))
        return kind, IDENTITY

    def _arrangement(self, arrangement: Arrangement, name: str) -> Code:
        first = _placed(arrangement.first, name)
        if isinstance(arrangement, Circle):
            number = self._number(f"{name}_count", arrangement.count)
            angle = arrangement.pitch
            pitch = f"360 / {number}" if angle is None else self._number(f"{name}_angle", angle)
            axis = f"Axis({_numbers(arrangement.point)}, {_numbers(arrangement.direction)})"
            return _each(f"({first}).rotate({axis}, i * {pitch})", f"for i in range({number})")
        if isinstance(arrangement, Rows):
            shifts, loops = [], []
            for index, step, times in zip("ij", arrangement.steps, arrangement.counts):
                length = float(np.linalg.norm(step))
                loops.append(f"for {index} in range({self._number(f'{name}_count', times)})")
                pitch, along = self._number(f"{name}_pitch", length), np.round(step / length, 12)
                terms = [
                    f"{index} * {pitch}" + f" * {literal(own)}" * (own != 1) if own else "0"
                    for own in along.tolist()
                ]
                shifts.append(f"Pos({', '.join(terms)})")
            moved = [f"{shift} *" for shift in shifts]
            return _each(*moved, first.removeprefix("Pos() * "), *loops)
        return first

    def _number(self, word: str, value: float) -> str:
        self.numbers.append(f"{(name := self._unused(word))} = {round(value, _DECIMALS)!r}")
        return name


def _each(*clauses: str) -> Code:
    return Brackets("*(", (Chain(tuple(("", clause) for clause in clauses)),), ")")


def _placed(motion: np.ndarray, name: str) -> str:
    """Always a copy, since a shape can be the child of only one assembly."""
    if np.linalg.det(motion[:, :3]) < 0:
        motion, name = motion * [1, 1, -1, 1], f"mirror({name}, Plane.XY)"
    origin, x, z = (_numbers(motion[:, column]) for column in (3, 0, 2))
    if (x, z) == ("(1, 0, 0)", "(0, 0, 1)"):
        return f"Pos{origin} * {name}".replace("Pos(0, 0, 0)", "Pos()")
    return f"{flat(call('Plane', origin, f'x_dir={x}', f'z_dir={z}'))}.location * {name}"


def _numbers(values: np.ndarray) -> str:
    return f"({', '.join(literal(round(own, _DECIMALS)) for own in values.tolist())})"


def _colour(part: Part) -> list[str]:
    """That of most of its area."""
    areas = Counter[Colour | None]()
    for colour, area in zip(part.colours, part._measures.area.tolist() if part.colours else ()):
        areas[colour] += area
    if (colour := max(areas, key=areas.__getitem__, default=None)) is None:
        return []
    channels = colour[:3] if colour[3] == 1 else colour
    return [f"Color({', '.join(literal(round(own, 4)) for own in channels)})"]
