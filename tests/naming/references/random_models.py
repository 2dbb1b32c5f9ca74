"""Random parametric models that use every operation, and random edits of them."""

import math
from dataclasses import dataclass, replace

import numpy as np
from OCP.BRepBuilderAPI import BRepBuilderAPI_Transform
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism
from OCP.gp import gp_Ax1, gp_Dir, gp_Pnt, gp_Trsf, gp_Vec
from parts import rod

import naming
from occbridge.kernel.shapes import cells, compound

from ..kit import centre, circle, mirror, near, polyline, sheet, shift, turn

OUTLINES = {
    "rectangle": [(0, 0), (1, 0), (1, 1), (0, 1)],
    "ell": [(0, 0), (1, 0), (1, 0.45), (0.55, 0.45), (0.55, 1), (0, 1)],
    "wedge": [(0, 0), (1, 0), (0.8, 0.7), (0.1, 1)],
    "stairs": [(0, 0), (1, 0), (1, 0.3), (0.7, 0.3), (0.7, 0.6), (0.45, 0.6), (0.45, 1), (0, 1)],
}
KINDS = ("pad", "pad", "import", "rod", "slot", "revolution", "sweep", "ruled loft", "smooth loft")
FINISHES = ("fillet", "chamfer", "uneven chamfer", "varying fillet", "shell", "draft", "offset")
EXTRUSIONS = ("", "", "both", "taper", "until", "offset_2d", "twist")
EDITS = (
    *("dimension", "moved", "redrawn", "reversed", "turned", "turned and resized", "turned and redrawn"),
    *("redrawn and resized", "grown", "shrunk", "turned and grown", "all turned"),
    *("inserted", "removed", "reordered", "renamed", "count", "simplified"),
)


@dataclass(frozen=True)
class Feature:
    key: str  # what the judge knows it by; its ids may change
    id: str
    kind: str
    outline: str
    size: tuple
    at: tuple
    angle: float
    adds: bool
    tilt: float = 0
    start: int = 0  # the corner that its outlines are drawn from
    backwards: bool = False  # its outlines, its path and its list of sections
    extra: str = ""  # a notch, a hole or a region in its sketch; a leg of its path; a section of its loft
    extrusion: str = ""
    finish: str = ""
    repeat: str = ""
    count: int = 2
    labelled: bool = False
    by_transform: bool = False  # or else it is drawn in its place
    simplify: bool = False
    variant: bool = False  # a bent path, a full turn, or a rounded offset


@dataclass(frozen=True)
class Model:
    features: tuple
    angle: float = 0


def random_feature(dice, key, base=False):
    kind = dice.choice(("pad", "import") if base else KINDS)
    size = dice.uniform(11, 18), dice.uniform(7, 10), dice.uniform(14, 22)
    at = dice.uniform(0, 50), dice.uniform(0, 30), dice.choice([0, dice.uniform(-3, 7), dice.uniform(2, 7)])
    if base:
        size, at = (dice.uniform(55, 70), dice.uniform(35, 45), dice.uniform(9, 12)), (0, 0, 0)
    if kind == "slot":
        size, at = (dice.uniform(2, 5), 90, 20), (at[0], -20, at[2])
    finish = dice.choice(FINISHES) if kind in ("pad", "import") and dice.random() < 0.5 else ""
    return Feature(
        key,
        dice.choice("az") + key,
        kind,
        "rectangle" if kind == "slot" else dice.choice(list(OUTLINES)),
        size,
        at,
        0 if base or kind == "slot" or dice.random() < 0.4 else dice.uniform(0, 360),
        base or (kind != "slot" and dice.random() < 0.4),
        tilt=dice.uniform(70, 110) if kind == "rod" and dice.random() < 0.5 else 0,
        extrusion=dice.choice(EXTRUSIONS[:-1] if base else EXTRUSIONS)
        if kind == "pad" and not finish
        else "",
        finish=finish,
        repeat="" if base or dice.random() < 0.7 else dice.choice(["linear", "circular", "mirror"]),
        labelled=dice.random() < 0.2,
        by_transform=dice.random() < 0.3,
        simplify=dice.random() < 0.3,
        variant=dice.random() < 0.5,
    )


def random_model(dice):
    others = (random_feature(dice, f"f{k}") for k in range(dice.randint(1, 3)))
    return Model((random_feature(dice, "base", True), *others))


