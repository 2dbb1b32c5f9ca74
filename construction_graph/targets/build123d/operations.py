"""Each operation as a statement of build123d."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import singledispatch
from typing import NamedTuple

from occbridge.text import printable

from ... import model
from ...model.expressions import Values
from ...model.graph import Remedies
from ..layout import Brackets, Chain, Code, call, fits, flat, lines, summed, times
from .edges import HELPERS as EDGE_HELPERS
from .edges import edges_code
from .fillets import HELPERS as FILLET_HELPERS
from .fillets import corner_code, run_code, stations_code
from .paths import arc_helix_code, path_code
from .places import copied, datum_lines, numbers_code, placed, point_code
from .sketches import has_splines, is_table, sketch_code

HELPERS = (
    EDGE_HELPERS
    | FILLET_HELPERS
    | {
        "flange_section": '''
def flange_section(thickness, radius, angle, length):
    """A bend that starts along x and turns toward y, and the straight run after it."""
    outer = JernArc((0, 0), (1, 0), radius + thickness, angle)
    inner = [JernArc((0, thickness), (1, 0), radius, angle)] if radius else []
    end, run, across = outer @ 1, length * (outer % 1), thickness * (outer % 1).rotate(Axis.Z, 90)
    tip = [end + run, end + run + across] if length else []
    return make_face([outer, Polyline(end, *tip, end + across), *inner, Line((0, thickness), (0, 0))])
''',
        "arc_helix": '''
def arc_helix(pitch, height, radius, arc, lefthand=False):
    """A helix as the part's modeller wrote it: in flat arcs of up to `arc` degrees."""
    count = ceil(360 * height / pitch / arc - 0.01)
    rise, turn = height / count, (-360 if lefthand else 360) * height / count / pitch
    weights = [1, cos(radians(turn / 2)), 1]
    poles = [Vector(radius / weights[i], 0, i * rise / 2).rotate(Axis.Z, i * turn / 2) for i in range(3)]
    return Wire([Pos(Z=i * rise) * Rot(Z=i * turn) * Bezier(*poles, weights=weights) for i in range(count)])
