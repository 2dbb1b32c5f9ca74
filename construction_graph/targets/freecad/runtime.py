"""The end of every macro, which FreeCAD runs. This package only copies it."""

import re
from itertools import groupby
from pathlib import Path
from typing import Any

import FreeCAD as App
import Part
import Sketcher

# For every feature, tried in turn until the body is right: faces that nearly touch can trip the kernel.
SETTINGS: tuple[dict, ...] = ({}, {"FuzzyTolerance": 1e-6}, {"Refine": False})
VOLUME_SLACK = 5e-4


def vector(point: tuple) -> Any:
    return App.Vector(*point)


def point(at: tuple) -> Any:
    return Part.Point(vector(at))


def line(start: tuple, end: tuple) -> Any:
    return Part.LineSegment(vector(start), vector(end))


def circle(centre: tuple, radius: float) -> Any:
    return Part.Circle(vector(centre), App.Vector(0, 0, 1), radius)


def arc(start: tuple, end: tuple, centre: tuple) -> Any:
    whole = circle(centre, (vector(start) - vector(centre)).Length)
    return Part.ArcOfCircle(whole, whole.parameter(vector(start)), whole.parameter(vector(end)))


def ellipse(centre: tuple, major: tuple, minor: tuple) -> Any:
    return Part.Ellipse(vector(major), vector(minor), vector(centre))


def spline(degree: int, poles: list, knots: list, weights: list | None = None) -> Any:
    places, counts = zip(*((knot, len(list(same))) for knot, same in groupby(knots)))
    curve, weights = Part.BSplineCurve(), weights or [1.0] * len(poles)
    curve.buildFromPolesMultsKnots(list(map(vector, poles)), counts, places, False, degree, weights)
    return curve


def aid(geometry: Any) -> list:
    """Construction geometry."""
    return [geometry]


class Dimensions:
    """The VarSet. A string in the place of a number is an expression of its properties."""

    def __init__(self, document: Any) -> None:
        self.holder, self.names = document.addObject("App::VarSet", "Dimensions"), set[str]()

    def add(self, kind: str, name: str, value: Any, group: str, note: str = "") -> None:
        self.holder.addProperty(f"App::Property{kind}", name, group, note)
        setattr(self.holder, name, value)
        self.names.add(name)

    def derive(self, kind: str, name: str, formula: Any) -> None:
        self.add(kind, name, self.value(formula), "Derived")
        self.bind(self.holder, name, formula)

    def value(self, number: Any) -> float:
        return float(
            self.holder.evalExpression(self.expression(number)) if isinstance(number, str) else number
        )

    def bind(self, item: Any, path: str, number: Any) -> None:
        if isinstance(number, str):
            item.setExpression(path, number if item is self.holder else self.expression(number))

    def expression(self, text: str) -> str:
        def in_full(name: re.Match) -> str:
            return f"{self.holder.Name}.{name[0]}" if name[0] in self.names else name[0]

        return re.sub(r"(?<![\w<])\w+\b(?!\()", in_full, text)