def edited(dice, model, how):
    """The models before and after, and the key of the feature whose own shape changes."""
    features = list(model.features)
    place = dice.randrange(how in ("inserted", "removed", "moved", "count"), len(features))
    old = new = features[place]
    if how == "all turned":
        return model, replace(model, angle=dice.choice([90, 180, dice.uniform(5, 355)])), None
    if "turned" in how:
        new = replace(new, angle=new.angle + dice.choice([90, 180, 270, dice.uniform(2, 358)]))
    if how == "dimension" or "resized" in how:
        axis, factor = dice.randrange(3), dice.uniform(0.8, 1.3)
        new = replace(new, size=tuple(s * (factor if k == axis else 1) for k, s in enumerate(new.size)))
    if how in ("turned and redrawn", "turned and grown") and old.outline == "rectangle":
        # Which of its two half turns a rectangle has made, only its numbering can say.
        old, new = replace(old, outline="wedge"), replace(new, outline="wedge")
    if "redrawn" in how:
        new = replace(new, start=dice.randint(1, 3), backwards=dice.random() < 0.3)
    if "grown" in how or how == "shrunk":
        new = replace(new, extra=dice.choice(["notch", "hole", "region"]))
    if how == "count":
        old = replace(old, repeat="linear", count=dice.randint(1, 3))
        new = replace(old, count=old.count % 3 + 1)
    new = {
        "moved": replace(
            new, at=(new.at[0] + dice.uniform(-8, 8), new.at[1] + dice.uniform(-4, 4), new.at[2])
        ),
        "reversed": replace(new, backwards=True),
        "renamed": replace(new, id=f"renamed_{new.id}"),
        "simplified": replace(new, simplify=not new.simplify),
    }.get(how, new)
    before, after = ([*features[:place], one, *features[place + 1 :]] for one in (old, new))
    if how == "inserted":
        after.insert(place, random_feature(dice, "new"))
    elif how == "removed":
        del after[place]
    elif how == "reordered":
        after[1:] = after[:0:-1]
    models = Model(tuple(before)), Model(tuple(after))
    return (*(models[::-1] if how == "shrunk" else models), old.key)


def placement(feature, model):
    lean = gp_Trsf()
    lean.SetRotation(gp_Ax1(gp_Pnt(), gp_Dir(0, 1, 0)), math.radians(feature.tilt))
    return turn(model.angle) * shift(*feature.at) * turn(feature.angle) * lean


def occurrences(feature, model):
    whole = turn(model.angle)
    own = {
        "": [gp_Trsf()],
        "linear": [shift(21.3 * k, 3.1 * k, 0.37 * k) for k in range(feature.count)],
        "circular": [turn(130 * k, (31, 19, 0)) for k in range(feature.count)],
        "mirror": [gp_Trsf(), mirror((1, 0.1, 0), (29, 0, 0))],
    }
    return [whole * trsf * whole.Inverted() for trsf in own[feature.repeat]]


def moved(shape, trsf):
    return BRepBuilderAPI_Transform(shape, trsf, True).Shape()


def build(model):
    body = None
    for feature in model.features:
        tools = [tool := solid(feature, placement(feature, model))]
        if feature.repeat == "mirror":
            normal, through = gp_Dir(1, 0.1, 0), gp_Pnt(29, 0, 0)
            plane = [one.Transformed(turn(model.angle)) for one in (through, normal)]
            tools.append(naming.mirror(tool, plane, id=f"{feature.id}.mirror"))
        elif feature.repeat:
            tools = [naming.pattern(tool, occurrences(feature, model), id=f"{feature.id}.pattern")]
        apply = naming.fuse if feature.adds else naming.cut
        body = (
            tool if body is None else apply(body, tools, id=f"{feature.id}.apply", simplify=feature.simplify)
        )
    return body


def solid(feature, trsf):
    """One feature alone. Cells to finish are chosen by their place, so that no name has a part in it."""
    drawn = gp_Trsf() if feature.by_transform else trsf
    body = _finished(_blank(feature, drawn), feature, drawn)
    return naming.transform(body, trsf, id=f"{feature.id}.place") if feature.by_transform else body


