"""Graph schemes: the two sides of a rule (Pascual et al., section 4.3)."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import NamedTuple

from occbridge.text import printable

from ...gmap.orbits import Orbit

Label = tuple[int | None, ...]  # what each link of the hook's orbit becomes; None removes it
Link = tuple[str, int, str]


class Step(NamedTuple):
    """Where a link leads: to `node`, and along the hook's link at `position` if the link is implicit."""

    node: str
    position: int | None


class Part(NamedTuple):
    """An orbit of a scheme. It unfolds into one orbit for each orbit of the match under `positions`."""

    nodes: tuple[str, ...]
    positions: tuple[int, ...]
    complete: bool  # no link of the orbit's type leads out of the match


@dataclass(frozen=True, init=False, eq=False)
class Scheme:
    """A folded map. Each node stands for a copy of the matched orbit, with its links relabelled.

    `nodes` gives each node's label, whose entries are the implicit links. `links` are the explicit ones,
    `(node, dimension, node)`, which join the copies of one dart.
    """

    nodes: Mapping[str, Label]
    links: tuple[Link, ...]

    def __init__(self, nodes: Mapping[str, Sequence[int | None]], links: Sequence[Link] = ()) -> None:
        object.__setattr__(self, "nodes", MappingProxyType({n: tuple(label) for n, label in nodes.items()}))
        object.__setattr__(self, "links", tuple((a, i, b) for a, i, b in links))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scheme) and self._steps == other._steps

    def __reduce__(self) -> tuple[type, tuple[dict[str, Label], tuple[Link, ...]]]:
        return Scheme, (dict(self.nodes), self.links)

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> Iterator[str]:
        """A line for each node: its label, then where its explicit links lead."""
        width = max((len(printable(node)) for node in self.nodes), default=0)
        for node, label in self.nodes.items():
            links = (
                f"-{i}- {'free' if step.node == node else printable(step.node)}"
                for i, step in sorted(self._steps[node].items())
                if step.position is None
            )
            yield "  ".join([f"{printable(node):<{width}} {label_text(label)}", *links])

    @cached_property
    def _steps(self) -> dict[str, dict[int, Step]]:
        """For each node, its link of each dimension."""
        steps = {
            node: {i: Step(node, position) for position, i in enumerate(label) if i is not None}
            for node, label in self.nodes.items()
        }
        for first, i, second in self.links:
            steps[first][i], steps[second][i] = Step(second, None), Step(first, None)
        return steps

    def _spread(self, start: str, orbit: Orbit | None = None) -> Iterator[Link]:
        """The explicit links by which a breadth-first walk first reaches each other node."""
        seen, queue = {start}, [start]
        for node in queue:
            for i, step in sorted(self._steps[node].items()):
                if step.node not in seen and (orbit is None or i in orbit):
                    seen.add(step.node)
                    queue.append(step.node)
                    yield node, i, step.node

    def _parts(self, orbit: Orbit) -> list[Part]:
        parts: list[Part] = []
        seen: set[str] = set()
        for start in self.nodes:
            if start not in seen:
                nodes = (start, *(node for _, _, node in self._spread(start, orbit)))
                steps = [self._steps[node].get(i) for node in nodes for i in orbit]
                positions = {step.position for step in steps if step and step.position is not None}
                parts.append(Part(nodes, tuple(sorted(positions)), None not in steps))
                seen.update(nodes)
        return parts


def label_text(label: Sequence[int | None]) -> str:
    return f"<{','.join('_' if i is None else str(i) for i in label)}>"