''',
    }
)
_OPERATORS = {"add": "part += ", "cut": "part -= "}
_LONGEST_INLINE_SKETCH = 88


def remainder_file(stem: str, id: str) -> str:
    return f"{stem}.{id}.step"


class Setting(NamedTuple):
    is_first: bool
    stem: str
    remedies: Remedies
    datums: dict[str, model.Datum]  # those that the script has defined so far
    values: Values


class _Terms:
    """The statements that lead up to an operation's own."""

    def __init__(self, id: str, values: Values) -> None:
        self._id, self._values, self.lines = id, values, list[str]()

    def named(self, word: str, code: Code) -> str:
        self.lines += lines(code, f"{self._id}_{word} = ")
        return f"{self._id}_{word}"

    def path(self, path: model.Path) -> str:
        if not isinstance(helix := path[0], model.Helix):
            is_free = any(isinstance(curve, model.Spline) for curve in path)
            return self.named("spline" if is_free else "path", path_code(path))
        whole = self.named("helix", path_code(path))
        self.lines.append("# In pieces of under a turn, which the kernel sweeps and joins reliably.")
        count = self.named("pieces", f"int({helix.height / helix.pitch}) + 1")
        pieces = f"{whole}.trim(i / {count}, (i + 1) / {count}) for i in range({count})"
        return self.named("path", Brackets("Wire([", (pieces,), "])"))

    def sketch(self, sketch: model.Sketch, word: str = "profile") -> Code:
        word = word.replace("profile", "spline") if has_splines(sketch) else word
        statements, code = sketch_code(sketch, f"{self._id}_{word}", self._values)
        self.lines += statements
        return self.named(word, code) if len(flat(code)) > _LONGEST_INLINE_SKETCH else code

    def swept(self, function: str, planes: list[str], sketch: model.Sketch, *arguments: str) -> Code:
        """A call on a sketch. One outline that takes several lines stands within it, and needs no name."""
        statements, code = sketch_code(sketch, name := f"{self._id}_profile", self._values)
        *places, shape = [factor for _, factor in code.links] if isinstance(code, Chain) else [code]
        start = f"{function}({''.join(f'{flat(own)} * ' for own in (*planes, *places))}"
        is_apart = (
            len(sketch) > 1 or statements or is_table(name) or has_splines(sketch) or fits(code, f"{name} = ")
        )
        if is_apart or not isinstance(shape, Brackets) or len(start) > _LONGEST_INLINE_SKETCH:
            code = self.sketch(sketch)
            return call(function, times(*planes, _enclosed(code)) if planes else code, *arguments)
        return _within(start, shape, f", {', '.join(arguments)})")


def _within(start: str, code: Brackets, end: str) -> Brackets:
    if len(code.items) == 1 and isinstance(only := code.items[0], Brackets):
        return _within(start + code.opening, only, code.closing + end)
    return replace(code, opening=start + code.opening, closing=code.closing + end)


@singledispatch
def statement(operation: model.Operation, setting: Setting) -> Iterator[str]:
    """An operation's lines. Each kind has its function below, and so has each kind of solid."""
    raise TypeError(operation)


@statement.register
def _remainder(remainder: model.Remainder, setting: Setting) -> Iterator[str]:
    solid = call("import_step", f"Path(__file__).with_name({remainder_file(setting.stem, remainder.id)!r})")
    yield from lines(solid, "part = " if setting.is_first else _OPERATORS[remainder.kind])


@statement.register
def _blend(blend: model.Blend, setting: Setting) -> Iterator[str]:
    if not fits(call(blend.kind, edges := edges_code(blend), str(blend.size)), "part = "):
        yield from summed("edges", edges.links if isinstance(edges, Chain) else [("", edges)])
        edges = "edges"
    yield from lines(call(blend.kind, edges, str(blend.size)), "part = ")


@statement.register
def _shell(shell: model.Shell, setting: Setting) -> Iterator[str]:
    faces = tuple(f"part.faces().sort_by_distance({point_code(own.point)})[0]" for own in shell.openings)
    openings = Brackets("openings=[", faces, "]")
    yield from lines(
        call("offset", "part", str(-shell.thickness), openings, "kind=Kind.INTERSECTION"), "part = "
    )


@statement.register
def _boolean(boolean: model.Boolean, setting: Setting) -> Iterator[str]:
    terms = _Terms(boolean.id, setting.values)
    solid = _solid(boolean.solid, terms)
    yield from datum_lines(boolean.places, setting.datums)
    yield from terms.lines
    statements, tool, many = _tool(boolean, solid, setting.is_first)
    yield from statements
    for copies in boolean.copies:
        yield from lines(tool, f"{boolean.id} = ")
        tool, many = copied(copies, boolean.id, many), True
    if setting.is_first:
        yield from lines(Chain((("", "Part()"), ("+", tool))) if many else tool, "part = ")
    elif setting.remedies.plain_fuse and boolean.kind == "add":
        yield from lines(call("part.fuse", Brackets("*(", (tool,), ")") if many else tool), "part = ")
    else:
        yield from lines(tool, _OPERATORS[boolean.kind])


def _tool(boolean: model.Boolean, solid: Code, is_first: bool) -> tuple[list[str], Code, bool]:
    """A solid at its places. Where a line is too short, the solid or its first places get a statement."""
    tool, many = placed(boolean.places, solid)
    if tool is solid or not isinstance(tool, Chain):
        return [], tool, many
    *places, last = (factor for _, factor in tool.links)
    bare = last.items[0] if isinstance(last, Brackets) and last.opening == "(" else last
    ways = []
    for count in range(len(places) + 1):
        name = f"{boolean.id}_place{'s' * (many and count == len(places))}"
        first = lines(times(*places[:count]), f"{name} = ") if count else []
        for second, own in (([], last), (lines(bare, f"{boolean.id} = "), boolean.id)):
            ways.append((first + second, times(*[name] * bool(count), *places[count:], own)))
    start = f"{boolean.id} = " if boolean.copies else "part = Part() + " if is_first and many else "part += "
    return *min(ways, key=lambda way: len(way[0]) + len(lines(way[1], start))), many


@singledispatch
def _solid(solid: model.Solid, terms: _Terms) -> Code:
    raise TypeError(solid)


@_solid.register
def _extrusion(solid: model.Extrusion, terms: _Terms) -> Code:
    return terms.swept(
        "extrude", [], solid.sketch, str(solid.amount), *[f"taper={solid.taper}"] * bool(solid.taper)
    )


@_solid.register
def _revolution(solid: model.Revolution, terms: _Terms) -> Code:
    angle = [] if solid.angle is None else [str(solid.angle)]
    return terms.swept("revolve", ["Plane.XZ"], solid.sketch, "Axis.Z", *angle)


@_solid.register
def _hole(hole: model.Hole, terms: _Terms) -> Code:
    radii = str(hole.diameter * 0.5), str(hole.head_diameter * 0.5)
    if hole.angle is None:
        return call("CounterBoreHole", *radii, str(hole.head_depth), f"depth={hole.depth}")
    return call("CounterSinkHole", *radii, f"depth={hole.depth}", f"counter_sink_angle={hole.angle}")


@_solid.register
def _twist(twist: model.Twist, terms: _Terms) -> Code:
    face = Brackets("(face := (", (terms.sketch(twist.sketch),), ").face())")
    along = f"(0, 0, {twist.amount})"
    return call("Solid.extrude_linear_with_rotation", face, "face.center()", along, str(twist.angle))


@_solid.register
def _sweep(sweep: model.Sweep, terms: _Terms) -> Code:
    path = terms.path(sweep.path)
    across = f"x_dir={numbers_code(sweep.x_direction)}, " if sweep.x_direction else ""
    section = times(f"Plane({path} @ 0, {across}z_dir={path} % 0)", _enclosed(terms.sketch(sweep.sketch)))
    return call("sweep", section, path, *["is_frenet=True"] * isinstance(sweep.path[0], model.Helix))


@_solid.register
def _thread(thread: model.Thread, terms: _Terms) -> Code:
    terms.lines += [f"# {printable(thread.standard)}"] * bool(thread.standard)
    section = times("Plane.XZ", _enclosed(terms.sketch(thread.sketch)))
    if thread.arc:
        path = terms.named("path", arc_helix_code(thread))
        return call("sweep", section, path, f"binormal=Pos(Z={thread.helix.pitch}) * {path}")
    return call("sweep", section, terms.path((thread.helix,)), "is_frenet=True")


@_solid.register
def _loft(loft: model.Loft, terms: _Terms) -> Code:
    sections = tuple(
        placed(own.places, _enclosed(terms.sketch(own.sketch, f"profile_{n}")))[0]
        for n, own in enumerate(loft.sections, 1)
    )
    return call("loft", Brackets("[", sections, "]"), *["ruled=True"] * loft.ruled)


@_solid.register
def _flange(flange: model.Flange, terms: _Terms) -> Code:
    sizes = flange.thickness, flange.radius, flange.angle, flange.length
    return call("extrude", call("flange_section", *map(str, sizes)), str(flange.width))


@_solid.register
def _swept_fillet(fillet: model.SweptFillet, terms: _Terms) -> Code:
    distinct = {run.stations: run for run in fillet.runs}
    tables = {
        stations: terms.named("spline" + f"_{n}" * (len(distinct) > 1), stations_code(fillet, run))
        for n, (stations, run) in enumerate(distinct.items(), 1)
    }
    pieces = [run_code(fillet, run, tables[run.stations]) for run in fillet.runs]
    pieces += [corner_code(fillet, corner) for corner in fillet.corners]
    return pieces[0] if len(pieces) == 1 else Brackets("[", tuple(pieces), "]")


def _enclosed(code: Code) -> Code:
    """A sum in brackets, so that it can be a factor."""
    is_sum = isinstance(code, Chain) and any(operator in "+-" for operator, _ in code.links[1:])
    return Brackets("(", (code,), ")") if is_sum else code
