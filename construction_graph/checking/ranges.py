"""How far each dimension of a graph may go before its solid gains or loses a face."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

from occbridge.errors import OccbridgeError
from occbridge.kernel.serving import begin
from occbridge.kernel.shapes import cells
from occbridge.kernel.worker import WORKERS, Aborted

from ..graph import ConstructionGraph
from ..primitives.rounding import roundest
from .building.builder import LONGEST_CALL

_FACTORS = 1.02, 1.1, 1.25, 1.5, 2.0, 3.0  # that are tried outward, and their inverses
_HALVINGS = 4  # of the gap between the last value that held and the first that did not
_AT_FACTOR, _AT_MIDDLE = (1, 1.01), (0.45, 0.55)  # the room in which a round value is sought


class Range(NamedTuple):
    """The least and the greatest value that were tried and held, and what happens just beyond each."""

    low: float
    high: float
    below: str | None  # None where no limit was met
    above: str | None


def ranges(graph: ConstructionGraph, *names: str) -> dict[str, Range]:
    """For some dimensions, by default all but the counts: the range in which the model keeps its faces.

    Each is changed alone, and the first tree is built about twenty times for it.
    """
    names = names or tuple(name for name, value in graph.parameters.items() if isinstance(value, float))
    graph.with_parameters(**dict.fromkeys(names, 1))  # refuses a name that it does not have
    if counts := [name for name in names if not isinstance(graph.parameters[name], float)]:
        raise OccbridgeError(f"{counts[0]} is a count, and any change to it changes the faces")
    if graph.remainders:
        raise OccbridgeError("the part is incomplete, and its remainder does not follow the dimensions")
    with WORKERS.worker() as worker:
        faces = worker.run(partial(_faces, graph))

        def limit(name: str, power: int) -> tuple[float, str | None]:
            def fault(value: float) -> str | None:
                try:
                    found = worker.run(partial(_faces, graph.with_parameters(**{name: value})))
                except Aborted as error:
                    return str(error)
                return None if found == faces else f"it has {found} faces, not {faces}"

            good = start = graph.parameters[name]
            for factor in _FACTORS:
                bad = roundest(*sorted(start * (factor * own) ** power for own in _AT_FACTOR))
                if reason := fault(bad):
                    break
                good = bad
            for _ in range(_HALVINGS if reason else 0):
                middle = roundest(*sorted(good + (bad - good) * share for share in _AT_MIDDLE))
                good, bad, reason = (good, middle, own) if (own := fault(middle)) else (middle, bad, reason)
            return good, reason

        limits = {
            name: sorted((limit(name, power) for power in (-1, 1)), key=lambda own: own[0]) for name in names
        }
    return {name: Range(low, high, below, above) for name, ((low, below), (high, above)) in limits.items()}


def _faces(graph: ConstructionGraph) -> int:
    begin(None, LONGEST_CALL * sum(len(node.operations) for node in graph.nodes), processor_time=True)
    return len(cells(graph.history()[-1].shape, 2))
