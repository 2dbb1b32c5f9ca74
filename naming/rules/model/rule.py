"""Rule schemes: an operation as two folded maps, the one that it matches and the one that it leaves."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from occbridge.text import printable

from ...gmap.map import orbit_type
from ...gmap.orbits import Orbit, cell_orbit
from ..errors import RuleError
from .events import Forecast, forecast
from .placement import Placement
from .scheme import Scheme, label_text
from .syntax import check_topology


@dataclass(frozen=True)
class Rule:
    """A topological operation. A rule that could break a map cannot be made: `RuleError` names the node.

    A node on both sides is preserved, one on the left alone deleted, and one on the right alone created.
    `positions` places the vertices at nodes of the right side. Without an entry, a vertex that has
    preserved darts stays, and a new one goes to the barycentre of the matched darts that give it.
    `closed` makes the rule refuse a match with a border, and `flips` reverses the winding of its faces.
    """

    dimension: int
    left: Scheme
    right: Scheme
    hooks: tuple[str, ...] = ("n0",)
    positions: Mapping[str, Placement] = field(default_factory=dict)
    name: str = "rule"
    closed: bool = False
    flips: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "hooks", tuple(self.hooks))
        object.__setattr__(self, "positions", dict(self.positions))
        check_topology(self.dimension, self.hooks, self.left, self.right)
        for node, placement in self.positions.items():
            if node not in self.right.nodes:
                raise RuleError(f"there is a position for {node!r}, which is no node on the right", node)
            if not isinstance(placement, Placement):
                raise RuleError(f"the position of node {node} is no Placement", node)
            placement._check(node, self.dimension)
        for part in self.right._parts(cell_orbit(0, self.dimension)):
            if len(placed := [node for node in part.nodes if node in self.positions]) > 1:
                first, second, *_ = placed
                raise RuleError(f"nodes {first} and {second} are one vertex, with two positions", second)

    def events(self, orbit: int | Iterable[int]) -> tuple[Forecast, ...]:
        """What will become of the orbits of a type, or the cells of a dimension, that the rule touches."""
        orbit = orbit_type(orbit, self.dimension)
        if orbit not in self._forecasts:
            self._forecasts[orbit] = forecast(self.left, self.right, orbit)
        return self._forecasts[orbit]

    def __str__(self) -> str:
        traits = [f"dimension {self.dimension}", f"hook {printable(', '.join(self.hooks))}"]
        traits += ["no border"] * self.closed + ["flips the winding"] * self.flips
        sections = {
            "left": self.left._lines(),
            "right": self.right._lines(),
            "positions": self._position_lines(),
        }
        lines = [f"{printable(self.name)}: {', '.join(traits)}"]
        for title, rows in sections.items():
            lines += [f"  {'' if number else title:<11}{row}" for number, row in enumerate(rows)]
        return "\n".join(lines)

    def _position_lines(self) -> Iterator[str]:
        for part in self.right._parts(cell_orbit(0, self.dimension)):
            orbit = [self._parameter[position] for position in part.positions]
            for node in filter(self.positions.__contains__, part.nodes):
                mean = f"mean over {label_text(orbit)} of " if orbit else ""
                yield f"{printable(node)} = {mean}{self.positions[node]}"

    @property
    def _parameter(self) -> Orbit:
        """The orbit type of the first hook, to which the positions in every label refer."""
        return tuple(i for i in self.left.nodes[self.hooks[0]] if i is not None)

    @cached_property
    def _forecasts(self) -> dict[Orbit, tuple[Forecast, ...]]:
        return {}

    def _raised_to(self, dimension: int) -> Rule:
        """The same rule for a map of more dimensions, in which all its darts are free."""
        if dimension <= self.dimension:
            return self
        if dimension not in self._raised:
            added = range(self.dimension + 1, dimension + 1)
            left, right = (
                Scheme(side.nodes, [*side.links, *((node, i, node) for node in side.nodes for i in added)])
                for side in (self.left, self.right)
            )
            self._raised[dimension] = Rule(dimension, left, right, self.hooks, self.positions, self.name)
        return self._raised[dimension]

    @cached_property
    def _raised(self) -> dict[int, Rule]:
        return {}