class Body:
    def __init__(self, document: Any, label: str, dimensions: Dimensions, settings: dict) -> None:
        self.document, self.dimensions, self.settings = document, dimensions, settings
        self.item = document.addObject("PartDesign::Body", "Body")
        self.item.Label, self.item.AllowCompound = label, True  # it may be in pieces on the way

    def tool(self, label: str) -> "Body":
        """Another body, for a Boolean of this one."""
        return Body(self.document, label, self.dimensions, self.settings)

    def origin(self, role: str) -> tuple:
        return next(own for own in self.item.Origin.OriginFeatures if own.Role == role), [""]

    def datum(self, kind: str, label: str, direction: Any, offset: tuple = (0, 0, 0)) -> tuple:
        """A "Plane" across a direction, or a "Line" along it."""
        datum = self.new(f"PartDesign::{kind}", label)
        if isinstance(direction, str):
            self.place(datum, "Placement", offset, f"create(<<rotation>>; vector(0; 0; 1); {direction})")
        else:
            self.place(datum, "Placement", offset)
            datum.Placement.Rotation = App.Rotation(App.Vector(0, 0, 1), vector(direction))
        return datum, [""]

    def sketch(self, label: str, plane: str, geometry: list, constraints: list, **place: Any) -> Any:
        sketch = self.new("Sketcher::SketchObject", label)
        sketch.AttachmentSupport, sketch.MapMode = [self.origin(f"{plane}_Plane")], "FlatFace"
        self.place(sketch, "AttachmentOffset", **place)
        for own in geometry:
            sketch.addGeometry(own, isinstance(own, list))
        sketch.addConstraint([Sketcher.Constraint(*own[:-1], self.number(own)) for own in constraints])
        for index, own in enumerate(constraints):
            self.dimensions.bind(sketch, f"Constraints[{index}]", own[-1])
        return sketch

    def number(self, constraint: tuple) -> Any:
        is_length = constraint[0].startswith(("Distance", "Radius", "Diameter"))
        return self.dimensions.value(constraint[-1]) if is_length else constraint[-1]

    def path(self, label: str, *sketches: Any) -> Any:
        """Several sketches as one run of edges."""
        binder = self.new("PartDesign::SubShapeBinder", label)
        binder.MakeFace, binder.Support = False, [(sketch, "") for sketch in sketches]
        return binder

    def curve(self, label: str, curve: Any, **place: Any) -> Any:
        """One that leaves the plane, and so fits in no sketch."""
        binder = self.new("PartDesign::ShapeBinder", label)
        binder.Shape = Part.Wire(curve.toShape())
        self.place(binder, "Placement", **place)
        return binder

    def nearest(self, kind: str, points: list) -> tuple:
        """The "Edge" or "Face" of the body so far at each point. FreeCAD keeps track of them from then on."""
        shape, names = self.item.Tip.Shape, []
        cells = [(f"{kind}{n}", own, own.BoundBox) for n, own in enumerate(getattr(shape, f"{kind}s"), 1)]
        if kind == "Edge":  # but no seam
            cells = [own for own in cells if len(shape.ancestorsOfType(own[1], Part.Face)) == 2]
        for _, _, box in cells:
            box.enlarge(shape.BoundBox.DiagonalLength / 100)
        for own in points:
            at = App.Vector(*map(self.dimensions.value, own))
            near = [cell for cell in cells if cell[2].isInside(at)] or cells
            names.append(min(near, key=lambda cell: cell[1].distToShape(Part.Vertex(at))[0])[0])
        return self.item.Tip, list(dict.fromkeys(names))

    def add(self, kind: str, label: str, **properties: Any) -> Any:
        """A feature, with FreeCAD's own names for its kind and its properties."""
        globals().get("progress", str)(label)  # the add-on shows it
        before, feature = self.item.Tip, self.new(f"PartDesign::{kind}", label, **properties)
        for name in self.settings.keys() & feature.PropertiesList:
            setattr(feature, name, self.settings[name])
        self.item.Tip = feature
        self.document.recompute()
        if failed := [own for own in self.item.Group if not own.isValid()]:
            raise RuntimeError(f"{failed[0].Label} fails: {failed[0].getStatusString().strip()}")
        if not feature.Shape.Solids:
            raise RuntimeError(f"{label} leaves no solid")
        if before:
            before.Visibility = False
        feature.Visibility = True
        return feature

    def draft(self, label: str, angle: Any, is_inward: bool) -> None:
        """Lean the walls of the body's only pad. Its own taper angle would make them free-form faces."""
        pad = self.item.Tip
        plane, walls, ends = pad.Profile[0].Placement, [], {}
        for number, face in enumerate(pad.Shape.Faces, 1):
            if abs(face.normalAt(0, 0).dot(normal := plane.Rotation.multVec(App.Vector(0, 0, 1)))) < 0.5:
                walls.append(f"Face{number}")
            else:
                ends[abs((face.CenterOfMass - plane.Base).dot(normal))] = f"Face{number}"
        neutral = pad, [ends[min(ends)]]
        draft = self.add(
            "Draft", label, Base=(pad, walls), NeutralPlane=neutral, Angle=angle, SupportTransform=True
        )
        if (draft.Shape.Volume < pad.Shape.Volume) != is_inward:  # it goes by the plane's own normal
            draft.Reversed = True
            self.document.recompute()

    def blend_to_repeat(self, kind: str, label: str, points: list, **size: Any) -> None:
        """Before a pattern, so that it follows the count. Where that makes another solid, it comes later."""
        if not self.settings:
            self.add(kind, label, Base=self.nearest("Edge", points), SupportTransform=True, **size)

    def blend(self, kind: str, label: str, points: list, unless_repeated: Any = (), **size: Any) -> None:
        if points := [*points, *(unless_repeated if self.settings else ())]:
            self.add(kind, label, Base=self.nearest("Edge", points), **size)

    def step(self, kind: str, label: str, **properties: Any) -> Any:
        """One of a MultiTransform's patterns."""
        return self.new(f"PartDesign::{kind}", label, **properties)

    def new(self, kind: str, label: str, **properties: Any) -> Any:
        item = self.document.addObject(kind, kind.split("::")[1].removesuffix("Object"))
        for name in properties.keys() & {"Originals", "TransformMode"}:  # they tell a pattern from a step
            setattr(item, name, properties.pop(name))
        self.item.addObject(item)
        item.Label, item.Visibility = label, False
        for name, value in properties.items():
            if isinstance(value, str) and not item.getEnumerationsOfProperty(name):
                self.dimensions.bind(item, name, value)
            else:
                setattr(item, name, value)
        return item

    def place(self, item: Any, name: str, offset: tuple = (0, 0, 0), turn: Any = ((0, 0, 1), 0)) -> None:
        rotation = App.Rotation() if isinstance(turn, str) else App.Rotation(vector(turn[0]), turn[1])
        setattr(item, name, App.Placement(App.Vector(*map(self.dimensions.value, offset)), rotation))
        for path, own in zip(("Base.x", "Base.y", "Base.z", "Rotation"), (*offset, turn)):
            self.dimensions.bind(item, f".{name}.{path}", own)