def _blank(feature, trsf):
    (width, depth, height), id, way = feature.size, feature.id, -1 if feature.backwards else 1
    up = gp_Vec(0, 0, height).Transformed(trsf)

    def drawing(corners, holes=()):
        start = feature.start % len(corners)
        face = sheet(polyline((corners[start:] + corners[:start])[::way]), *holes)
        return face, [np.add(a, b) / 2 for a, b in zip(corners, corners[1:] + corners[:1])]

    def tracked(name, shape, middles=()):
        own = moved(shape, trsf)
        edges = list(zip(cells(shape, 1), cells(own, 1)))
        labels = {
            f"side {k}": min(edges, key=lambda pair: np.linalg.norm(centre(pair[0]) - middle))[1]
            for k, middle in enumerate(middles if feature.labelled else ())
        }
        return naming.track(own, f"{id}.{name}", labels)

    def outline(x, y, z=0, about=0):
        return [((a - about) * x, (b - about) * y, z) for a, b in OUTLINES[feature.outline]]

    if feature.kind == "rod":
        return tracked("rod", rod((0, 0, -height * bool(feature.tilt)), depth / 3, 2 * height))
    if feature.kind == "revolution":
        profile = tracked("profile", *drawing([(x + 2, 0, y) for x, y, _ in outline(width / 2, height)]))
        return naming.revolve(
            profile, (gp_Pnt().Transformed(trsf), up), 360 if feature.variant else 250, id=id
        )
    if feature.kind == "sweep":
        path = [(0, 0, 0), (0, 0, height), (width, 0, height), (width, 0, height + depth)]
        path = polyline(path[: 2 + (feature.variant) + bool(feature.extra)][::way], closed=False)
        return naming.sweep(
            tracked("profile", *drawing(outline(5, 4, about=0.3))), tracked("path", path), id=id
        )
    if "loft" in feature.kind:
        levels = {"a": (1, 0), "b": (0.7, 0.4), "c": (0.9, 1), "d": (0.6, 1.4)}
        sections = [
            tracked(name, *drawing(outline(scale * width, scale * depth, share * height, 0.3)))
            for name, (scale, share) in levels.items()
            if name != "d" or (feature.extra and "ruled" in feature.kind)
        ]
        return naming.loft(sections[::way], id=id, ruled="ruled" in feature.kind)
    corners = outline(width, depth)
    if feature.extra == "notch" and feature.outline != "wedge":
        corners += [(a * width, b * depth, 0) for a, b in ((0, 0.35), (0.2, 0.35), (0.2, 0.2), (0, 0.2))]
    hole = circle((0.3 * width, 0.3 * depth), 0.1 * min(width, depth))
    shape, middles = drawing(
        corners, [hole.Reversed() if feature.backwards else hole] * (feature.extra == "hole")
    )
    if feature.extra == "region" and feature.finish not in ("shell", "offset"):
        shape = compound([sheet([(-6, 1), (-3, 1), (-3, 5)]), shape])
    if feature.kind != "pad":
        return tracked("import", BRepPrimAPI_MakePrism(shape, gp_Vec(0, 0, height)).Shape())
    sketch = tracked("sketch", shape, middles[: len(OUTLINES[feature.outline]) - 1])
    if feature.extrusion == "offset_2d":
        sketch = naming.offset_2d(sketch, 0.3, id=f"{id}.offset", rounded=feature.variant)
    stop = gp_Pnt(0, 0, height).Transformed(trsf), gp_Dir(0.03, 0.02, 1).Transformed(trsf)
    options = {"both": True, "taper": 1.5, "until": stop, "twist": 20}
    return naming.extrude(sketch, up, id=id, **{k: v for k, v in options.items() if k == feature.extrusion})


def _finished(body, feature, trsf):
    (width, depth, height), id = feature.size, f"{feature.id}.finish"

    def at(dimension, *point):
        return near(body, dimension, *gp_Pnt(*point).Transformed(trsf).Coord())

    edge, front = at(1, width / 2, 0, height), at(2, width / 2, 0, height / 2)
    match feature.finish:
        case "fillet":
            return naming.fillet(body, [edge, at(1, width, 0, height / 2)], 0.9, id=id)
        case "chamfer":
            return naming.chamfer(body, [edge], 0.8, id=id)
        case "uneven chamfer":
            return naming.chamfer(body, [edge], 1.5, 0.6, on=front, id=id)
        case "varying fillet":
            return naming.fillet(body, [edge], [0.4, 0.9], start=at(0, 0, 0, height), id=id)
        case "shell":
            return naming.shell(body, [at(2, 0.4 * width, 0.4 * depth, 1.5 * height)], -0.55, id=id)
        case "draft":
            return naming.draft(
                body, [front], 2, [one.Transformed(trsf) for one in (gp_Pnt(), gp_Dir(0, 0, 1))], id=id
            )
        case "offset":
            return naming.offset(body, 0.3, id=id)
    return body
