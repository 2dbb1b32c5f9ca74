"""One guarded call of the kernel at a time, and no call twice."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import NamedTuple

from OCP.TopAbs import TopAbs_SHELL

import naming
from occbridge.kernel.serving import begin
from occbridge.kernel.shapes import explore, volume_of
from occbridge.kernel.validity import is_valid

from ... import model
from ...features.original import Original
from ...model.expressions import Values, names_in
from ...model.placing import product
from ...targets.replay import applied
from .edges import SharpEdges

LONGEST_CALL = 10  # seconds of processor time; the kernel's booleans and fillets can run for ever
_FACES_FOR_A_CALL = 600  # a larger part gets so much longer: one pattern may make all its faces
_THREAD_CALLS = 6  # a thread gets the time of so many
_MOST_CALLS, _COPIES_FOR_A_CALL = 3, 12  # and a pattern up to so many
_ROUGH = 0.02  # of the volume: the kernel's quick rule is no better on splines
_KEPT_BODIES = 128


class Call(NamedTuple):
    """An operation with its numbers. A blend's edges are named in one body, so it has that body's size."""

    operation: model.Operation
    values: tuple[tuple[str, float], ...]
    edges: int


class Builder:
    """Designs that begin alike share the bodies of that beginning."""

    def __init__(self, original: Original) -> None:
        self.original, self.refused = original, frozenset[Hashable]()
        self.refused_blends = set[Hashable]()  # by their surroundings, so also on other bodies
        self.longest_call = LONGEST_CALL * max(1, len(original) / _FACES_FOR_A_CALL)
        self.is_careful = False  # whether a valid solid that is near counts for more than the exact steps
        self.is_late: Callable[[], bool] = bool  # once it is, nothing more is built
        self._is_valid = lru_cache(_KEPT_BODIES)(lambda body: is_valid(body.shape))
        self.sharp_edges = lru_cache(maxsize=4)(lambda body: SharpEdges(original, body.shape))
        self._result = lru_cache(_KEPT_BODIES)(self._called)
        self._volume = lru_cache(4)(lambda body: volume_of(body.shape))

    def applied(
        self, body: naming.Body | None, operation: model.Operation, values: Values
    ) -> naming.Body | None:
        """The body after an operation; None where the kernel fails, or gives what cannot be right."""
        if body and self.is_late():
            return None
        edges = self.sharp_edges(body).count if not isinstance(operation, model.Boolean) else 0
        call = Call(operation, tuple((name, values[name]) for name in names_in(operation)), edges)
        result = None if call in self.refused else self._result(body, call)
        return result if result and (not self.is_careful or self._is_valid(result)) else None

    def _called(self, body: naming.Body | None, call: Call) -> naming.Body | None:
        begin(call, self.longest_call * _calls_in(call.operation, dict(call.values)), processor_time=True)
        try:
            result = applied(call.operation, body, dict(call.values))
            return result if self._is_plausible(call.operation, body, result) else None
        except naming.OperationError:
            return None
        finally:
            begin(None)

    def _is_plausible(
        self, operation: model.Operation, body: naming.Body | None, result: naming.Body
    ) -> bool:
        if not isinstance(operation, model.Boolean):
            return self._is_valid(result)
        if body and isinstance(operation.solid, model.SweptFillet):  # it may leave a void, or a crumb
            shells, earlier = (len([*explore(own.shape, TopAbs_SHELL)]) for own in (result, body))
            if shells > earlier or not self._is_valid(result):
                return False
        before, after = self._volume(body) if body else 0.0, self._volume(result)
        return after > 0 and (after - before) * (1 if operation.kind == "add" else -1) > -_ROUGH * before


def _calls_in(operation: model.Operation, values: Values) -> float:
    """The kernel can take seconds for each turn of a thread, and for each curved copy in a pattern."""
    if not isinstance(operation, model.Boolean):
        return 1
    copies = len(product([*operation.places, *operation.copies], values)) / _COPIES_FOR_A_CALL
    return _THREAD_CALLS if isinstance(operation.solid, model.Thread) else min(max(copies, 1), _MOST_CALLS)