def run(build: Any, label: str, volume: float, original: str | None, names: dict) -> tuple[Any, str | None]:
    """Build in a new document, or in `names["document"]`. Returns the body, and what is wrong with it."""
    if tuple(map(int, App.Version()[:2])) < (1, 1):
        raise RuntimeError("this macro needs FreeCAD 1.1 or later")
    if (document := names.get("document")) is None:
        document = App.newDocument("Part")
        document.Label = label
    # FreeCAD 1.1 changes its short names for edges in the first recomputes, and an edit then breaks a fillet.
    # So the names stay long, unless other features may hold short ones; then they are left to settle.
    if not any(own.OutList and not own.TypeId.startswith("App::") for own in document.Objects):
        document.UseHasher = False
    there = {own.Name for own in document.Objects}
    for settings in SETTINGS:
        for name in [own.Name for own in document.Objects if own.Name not in there][::-1]:
            if document.getObject(name):  # a body takes its origin along
                document.removeObject(name)
        body = Body(document, label, Dimensions(document), settings)
        if (fault := fault_of(build, body, volume)) is None:
            break
    for _ in range(2 * document.UseHasher * bool(document.findObjects("PartDesign::DressUp"))):
        for own in document.Objects:
            if own.Name not in there:
                own.touch()
        document.recompute()
    if original and "document" not in names:
        show_original(document, Path(names.get("__file__", "")).parent / original)
    if fault:
        App.Console.PrintError(f"{label} differs from the part: {fault}\n")
    else:
        App.Console.PrintMessage(f"{label} has the volume that it should, {volume:.6g} mm³\n")
    if App.GuiUp and "document" not in names:
        App.Gui.SendMsgToActiveView("ViewFit")
    return body.item, fault


def fault_of(build: Any, body: Body, volume: float) -> str | None:
    try:
        build(body.dimensions, body)
    except RuntimeError as error:
        return str(error)
    body.document.recompute()
    shape = body.item.Shape
    if not shape.isValid():
        features = (own for own in body.item.Group if hasattr(own, "BaseFeature") and own.Shape.Solids)
        first = next((own for own in features if not own.Shape.isValid()), body.item)
        return f"{first.Label} leaves no valid solid"
    # The kernel's quick integration can be off by percents on swept splines, but not on their NURBS.
    # Converting a shape that has a mesh can crash it, and a copy has none.
    forms = (lambda: shape, lambda: shape.copy().toNurbs())
    if all(abs(own().Volume / volume - 1) > VOLUME_SLACK for own in forms):
        return f"its volume is {shape.Volume:.6g} mm³, and should be {volume:.6g} mm³"
    return None


def show_original(document: Any, file: Path) -> None:
    if not file.is_file():
        App.Console.PrintWarning(f"The body is incomplete, and the original, {file}, is missing\n")
        return
    original = document.addObject("Part::Feature", "Original")
    original.Shape = Part.read(str(file))
    if App.GuiUp:
        original.ViewObject.Transparency = 70
    document.recompute()
    App.Console.PrintWarning("The body is incomplete, so the original stands beside it\n")
